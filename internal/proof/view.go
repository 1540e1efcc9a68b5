package proof

import (
	"errors"
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
)

// View is a view that has passed the checker. Only Prove can make one, and sinks write no other kind.
// It cannot be changed, except to hide more.
type View struct {
	w       *model.Workflow
	checked model.View
	// extended says that the proof needs format 2 of the certificate.
	extended bool
}

// Evidence is what a proof may rest on, besides the workflow file.
type Evidence struct {
	// Seen sizes the domains that the workflow file does not declare.
	Seen model.Seen
	// Runs is the runs that a view in the recorded scope is proved for.
	Runs *model.Runs
	// Worlds has, by demand, the replayed worlds behind each cover whose rule is the audit.
	Worlds map[model.Demand]*Replay
}

// Prove checks a claimed view, in either scope. It returns a diag.Unsafe unless the view's
// covers meet every demand and every item marked show: never is hidden.
func Prove(w *model.Workflow, evidence Evidence, claimed *model.View) (*View, error) {
	if err := checkForm(w, claimed); err != nil {
		return nil, err
	}
	if claimed.Scope != model.Recorded {
		// A proof for all future runs may not look at the recorded ones.
		evidence.Runs = nil
	}
	checked := claimed.Clone()
	c := newChecker(w, evidence, checked.Hidden)
	for i, d := range w.Demands {
		cover := &checked.Covers[i]
		if err := c.checkGaps(d, *cover); err != nil {
			return nil, err // This says nothing against the view, so it is no diag.Unsafe.
		}
		amount, err := c.measure(d, *cover)
		if err == nil && amount < d.Required() {
			err = tooLittle(d, amount)
		}
		if err != nil {
			return nil, diag.Unsafe("the proof for %s does not hold: %v", w.Subject(d), err)
		}
		cover.SetAmount(d, amount)
	}
	return &View{w: w, checked: *checked, extended: c.extended(checked)}, nil
}

func tooLittle(d model.Demand, amount float64) error {
	if d.OnSpread() {
		return fmt.Errorf("it gives a spread of %s, and %v is required", d.Format(amount), d.Spread)
	}
	return fmt.Errorf("it gives %s candidates, and %v are required", d.Format(amount), d.Gamma)
}

// checkForm checks that a view belongs to the workflow, and hides what must never be shown.
func checkForm(w *model.Workflow, claimed *model.View) error {
	answers := func(cover model.Cover, demand model.Demand) bool { return cover.Step == demand.Step }
	if len(claimed.Hidden) != len(w.Items) || !slices.EqualFunc(claimed.Covers, w.Demands, answers) {
		return diag.Unsafe("the proof does not have one cover for each demand")
	}
	for _, item := range w.Marked(model.Never).List() {
		if !claimed.Hidden[item] {
			return diag.Unsafe("%q is marked show: never, and the view shows it", w.Items[item].Name)
		}
	}
	return nil
}

// replayed returns the amount that the audit's worlds give a demand. The worlds must be of
// these very runs, and may change only what this view hides.
func (c *checker) replayed(d model.Demand) (float64, error) {
	replay := c.evidence.Worlds[d]
	if replay == nil {
		return 0, errors.New("no worlds were given for it")
	}
	if replay.runs != c.evidence.Runs || !c.hidden.Has(replay.hidden.List()...) {
		return 0, errors.New("its worlds belong to other runs or another view")
	}
	return replay.proved(d)
}

// Hidden returns the items that the view hides. It panics on a View that Prove did not make.
func (v *View) Hidden() model.Set { return v.w.Set(v.checked.Hidden.List()...) }

// Scope returns the runs that the view is safe for.
func (v *View) Scope() model.Scope { return v.checked.Scope }

// Describe returns a copy of the view's items, cost and covers, with the checker's own counts.
func (v *View) Describe() *model.View { return v.checked.Clone() }

// AlsoHiding returns the view that hides further items too, priced as w prices them.
// It needs no new proof, because hiding more never takes a candidate away.
func (v *View) AlsoHiding(w *model.Workflow, items []int) *View {
	larger := v.checked.Clone()
	larger.Hidden.Add(items...)
	larger.Cost = w.Cost(larger.Hidden)
	// The proof takes what earlier releases show to be marked show: always.
	larger.Disclosed = v.w.Marked(model.Always).Among(larger.Hidden.List())
	return &View{w: v.w, checked: *larger, extended: v.extended}
}
