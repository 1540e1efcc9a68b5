package plan

import (
	"context"
	"fmt"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof"
)

// Shortfall is the error for a given view in which the rules find no cover for some steps.
type Shortfall struct {
	Steps []int
	words *diag.Error
}

func (s *Shortfall) Error() string { return s.words.Error() }

// Unwrap returns the refusal in words. It is a diag.Unsafe, or a diag.Undecided if a cover may have been missed.
func (s *Shortfall) Unwrap() error { return s.words }

// Covers returns, for each demand, a cover within a given view, or failing that the
// nearest to one. sure is false if a cover may have been missed. The covers are not yet checked.
func (p Problem) Covers(ctx context.Context, hidden model.Set) (covers []model.Cover, sure bool) {
	space := p.finder().Within(hidden)
	found := map[model.Demand]model.Cover{}
	sure = true
	for _, d := range searched(p.W) {
		cover, complete := space.Find(ctx, d)
		found[d] = cover
		sure = sure && (complete || cover.Meets(d))
	}
	return everyDemand(p.W, found), sure
}

// judgeByRules proves a given view for all future runs.
func (p Problem) judgeByRules(ctx context.Context, hidden model.Set) (*proof.View, error) {
	w := p.W
	covers, sure := p.Covers(ctx, hidden)
	var short []int
	var reasons []string
	for i, d := range w.Demands {
		if !covers[i].Meets(d) {
			short = append(short, d.Step)
			reasons = append(reasons, fmt.Sprintf("%s and the rules prove %s",
				w.Asks(d), d.Format(covers[i].Amount(d))))
		}
	}
	if short == nil {
		claimed := &model.View{Scope: model.Future, Hidden: hidden, Covers: covers, Cost: w.Cost(hidden)}
		return proof.Prove(w, p.evidence(), claimed)
	}
	refuse := diag.Unsafe
	if !sure {
		refuse = diag.Undecided
	}
	words := refuse("this view is not proved safe: %s", diag.Some(reasons, 4)).Hint("%s", p.repair(ctx, hidden))
	return nil, &Shortfall{Steps: short, words: words}
}

// repair says what else to hide, to make a view safe.
func (p Problem) repair(ctx context.Context, hidden model.Set) string {
	const audit = "scrim audit --hide shows what the view gives away in the runs"
	w := p.W.Clone()
	for _, item := range hidden.List() {
		w.Items[item].Show = model.Never
	}
	p.W = w
	repaired, err := p.cheapestForFuture(ctx)
	if err != nil {
		return "scrim plan says whether any view is safe; " + audit
	}
	further := w.SpellFurther(hidden, repaired.Hidden)
	return fmt.Sprintf("also hide %s; %s", diag.Some(further, 12), audit)
}
