// Package record is the neutral model of provenance. Every reader fills it, and
// every writer builds from it alone.
//
// A reader gives a Trace of each run. Join finds the one Graph of them all and
// binds a Value to each item of each Run. Graph.Public and Run.Redact then copy
// what may be published, field by field: they are the allow-list.
package record

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
)

// Kind is the sort of a Value.
type Kind uint8

const (
	Null Kind = iota
	Text
	Number
	Bool
	File // its Members are secondary files
	Folder
	List
	Fields // a record, with a key for each member
	Thing  // a PROV entity that is known by its id alone
	Hidden // a placeholder
)

// Opaque reports whether a value of this kind is known only by a digest or an id.
func (k Kind) Opaque() bool { return k == File || k == Folder || k == Thing }

// Value is what one item holds in one run, or a member of that.
type Value struct {
	Kind    Kind
	Text    string // of a scalar
	Name    string // a file's or folder's own name, or an entity's label
	Members []*Value
	Keys    []string // of Fields

	// ID says which uses in a trace are of one object. A reader's is never published.
	ID string
	// Item is the item that a package written by Scrim gives the value to.
	Item string

	SHA1, SHA256 string // of a file, in hex, where known
	Path         string // of a file in its package; empty if the bytes are not there
	URL          string // where it is kept, if not in the package

	// Unexplained marks a file that a step read, and that is not known to be an input of the run.
	Unexplained bool
	// Code marks a file that its package calls source code.
	Code bool

	Ref   Name     // a PROV entity's own id
	Types []Name   // and its types
	Same  []string // the IDs of the entities that it is stated to be another view of

	weight   int    // values in its tree, where shared ones count each time
	key      string // its Cell, once that is known
	original *Value // of a published copy; no writer can read it
}

// Name is a qualified name.
type Name struct{ Prefix, Space, Local string }

// IRI returns the name in full.
func (n Name) IRI() string { return n.Space + n.Local }

// Scalar reports whether v is all in its Text.
func (v *Value) Scalar() bool { return v.Kind == Text || v.Kind == Number || v.Kind == Bool }

// Cell returns v as a cell of a table of runs. Values with the same content have
// the same cell, whatever their ids. It is as secret as v.
func (v *Value) Cell() string {
	switch {
	case v.Kind == Null || v.Kind == Hidden:
		return ""
	case v.Scalar():
		return v.Text
	case v.key != "":
		return v.key
	}
	h := sha256.New()
	fmt.Fprintf(h, "%d %q", v.Kind, v.Content())
	for i, m := range v.Members {
		name := ""
		if v.Kind == Folder {
			name = m.Name
		} else if v.Kind == Fields {
			name = v.Keys[i]
		}
		fmt.Fprintf(h, " %q %q", name, m.Cell())
	}
	v.key = "#" + hex.EncodeToString(h.Sum(nil)[:16])
	return v.key
}

// Content identifies a file by its bytes, or a thing by its id. It is empty for
// other values.
func (v *Value) Content() string {
	switch {
	case v.Kind != File && v.Kind != Thing:
		return ""
	case v.SHA1 != "":
		return v.SHA1
	case v.SHA256 != "":
		return v.SHA256
	case v.URL != "":
		return v.URL
	}
	return v.ID
}

// Names returns the ids and the path under which a trace has this very value. A
// digest is no such name, as equal values share one though they are unrelated.
func (v *Value) Names() []string {
	if v.Kind == Null {
		return nil
	}
	return slices.DeleteFunc(append([]string{v.ID, v.Path}, v.Same...), func(name string) bool {
		return name == "" || HasDigest(name, SHA1Digits)
	})
}

// Shared returns an item that has a part of v under one of its names, by an index from Run.Holders.
func (v *Value) Shared(holders map[string]string) (item string) {
	v.Walk(func(m *Value) {
		for _, name := range m.Names() {
			item = cmp.Or(item, holders[name])
		}
	})
	return item
}

// Walk visits v, then all that it holds.
func (v *Value) Walk(visit func(*Value)) {
	visit(v)
	for _, m := range v.Members {
		m.Walk(visit)
	}
}

// Truth returns the value of a boolean in any engine's spelling, or else the text.
func Truth(text string) *Value {
	if truth, ok := value.ParseBool(text); ok {
		return &Value{Kind: Bool, Text: value.Truth(truth).String()}
	}
	return &Value{Kind: Text, Text: text}
}

// one returns the only value given, or a list of them all.
func one(values []*Value) *Value {
	switch len(values) {
	case 0:
		return &Value{}
	case 1:
		return values[0]
	}
	return &Value{Kind: List, Members: values}
}

// MaxDepth bounds the nesting of values, and of workflows.
const MaxDepth = 64

const maxWeight = 2_000_000

// Values builds each value of a trace once. It refuses values that hold
// themselves, or that a small document could use to fill the memory.
type Values struct {
	At    diag.Place
	done  map[string]*Value
	depth int
}

// Get returns the value with an id, calling build the first time.
func (b *Values) Get(id string, build func() (*Value, error)) (*Value, error) {
	if v, ok := b.done[id]; ok {
		return v, nil
	}
	if b.depth == MaxDepth {
		return nil, b.At.Errorf("a value holds itself, or is nested more than %d deep", MaxDepth)
	}
	b.depth++
	v, err := build()
	b.depth--
	if err != nil {
		return nil, err
	}
	if v.weigh() > maxWeight {
		return nil, b.At.Errorf("a value has more than %d members", maxWeight)
	}
	if b.done == nil {
		b.done = map[string]*Value{}
	}
	v.ID = cmp.Or(v.ID, id)
	b.done[id] = v
	return v, nil
}

func (v *Value) weigh() int {
	if v.weight == 0 {
		v.weight = 1
		for _, m := range v.Members {
			v.weight = min(v.weight+m.weigh(), maxWeight+1)
		}
	}
	return v.weight
}
