package sweep

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// A probe is what planning at one Γ found.
type probe struct {
	gamma value.Count // 0 for a view that was known beforehand
	floor model.Cost  // no view costs less, at this Γ or any higher
	none  bool        // no view exists, at this Γ or any higher

	hidden model.Set // a safe view, or nil if none was found
	cost   model.Cost
	reach  value.Count // the Γ that the view is proved to give; at least gamma
}

// search finds the breakpoints of a cost that never falls as Γ rises, starting
// from the given probes.
//
// Each round narrows every breakpoint that is still open, so a search that is
// cut short has a coarse picture of the whole curve, not just its first part.
func search(ctx context.Context, probes []probe, try func(value.Count) (probe, error)) (Curve, error) {
	for next := open(probes); len(next) > 0 && ctx.Err() == nil; next = open(probes) {
		for _, gamma := range next {
			if ctx.Err() != nil {
				break
			}
			p, err := try(gamma)
			if err != nil {
				return Curve{}, err
			}
			probes = append(probes, p)
		}
	}
	return curveOf(probes), nil
}

// frontier returns the probes whose views no other beats, by rising cost and reach.
func frontier(probes []probe) []probe {
	found := slices.DeleteFunc(slices.Clone(probes), func(p probe) bool { return p.hidden == nil || p.reach < lowest })
	slices.SortStableFunc(found, func(a, b probe) int {
		return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(b.reach, a.reach))
	})
	var best []probe
	for _, p := range found {
		if len(best) == 0 || p.reach > best[len(best)-1].reach {
			best = append(best, p)
		}
	}
	return best
}

// open returns a Γ to try for each level whose end is not yet pinned down,
// which it is once the Γ just past its reach has been tried.
func open(probes []probe) []value.Count {
	var next []value.Count
	// Γ 1 asks for nothing, so it stands as a level that ends just before the first.
	for _, level := range append([]probe{{reach: lowest - 1}}, frontier(probes)...) {
		low := level.reach
		high := value.Many + 1
		for _, p := range probes {
			if p.gamma > low {
				high = min(high, p.gamma)
			}
		}
		// Most proofs count all of a view's candidates, so the level ends at its
		// reach. One that stopped at what was asked, twice over, needs bisection.
		stopsShort := level.reach == level.gamma && slices.ContainsFunc(probes, func(p probe) bool {
			return p.hidden != nil && p.cost == level.cost && p.reach < level.reach
		})
		switch {
		case high == low+1:
		case !stopsShort:
			next = append(next, low+1)
		case high > value.Many:
			next = append(next, low.Times(max(2, min(low, 1000))))
		case high/low >= 4:
			next = append(next, value.Count(math.Sqrt(float64(low)*float64(high))))
		default:
			next = append(next, (low+high)/2)
		}
	}
	return slices.Compact(next)
}

func curveOf(probes []probe) Curve {
	var c Curve
	from := lowest
	for _, best := range frontier(probes) {
		level := Level{From: from, To: best.reach, Cost: best.cost, Hidden: best.hidden}
		level.Optimal = best.cost == 0 || slices.ContainsFunc(probes, func(p probe) bool {
			return p.gamma <= from && p.floor >= best.cost
		})
		c.Levels = append(c.Levels, level)
		from = best.reach + 1
	}
	c.Complete = from > value.Many || slices.ContainsFunc(probes, func(p probe) bool {
		return p.none && p.gamma <= from
	})
	return c
}
