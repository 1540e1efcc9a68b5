package plan

import (
	"context"
	"fmt"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/rule"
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

// Covers returns, for each private step, a cover within a given view, or failing that the
// nearest to one. sure is false if a cover may have been missed. The covers are not yet checked.
func (p Problem) Covers(ctx context.Context, hidden model.Set) (covers []model.Cover, sure bool) {
	space := rule.New(p.W, p.Seen, p.Rules).Within(hidden)
	found := map[int]model.Cover{}
	sure = true
	for _, step := range protected(p.W) {
		cover, complete := space.Find(ctx, step)
		found[step] = cover
		sure = sure && (complete || cover.AtLeast >= p.W.Gamma(step))
	}
	return everyPlace(p.W, found), sure
}

// judgeByRules proves a given view for all future runs.
func (p Problem) judgeByRules(ctx context.Context, hidden model.Set) (*proof.View, error) {
	w := p.W
	covers, sure := p.Covers(ctx, hidden)
	var short []int
	var reasons []string
	for _, cover := range covers {
		required := w.Gamma(cover.Step)
		if cover.AtLeast < required {
			short = append(short, cover.Step)
			reasons = append(reasons, fmt.Sprintf("step %q asks for Γ = %v and the rules prove %v",
				w.Steps[cover.Step].Name, required, cover.AtLeast))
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
	repaired, err := cheapestByRules(ctx, w, p.Seen, p.Rules)
	if err != nil {
		return "scrim plan says whether any view is safe; " + audit
	}
	further := hidden.Complement().Among(repaired.Hidden.List())
	return fmt.Sprintf("also hide %s; %s", diag.Some(w.Names(further), 12), audit)
}
