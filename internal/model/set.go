package model

import (
	"slices"
)

// Set is a set of one workflow's items, indexed by item.
type Set []bool

// Set returns the set of the given items.
func (w *Workflow) Set(items ...int) Set {
	s := make(Set, len(w.Items))
	s.Add(items...)
	return s
}

// Marked returns the items of which the owner demands show.
func (w *Workflow) Marked(show Show) Set {
	s := w.Set()
	for it := range s {
		s[it] = w.Items[it].Show == show
	}
	return s
}

// Add puts items in s.
func (s Set) Add(items ...int) {
	for _, it := range items {
		s[it] = true
	}
}

// Has reports whether every one of items is in s.
func (s Set) Has(items ...int) bool {
	return !slices.ContainsFunc(items, func(it int) bool { return !s[it] })
}

// Among returns those of items that are in s.
func (s Set) Among(items []int) []int {
	var in []int
	for _, it := range items {
		if s[it] {
			in = append(in, it)
		}
	}
	return in
}

// List returns the items of s, rising.
func (s Set) List() []int {
	var items []int
	for it, in := range s {
		if in {
			items = append(items, it)
		}
	}
	return items
}

// Complement returns the items that are not in s.
func (s Set) Complement() Set {
	c := make(Set, len(s))
	for it, in := range s {
		c[it] = !in
	}
	return c
}
