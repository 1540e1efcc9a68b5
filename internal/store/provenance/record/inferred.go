package record

import "slices"

// ExposedSettings returns the items that hold what is written on an execution itself, for
// the steps that touch a hidden item. Like a command line, that may quote it.
func (g *Graph) ExposedSettings(v View) (items []string) {
	for _, s := range g.Steps {
		for _, p := range s.In {
			if g.inferred && p.Name == SettingsPort && v.Touches(s) {
				items = append(items, slices.DeleteFunc(slices.Clone(p.Items), func(item string) bool {
					return !g.Item(item).Setting
				})...)
			}
		}
	}
	return items
}

// Duplicate is a hidden item and a visible one that may be two records of one value.
type Duplicate struct {
	Hidden, Visible string
	// Linked is set if one port takes both, so that the graph shows them to be equal.
	Linked bool
}

// Duplicates returns the items of an inferred graph that hold the same scalars in every
// run, where the record does not say what one of them came from, or which of them a
// step took.
func (set *Set) Duplicates(v View) (duplicates []Duplicate) {
	g := set.Graph
	if !g.inferred {
		return nil
	}
	loose := map[string]bool{} // the items that are neither a step's output nor the workflow's input
	for _, item := range g.Free() {
		loose[item] = !slices.Contains(g.Inputs, item)
	}
	for _, hidden := range g.Items {
		if !v.Hidden[hidden.Name] || hidden.Setting {
			continue
		}
		linked := g.linkedWith(hidden.Name)
		for _, visible := range g.Items {
			a := hidden.Name
			b := visible.Name
			originInDoubt := linked[b] || loose[a] || loose[b]
			if v.Hidden[b] || !originInDoubt || !set.holds(a, b) && !set.holds(b, a) {
				continue
			}
			// What a step makes of a value is for the plan to judge.
			if linked[b] || !g.Downstream(a)[b] && !g.Downstream(b)[a] {
				duplicates = append(duplicates, Duplicate{Hidden: a, Visible: b, Linked: linked[b]})
			}
		}
	}
	return duplicates
}

// linkedWith returns the items that some port was linked to by value, together with a given one.
func (g *Graph) linkedWith(item string) map[string]bool {
	others := map[string]bool{}
	for _, s := range g.Steps {
		for _, p := range s.In {
			for _, other := range p.repeated {
				others[other] = others[other] || slices.Contains(p.repeated, item)
			}
		}
	}
	return others
}

// holds reports whether one item has all of another's scalars, in every run.
func (set *Set) holds(whole, part string) bool {
	values := make([]*Value, len(set.Runs))
	for i, r := range set.Runs {
		values[i] = r.Values[part]
	}
	return set.repeats(whole, values) && hasScalar(values)
}

func hasScalar(values []*Value) (found bool) {
	for _, v := range values {
		v.Walk(func(m *Value) { found = found || m.Scalar() })
	}
	return found
}
