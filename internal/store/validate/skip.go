package validate

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
)

// Skipping is for a few damaged rows. Where many rows break the model, it is the model that is
// likely to be wrong, and a proof about a wrong model says nothing of the rows that are kept.
const (
	// defaultBadShare is the share of the rows that may be skipped, unless the user gives another.
	defaultBadShare = 0.05
	// fewBadRows may be skipped even in a short table, which may have a row of units and one of totals.
	fewBadRows = 2
)

// CheckShare returns an error if more rows were bad than the options allow to be skipped.
func CheckShare(facts *store.Facts, o store.Options) *diag.Error {
	total := facts.Rows + facts.Skipped
	share, given := o.BadShare()
	if !given {
		share = defaultBadShare
	}
	few := !given && facts.Skipped <= fewBadRows && facts.Skipped < facts.Rows
	if few || float64(facts.Skipped) <= value.Round(share*float64(total)) {
		return nil
	}
	const message = "%v of %s broke the model, and at most %v%% may be skipped"
	return diag.New(message, value.Count(facts.Skipped), countOf(total, "row"), value.Num(100*share)).
		Hint("with so many, the workflow file is probably wrong, and the rows that are kept could leak; "+
			"if it is the rows that are wrong, pass --max-bad-share %d%%", (100*facts.Skipped+total-1)/total)
}

// Contradiction returns the step that the problem's rows contradict, if that is what they do.
func (p Problem) Contradiction() (store.Contradiction, bool) {
	if p.use == nil {
		return store.Contradiction{}, false
	}
	return store.Contradiction{Step: p.use.Step, Inputs: p.use.Inputs, Outputs: p.use.Outputs, Rows: *p.error()}, true
}

// CheckSkipped returns an error if rows were skipped whose contradiction could make a view leak.
//
// A step that gives two outputs for one input may read something that the workflow file leaves out.
// Leaving out the second row does not change what the step read in the first. That does no harm only if
// nothing visible depends on those outputs, or if no item is hidden that the step could secretly read.
func CheckSkipped(w *model.Workflow, facts *store.Facts, hidden model.Set) error {
	var problems diag.List
	for _, c := range facts.Contradicted {
		reached := w.Downward(c.Outputs...)
		shown := hidden.Complement().Among(reached.List())
		atRisk := slices.DeleteFunc(w.WithoutLevels(hidden.List()), func(it int) bool {
			// The proof already lets a private step be any function of its declared inputs.
			return reached[it] || w.Steps[c.Step].Private && slices.Contains(c.Inputs, it)
		})
		if len(shown) == 0 || len(atRisk) == 0 {
			continue
		}
		e := c.Rows
		e.Message += fmt.Sprintf("; such rows cannot be skipped, because the view shows %s, which may give away %s",
			diag.Some(quoted(w.Names(shown)), 4), diag.Some(quoted(w.Names(atRisk)), 4))
		problems.Add(e.Hint("%s; if the rows themselves are wrong, correct or remove them", e.Remedy))
	}
	return problems.Err()
}
