package audit

import (
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof"
)

// Verdict says whether a view meets a demand, or all of them.
type Verdict string

const (
	Safe    Verdict = "safe"
	Unsafe  Verdict = "unsafe"
	Unknown Verdict = "unknown"
)

// Bounds is what is known of the amount that a view leaves one demand: a count or a spread.
type Bounds struct {
	Demand          model.Demand
	AtLeast, AtMost float64 // see HasUpper
	Weakest         int64   // a row whose input has at most AtMost, or 0
	Short, Doubtful int64   // rows that fall short of the demand, and others that may
	// Worlds is the replayed worlds that prove AtLeast. It is nil where a rule proves it.
	Worlds *proof.Replay
	// Gap, if set, is why the bounds did not meet. More time would not have closed it.
	Gap *Gap
}

// Unbounded returns the bounds that hold for a demand under any view.
func Unbounded(d model.Demand) Bounds {
	return Bounds{Demand: d, AtLeast: d.Exposed(), AtMost: ceiling(d)}
}

// ceiling is the highest amount. It stands for no upper bound.
func ceiling(d model.Demand) float64 {
	if d.OnSpread() {
		return math.Inf(1)
	}
	return float64(value.Many)
}

// HasUpper reports whether AtMost is a bound. It is not where none was needed or found.
func (b Bounds) HasUpper() bool { return b.AtMost < ceiling(b.Demand) || b.AtLeast == b.AtMost }

// Verdict is Safe only from the lower bound, and Unsafe only from the upper.
func (b Bounds) Verdict() Verdict {
	switch {
	case b.AtLeast >= b.Demand.Required():
		return Safe
	case b.AtMost < b.Demand.Required():
		return Unsafe
	}
	return Unknown
}

// Tighter returns the best of two results for one demand.
func (b Bounds) Tighter(c Bounds) Bounds {
	lower := b
	if c.AtLeast > b.AtLeast {
		lower = c
	}
	if c.AtMost < b.AtMost || c.AtMost == b.AtMost && c.Short >= b.Short {
		b = c
	}
	b.AtLeast = lower.AtLeast
	b.Worlds = lower.Worlds
	return b
}

// Overall returns the verdict on a whole view.
func Overall(demands []Bounds) Verdict {
	for _, v := range []Verdict{Unsafe, Unknown} {
		if slices.ContainsFunc(demands, func(b Bounds) bool { return b.Verdict() == v }) {
			return v
		}
	}
	return Safe
}
