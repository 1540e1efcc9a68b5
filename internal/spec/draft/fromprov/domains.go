package fromprov

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// setDomain gives items one domain. With scatter, it is that of a member of their lists.
func (im *importer) setDomain(items []string, scatter bool) {
	domain, note := im.domain(items, scatter)
	for _, item := range items {
		it := im.items[item]
		it.Domain = domain
		it.Note = cmp.Or(it.Note, note)
	}
}

func (im *importer) domain(items []string, scatter bool) (domain draft.Domain, note string) {
	first := im.Graph.Item(items[0])
	declared := first.Type
	opaque := declared.List || declared.Kind.Opaque()
	seen := map[value.Value]bool{}
	for _, item := range items {
		declared.Optional = declared.Optional || im.Graph.Item(item).Type.Optional
		for _, r := range im.Runs {
			seen[value.Parse(r.Values[item].Cell())] = true
			r.Values[item].Walk(func(v *record.Value) { opaque = opaque || v.Kind.Opaque() })
		}
	}
	values := listedValues(declared, seen, scatter)
	switch {
	case first.Unused && im.Graph.Version != "":
		return draft.Domain{Values: []string{""}}, "a port that this place of the tool leaves unset"
	case opaque:
		return draft.Domain{Size: draft.Unbounded}, "an assumption"
	case values != nil && scatter:
		return draft.Domain{Size: fmt.Sprint(len(values))}, "for each member of the list"
	}
	return draft.Domain{Values: values}, ""
}

// listedValues returns the values of a boolean or an enum. It returns nil for any other
// type, and if the runs have a value that the type does not list.
func listedValues(t record.Type, seen map[value.Value]bool, scatter bool) []string {
	symbols := t.Symbols
	if t.Kind == record.Bool {
		symbols = []string{"true", "false"}
	}
	if symbols == nil {
		return nil
	}
	if t.Optional || seen[value.Value{}] && !scatter {
		symbols = append(slices.Clip(symbols), "")
	}
	var values []string
	known := map[value.Value]bool{}
	for _, symbol := range symbols {
		v := value.Parse(symbol)
		if !known[v] {
			known[v] = true
			values = append(values, strings.TrimSpace(symbol))
		}
	}
	for v := range seen {
		if !known[v] && !scatter {
			return nil
		}
	}
	return values
}
