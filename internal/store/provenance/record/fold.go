package record

import (
	"slices"
	"strings"
)

// Fold returns the set in which each nested workflow for which folded is true is
// one step. Nothing of its inside is in the graph, not even a name.
func (set *Set) Fold(folded func(name string) bool) (*Set, error) {
	some := false
	for name, group := range set.Graph.Groups {
		some = some || group.Tool != "" && folded(name)
	}
	if !some {
		return set, nil
	}
	g, _, err := Flatten(set.at, set.process, folded)
	if err != nil {
		return nil, err
	}
	out := &Set{Graph: g}
	from := map[string][]string{} // the items of the full graph that each folded item is
	was := map[string]*Step{}
	for _, s := range set.Graph.Steps {
		was[s.Name] = s
	}
	for _, s := range g.Steps {
		for i, p := range s.Out {
			old := was[s.Name]
			if old != nil {
				from[p.Items[0]] = old.Out[i].Items
			} else {
				from[p.Items[0]] = set.Graph.Groups[s.Name].Out[i].Items
			}
		}
		old := was[s.Name]
		if old != nil {
			s.Scatter = old.Scatter
		} else if set.process.Version == "" {
			s.Scatter = slices.ContainsFunc(set.Graph.Groups[s.Name].Steps, func(inner string) bool {
				return was[inner].Scatter
			})
		}
	}
	for _, r := range set.Runs {
		out.Runs = append(out.Runs, foldRun(g, r, from))
	}
	return out, nil
}

// NamedFromInside returns the items with a file or a folder that may have its name from the
// inside of a folded workflow. Where ids are digests, equal files are one entity,
// with the name of any one of them.
func (set *Set) NamedFromInside() (items []string) {
	for _, r := range set.Runs {
		inside := map[string]bool{}
		for _, value := range r.Inner {
			value.Walk(func(v *Value) {
				if (v.Kind == File || v.Kind == Folder) && v.Name != "" && !strings.HasSuffix(v.ID, v.Name) &&
					HasDigest(v.ID, SHA1Digits) {
					inside[v.ID] = true
				}
			})
		}
		for i := 0; len(inside) > 0 && i < len(set.Graph.Items); i++ {
			item := set.Graph.Items[i].Name
			r.Values[item].Walk(func(v *Value) {
				if inside[v.ID] {
					items = addOnce(items, item)
				}
			})
		}
	}
	return items
}

func foldRun(g *Graph, r *Run, from map[string][]string) *Run {
	f := *r
	f.Values = map[string]*Value{}
	f.Inner = map[string]*Value{}
	kept := map[string]bool{}
	for _, it := range g.Items {
		sources, made := from[it.Name]
		if !made {
			sources = []string{it.Name}
		}
		var values []*Value
		for _, item := range sources {
			v := r.Values[item]
			if v != nil {
				values = append(values, v)
				kept[item] = true
			}
		}
		f.Values[it.Name] = one(values)
	}
	for item, v := range r.Values {
		if !kept[item] {
			f.Inner[item] = v
		}
	}
	return &f
}
