package rehearse

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
)

// Ceiling returns the max_learned that applies to one of Targets, or nil.
func Ceiling(w *model.Workflow, item int) *float64 { return w.Steps[w.Items[item].Producer].MaxLearned }

// Limited returns those of Targets that have a max_learned.
func Limited(w *model.Workflow) []int {
	return slices.DeleteFunc(Targets(w), func(item int) bool { return Ceiling(w, item) == nil })
}

// Overlearned reports whether a rival learns more of the item than its max_learned allows.
func (i Item) Overlearned() bool { return i.Ceiling != nil && i.Learned.Share > *i.Ceiling }

// Fails reports whether the item has a max_learned, and the rehearsal showed that it is not met.
func (i Item) Fails() bool { return i.Overlearned() || i.Ceiling != nil && i.Unlinked != nil }

// Undecided reports whether the item has a max_learned, and there were too few rows to test it.
func (i Item) Undecided() bool { return i.Ceiling != nil && i.Unscored == TooFewRows }

// Failure says how an item fails.
func (i Item) Failure(w *model.Workflow) string {
	name := w.Items[i.Item].Name
	if i.Overlearned() {
		return fmt.Sprintf("a rival learns %s of %q, and max_learned is %s",
			ExactPercent(i.Learned.Share), name, ExactPercent(*i.Ceiling))
	}
	return fmt.Sprintf("%q is given away by columns that no step links to it: %s",
		name, diag.Some(i.Unlinked.Names(w), 8))
}

// Verdict returns nil if the view meets every max_learned. Otherwise the error is a diag.Unsafe,
// or a diag.Undecided if there are too few rows to tell.
func (r *Result) Verdict(w *model.Workflow) error {
	var failures, untested []string
	for _, item := range r.Items {
		switch {
		case item.Fails():
			failures = append(failures, item.Failure(w))
		case item.Undecided():
			untested = append(untested, w.Items[item.Item].Name)
		}
	}
	switch {
	case failures != nil:
		return diag.Unsafe("this view does not pass its rehearsal: %s", diag.Some(failures, 4)).
			Hint("scrim plan finds a view that passes, and scrim rehearse shows the scores")
	case untested != nil:
		return diag.Undecided("there are too few rows to tell whether max_learned is met for %s",
			diag.Some(untested, 8)).
			Hint("a rehearsal needs %d rows with a value; add runs, or take max_learned off", MinRows)
	}
	return nil
}

// Bought says what a purchase did for an item.
func Bought(item string, unlinked bool, before, after float64) string {
	if unlinked {
		return fmt.Sprintf("all visible columns give %s of %s, not %s", Percent(after), item, Percent(before))
	}
	return fmt.Sprintf("a rival learns %s of %s, not %s", Percent(after), item, Percent(before))
}

// Percent writes a score as a whole percentage, but does not round one up to 100%.
func Percent(share float64) string {
	if share >= 0.995 && share < 1 {
		return fmt.Sprintf("%.1f%%", min(100*share, 99.9))
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

// ExactPercent writes a score with all its digits, for a comparison with a ceiling.
func ExactPercent(share float64) string {
	return strconv.FormatFloat(math.Round(share*1e6)/1e4, 'f', -1, 64) + "%"
}

// Typical says how wrong a score's estimates usually are: "off by 9.1" or "wrong in 12% of rows".
func (s Score) Typical(numeric bool) string {
	switch {
	case s.Error == 0:
		return "exact"
	case numeric:
		return "off by " + strconv.FormatFloat(roundDigits(s.Error, 2), 'f', -1, 64)
	case s.Error < 0.005:
		return "wrong in under 1% of rows"
	}
	return "wrong in " + Percent(s.Error) + " of rows"
}

// roundDigits rounds to some significant digits.
func roundDigits(x float64, digits int) float64 {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if err != nil {
		return x
	}
	return rounded
}
