package sweep

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// everyGammaUpTo is how far an alignment tries each Γ, and not only the ends of a stretch.
const everyGammaUpTo = 64

// aligner makes a curve name the views that planning names. Several views may have the least
// cost, and an owner who approves one must not get another by planning at that Γ.
type aligner struct {
	try     func(value.Count) (probe, error)
	planned map[value.Count]probe
}

// align splits each level wherever planning gives another view at the same cost. It plans at
// the Γ asked whatever the time. Until ctx ends, it goes on to the ends of each level, to the
// points where the view changes, and to every small Γ.
func (a *aligner) align(ctx context.Context, levels []Level, asked value.Count) ([]Level, error) {
	if slices.ContainsFunc(levels, func(l Level) bool { return l.From <= asked && asked <= l.To }) {
		if err := a.plan(asked); err != nil {
			return nil, err
		}
	}
	for _, thorough := range []bool{false, true} {
		for _, level := range levels {
			for gamma := a.next(level, thorough); gamma > 0 && ctx.Err() == nil; gamma = a.next(level, thorough) {
				if err := a.plan(gamma); err != nil {
					return nil, err
				}
			}
		}
	}
	var aligned []Level
	for _, level := range levels {
		aligned = append(aligned, a.split(level)...)
	}
	return aligned, nil
}

func (a *aligner) plan(gamma value.Count) error {
	if _, ok := a.planned[gamma]; ok {
		return nil
	}
	found, err := a.try(gamma)
	a.planned[gamma] = found
	return err
}

// within returns the plans inside a level that have its cost, by rising Γ.
func (a *aligner) within(level Level) []probe {
	return slices.DeleteFunc(slices.SortedFunc(maps.Values(a.planned), byGamma), func(p probe) bool {
		return p.gamma < level.From || p.gamma > level.To || p.hidden == nil || p.cost != level.Cost
	})
}

func byGamma(a, b probe) int { return cmp.Compare(a.gamma, b.gamma) }

// next returns a Γ of a level at which planning may give a view that is not yet known, or 0.
func (a *aligner) next(level Level, thorough bool) value.Count {
	wanted := []value.Count{level.From, level.To}
	plans := a.within(level)
	for i := 1; i < len(plans); i++ {
		before := plans[i-1]
		if slices.Equal(before.hidden, plans[i].hidden) {
			continue
		}
		// A view most often gives way where its proof ends.
		if before.reach < plans[i].gamma {
			wanted = append(wanted, before.reach, before.reach+1)
		}
		wanted = append(wanted, (before.gamma+plans[i].gamma)/2)
	}
	for gamma := level.From; thorough && gamma <= min(level.To, everyGammaUpTo); gamma++ {
		wanted = append(wanted, gamma)
	}
	for _, gamma := range wanted {
		if _, ok := a.planned[gamma]; !ok {
			return gamma
		}
	}
	return 0
}

// split divides a level among the views that planning gave in it. Each takes the stretch up to the
// next, as far as it is proved. The level's own view takes whatever is left.
func (a *aligner) split(level Level) []Level {
	var parts []Level
	add := func(p probe, to value.Count) {
		part := level
		part.Hidden = p.hidden
		part.To = to
		if len(parts) == 0 {
			parts = append(parts, part)
			return
		}
		last := &parts[len(parts)-1]
		part.From = last.To + 1
		if slices.Equal(last.Hidden, p.hidden) {
			last.To = to
		} else if part.From <= to {
			parts = append(parts, part)
		}
	}
	plans := a.within(level)
	for i, p := range plans {
		end := level.To
		if i+1 < len(plans) {
			end = plans[i+1].gamma - 1
		}
		add(p, min(end, p.reach))
	}
	add(probe{hidden: level.Hidden}, level.To)
	return parts
}
