package record

import "slices"

// link finds the items that a port takes. What no other item holds becomes an
// item of its own, which later ports may take in turn.
func (in *inference) link(s *Step, p *Port) {
	own, some := in.linkKnown(s, p)
	if !some && len(p.Items) > 0 {
		return
	}
	// Engines record a scalar anew at each use, so only its value says where it came from.
	var originals []string
	if slices.Contains(in.set.Graph.Inputs, p.Name) && in.set.repeats(p.Name, own) {
		originals = []string{p.Name}
	} else if some && p.Name != SettingsPort {
		originals = in.repeatedOutputs(s, own)
	}
	if originals != nil {
		p.Items = addOnce(p.Items, originals...)
		p.repeated = originals
		return
	}
	it := Item{
		Name:    s.Name + "." + p.Name,
		Type:    p.Type,
		Setting: some && (p.Name == SettingsPort || in.hasDefault(s, p)),
	}
	item := in.add(it, func(run int) *Value { return own[run] })
	if hasUnexplained(own) && !it.Setting {
		in.unexplained = append(in.unexplained, item)
	}
	p.Items = append(p.Items, item)
	in.offer(item)
}

func (in *inference) hasDefault(s *Step, p *Port) bool {
	return slices.ContainsFunc(in.set.Runs, func(r *Run) bool {
		return slices.ContainsFunc(r.Executions[s.Name], func(e *Execution) bool {
			return slices.ContainsFunc(e.In, func(u Use) bool { return u.Port == p.Name && u.Default })
		})
	})
}

// linkKnown gives a port the items that hold its objects. It returns what is left in
// each run, and whether that is anything.
func (in *inference) linkKnown(s *Step, p *Port) (own []*Value, some bool) {
	outputs := s.Outputs()
	var split func(run int, v *Value) (loose []*Value)
	split = func(run int, v *Value) (loose []*Value) {
		for _, key := range []string{v.ID, sameBytes(v)} {
			// A step that hands its input on is not the source of that input.
			sources := slices.DeleteFunc(slices.Clone(in.made[run][key]), func(item string) bool {
				return slices.Contains(outputs, item)
			})
			p.Items = addOnce(p.Items, sources...)
			if len(sources) > 0 {
				return nil
			}
		}
		whole := true
		for _, m := range v.Members {
			rest := split(run, m)
			loose = append(loose, rest...)
			whole = whole && len(rest) == 1 && rest[0] == m
		}
		if whole {
			return []*Value{v}
		}
		return loose
	}
	own = make([]*Value, len(in.set.Runs))
	for i, r := range in.set.Runs {
		var loose []*Value
		for _, e := range r.Executions[s.Name] {
			for _, v := range valuesAt(e.In, p.Name) {
				loose = append(loose, split(i, v)...)
			}
		}
		loose = distinctObjects(loose)
		own[i] = one(loose)
		some = some || len(loose) > 0
	}
	return own, some
}

func distinctObjects(values []*Value) []*Value {
	seen := map[*Value]bool{}
	return slices.DeleteFunc(values, func(v *Value) bool {
		again := seen[v]
		seen[v] = true
		return again
	})
}

// repeats reports whether an item holds a port's values in every run.
func (set *Set) repeats(item string, own []*Value) bool {
	same := true
	for i := 0; same && i < len(own); i++ {
		cells := map[string]bool{}
		set.Runs[i].Values[item].Walk(func(v *Value) { cells[v.Cell()] = true })
		own[i].Walk(func(v *Value) {
			same = same && v.Item == "" && (v.Kind == List || v.Kind == Null || cells[v.Cell()])
		})
	}
	return same
}

// repeatedOutputs returns the outputs that a port of s may have its values from:
// those that hold them in every run, and are not made from s's own.
func (in *inference) repeatedOutputs(s *Step, own []*Value) (items []string) {
	if !hasScalar(own) {
		return nil
	}
	var later map[string]bool
	for _, other := range in.set.Graph.Steps {
		for _, item := range other.Outputs() {
			if !in.set.repeats(item, own) {
				continue
			}
			if later == nil {
				later = in.set.Graph.Downstream(s.Outputs()...)
			}
			if !later[item] {
				items = append(items, item)
			}
		}
	}
	return items
}
