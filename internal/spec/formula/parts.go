package formula

import (
	"fmt"
	"slices"
	"strings"
)

var (
	lookups = []string{"VLOOKUP", "HLOOKUP", "XLOOKUP", "LOOKUP", "INDEX", "MATCH", "XMATCH"}
	tests   = []string{"=", "<>", "<", "<=", ">", ">=", "AND", "OR", "NOT"}
)

// Parameters returns the references that give every row the same values. A range in which each
// row looks up a key of its own is not one of them.
func (f *Formula) Parameters() []Reference {
	if f.root == nil {
		return nil
	}
	parameters, _ := f.root.parameters()
	return parameters
}

func (n *node) parameters() (found []Reference, moves bool) {
	if n.kind == referenceNode && n.reference.FixedRows() {
		return []Reference{n.reference}, false
	}
	var ranges []Reference
	for _, arg := range n.args {
		inner, argMoves := arg.parameters()
		moves = moves || argMoves
		if arg.kind == referenceNode && !arg.reference.oneCell() && slices.Contains(lookups, n.text) {
			ranges = append(ranges, inner...)
		} else {
			found = append(found, inner...)
		}
	}
	if !moves {
		found = append(found, ranges...)
	}
	return found, moves || n.kind == referenceNode
}

func (r Reference) oneCell() bool { return r.top == r.bottom && r.left == r.right }

// Plain reports whether a formula has no number, and reads nothing but its own row.
func (f *Formula) Plain() bool { return f.root != nil && f.root.plain() }

func (n *node) plain() bool {
	switch n.kind {
	case numberNode, externalNode:
		return false
	case referenceNode:
		return n.reference.OwnRow() && n.reference.Sheet == ""
	}
	return !slices.ContainsFunc(n.args, func(arg *node) bool { return !arg.plain() })
}

// SharesMostOf reports whether a formula in one cell computes most of a formula in another, with
// some of its constants. Names are written out, and the two sides of + and * may change places.
func (f *Formula) SharesMostOf(at Cell, other *Formula, otherAt Cell) bool {
	if f.root == nil || other.root == nil {
		return false
	}
	index := &termIndex{numbers: map[string]int{}}
	index.add(f.root, at)
	inFirst := len(index.numbers)
	index.terms = nil
	whole := index.add(other.root, otherAt)
	return slices.ContainsFunc(index.terms, func(t term) bool {
		most := 2*t.leaves > whole.leaves || t.references > 1 && 2*t.references > whole.references
		// Formulas that have nothing else in common often start with the same test for empty cells.
		isGuard := t.number != whole.number && slices.Contains(tests, t.node.text) && t.leaves <= 2*t.references
		return t.number < inFirst && t.node.kind == callNode && most && !isGuard && !t.node.plain()
	})
}

// term is a part of a formula. Parts that are written alike have the same number.
type term struct {
	node                       *node
	number, leaves, references int
}

type termIndex struct {
	numbers map[string]int
	terms   []term
}

func (x *termIndex) add(n *node, at Cell) term {
	t := term{node: n}
	text := n.text
	if n.kind == referenceNode {
		text = fmt.Sprint(strings.ToLower(n.reference.Sheet), "!", n.reference.Area(at.Column, at.Row, at.Row))
		t.references = 1
	}
	var args []int
	for _, arg := range n.args {
		inner := x.add(arg, at)
		args = append(args, inner.number)
		t.leaves += inner.leaves
		t.references += inner.references
	}
	t.leaves = max(t.leaves, 1)
	if n.text == "+" || n.text == "*" {
		slices.Sort(args)
	}
	key := fmt.Sprint(n.kind, args, text)
	if _, ok := x.numbers[key]; !ok {
		x.numbers[key] = len(x.numbers)
	}
	t.number = x.numbers[key]
	x.terms = append(x.terms, t)
	return t
}
