package release

import (
	"context"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
)

// Choice is how a user names a view. Its zero value asks for the cheapest one.
type Choice struct {
	Hide []string // the items to hide, as model.ParseHidden reads them, unless nil
	Plan string   // the path of a saved plan or a certificate
	// KeepScope says that the user chose the job's scope. Otherwise a plan sets it.
	KeepScope bool
	// NoAdvice spares the search of the other scope that a conflict's hint would need.
	NoAdvice bool
}

// Given reports whether the user named a view.
func (c Choice) Given() bool { return c.Hide != nil || c.Plan != "" }

// Inputs returns the file that the choice reads, which no output may replace.
func (c Choice) Inputs() []string {
	if c.Plan == "" {
		return nil
	}
	return []string{c.Plan}
}

// Chosen returns the items that a choice hides, without judging them.
func (j *Job) Chosen(c Choice) ([]int, error) {
	if c.Plan == "" {
		return parseHidden(j.W, c.Hide)
	}
	if c.Hide != nil {
		return nil, diag.New("--hide and --plan each name a view").Hint("give only one of them")
	}
	items, scope, err := ReadPlan(j.W, c.Plan)
	if err != nil {
		return nil, err
	}
	if !c.KeepScope {
		j.Scope = scope
	}
	return items, nil
}

// Choose returns the view that the user named, if it is proved safe, or else the cheapest.
// If the workflow sets max_learned, the view has passed its rehearsal too.
func (j *Job) Choose(ctx context.Context, c Choice) (*model.View, error) {
	v, err := j.chooseProved(ctx, c)
	if err != nil || !j.HasCeilings() {
		return v, err
	}
	return j.meetCeilings(ctx, v, !c.Given())
}

func (j *Job) chooseProved(ctx context.Context, c Choice) (*model.View, error) {
	if !c.Given() {
		v, err := j.Plan(ctx)
		if c.NoAdvice {
			return v, err
		}
		return v, j.Advise(ctx, err)
	}
	items, err := j.Chosen(c)
	if err != nil {
		return nil, err
	}
	return j.Judge(ctx, items)
}
