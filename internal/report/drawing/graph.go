// Package drawing draws a workflow under a view, as SVG, DOT or Mermaid.
//
// A drawing holds names, the DAG, which items are hidden or banded and the Γ that each
// private step asks for. All of these are public, so any drawing may be handed
// out. Kinds of node differ in shape, outline and icon as well as in colour.
package drawing

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/scrim/scrim/internal/report/layout"
)

// A Kind is what a node stands for. Its value is the node's CSS class.
type Kind string

// The kinds of node.
const (
	PrivateStep Kind = "private"
	PublicStep  Kind = "public"
	HiddenItem  Kind = "hidden"
	VisibleItem Kind = "visible"
)

// Kinds lists the kinds in the order of a legend.
var Kinds = []Kind{PrivateStep, PublicStep, HiddenItem, VisibleItem}

// IsStep reports whether k is a kind of step.
func (k Kind) IsStep() bool { return k == PrivateStep || k == PublicStep }

// Caption names the kind for a reader, as in "hidden item".
func (k Kind) Caption() string {
	if k.IsStep() {
		return string(k) + " step"
	}
	return string(k) + " item"
}

// A Node is a step or an item.
type Node struct {
	Name string
	Kind Kind
	Note string // a short second line, or empty
	// Levels is how many levels of bands an item has, and Banded says that the view publishes one.
	Levels int
	Banded bool
}

// A Graph is what a drawing shows.
type Graph struct {
	Title string
	Nodes []Node
	Edges []layout.Edge // from an item to a step that reads it, or from a step to its output

	nodeOf []int // by item, and then by step
}

// carriesHidden reports whether the value that flows along e is hidden.
func (g *Graph) carriesHidden(e layout.Edge) bool {
	return g.Nodes[e.From].Kind == HiddenItem || g.Nodes[e.To].Kind == HiddenItem
}

// printable spells out the characters that would break a file format or
// reorder the text around them, such as NUL, a line break or U+202E.
func printable(s string) string {
	var b strings.Builder
	for _, r := range s {
		const zeroWidthNonJoiner, zeroWidthJoiner = '\u200c', '\u200d' // part of ordinary spelling in some scripts
		if unicode.IsGraphic(r) || r == zeroWidthNonJoiner || r == zeroWidthJoiner {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return b.String()
}
