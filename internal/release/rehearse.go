package release

import (
	"context"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/audit/rehearse"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan/ceiling"
	"github.com/scrim/scrim/internal/store"
)

// Rehearsal is what a rival could learn from one view of the runs. It is for the owner alone.
type Rehearsal struct {
	*rehearse.Result
	Hidden  model.Set
	AllRows int64 // in the runs, of which Result.Rows were used
	Short   bool  // it used smaller models, and did not look for unlinked columns

	sample [][]value.Value
}

// ceilingWork is what Choose did to meet max_learned.
type ceilingWork struct {
	rehearsal *Rehearsal // of the view that it chose or, failing that, of the one that it started from
	tried     []model.Set
}

// HasCeilings reports whether the workflow sets any max_learned.
func (j *Job) HasCeilings() bool { return len(rehearse.Limited(j.W)) > 0 }

// Rehearsed returns the full rehearsal that Choose made for max_learned, or nil, and the views
// that it tried. If Choose refused, the rehearsal is of the proved view that it started from.
func (j *Job) Rehearsed() (*Rehearsal, []model.Set) { return j.ceilings.rehearsal, j.ceilings.tried }

// SampleFacts validates the runs and keeps the sample that a full rehearsal uses.
func (j *Job) SampleFacts(ctx context.Context) (*store.Facts, error) {
	if !j.HasRuns() {
		return nil, diag.New("a rehearsal needs runs, and none are named").
			Hint("add runs: to the workflow file, or pass --runs")
	}
	need := proofNeed(j.W, j.Scope)
	need.Sample = rehearse.SampleRows(j.W)
	return j.Facts(ctx, need)
}

// Rehearse makes a full rehearsal of the view that the user named, proved or not, or else of the
// planned one. If no view meets max_learned, it is of the cheapest proved view.
func (j *Job) Rehearse(ctx context.Context, c Choice) (*Rehearsal, error) {
	items, err := j.Chosen(c)
	if err != nil {
		return nil, err
	}
	facts, err := j.SampleFacts(ctx)
	if err != nil {
		return nil, err
	}
	hidden := j.W.Marked(model.Never)
	hidden.Add(items...)
	if !c.Given() {
		v, err := j.Choose(ctx, c)
		if j.ceilings.rehearsal != nil {
			if err != nil {
				j.Source.Notify("no view was found that meets max_learned, so this is the cheapest proved view")
			}
			return j.ceilings.rehearsal, ctx.Err()
		}
		if err != nil {
			return nil, err
		}
		hidden = v.Hidden
	}
	return j.RehearseOn(ctx, facts, hidden, rehearse.Options{})
}

// RehearseOn rehearses a view on the sample in facts. What earlier releases show counts as
// visible. Unlike the job's other methods, it is safe for concurrent use.
func (j *Job) RehearseOn(ctx context.Context, facts *store.Facts, hidden model.Set, o rehearse.Options) (*Rehearsal,
	error) {
	result, err := rehearse.Run(ctx, j.W, j.earlier.stillSecret(j.W, hidden), facts.Sample, o)
	if err != nil {
		return nil, err
	}
	return &Rehearsal{Result: result, Hidden: hidden, AllRows: facts.Rows, Short: o.Quick && o.SkipUnlinked,
		sample: facts.Sample}, nil
}

// meetCeilings returns a proved view if it passes its rehearsal. If it does not and extend is set,
// it returns one that hides more and passes.
func (j *Job) meetCeilings(ctx context.Context, v *model.View, extend bool) (*model.View, error) {
	if !j.HasRuns() {
		return nil, diag.New("max_learned is tested on the runs, and none are named").
			Hint("add runs: to the workflow file, or pass --runs")
	}
	facts, err := j.SampleFacts(ctx)
	if err != nil {
		return nil, err
	}
	chosen := v
	var refusal error
	if extend {
		var solution ceiling.Solution
		solution, refusal = ceiling.Search(ctx, ceiling.Problem{
			W:        j.earlier.apply(j.W),
			Hidden:   j.earlier.stillSecret(j.W, v.Hidden),
			Sample:   facts.Sample,
			Deadline: time.Now().Add(j.TimeLimit),
		})
		j.ceilings.tried = solution.Tried
		if refusal == nil && solution.Purchases != nil {
			j.latest = j.latest.AlsoHiding(j.W, solution.Hidden.List())
			chosen = j.latest.Describe()
			chosen.Optimal = false
			chosen.Bound = v.Bound
			chosen.Purchases = solution.Purchases
		}
	}
	// The verdict comes from one rehearsal of the final view, whatever the search believed.
	j.ceilings.rehearsal, err = j.RehearseOn(ctx, facts, chosen.Hidden, rehearse.Options{})
	if err != nil {
		return nil, err
	}
	if refusal == nil {
		refusal = j.ceilings.rehearsal.Verdict(j.W)
	}
	if refusal != nil {
		return nil, refusal
	}
	return chosen, nil
}

// rehearseWritten rehearses a view on the runs that Publish has just written. With max_learned it
// makes a full rehearsal, and refuses a view that does not pass. Otherwise it starts a short one,
// which decides nothing and so can run while the view is flushed to the disk.
func (j *Job) rehearseWritten(ctx context.Context, v *model.View, facts *store.Facts) (<-chan *Rehearsal, error) {
	result := make(chan *Rehearsal, 1)
	if !j.HasCeilings() {
		go func() {
			// A rehearsal fails only if its context ends, and this one's work is bounded.
			r, _ := j.RehearseOn(context.WithoutCancel(ctx), facts, v.Hidden, rehearse.Short)
			result <- r
		}()
		return result, nil
	}
	r := j.ceilings.rehearsal
	if r == nil || !slices.Equal(r.Hidden, v.Hidden) || !slices.EqualFunc(r.sample, facts.Sample, slices.Equal) {
		var err error
		r, err = j.RehearseOn(ctx, facts, v.Hidden, rehearse.Options{})
		if err != nil {
			return nil, err
		}
	}
	result <- r
	return result, r.Verdict(j.W)
}

// publishedSample returns how many rows the rehearsal in Publish needs.
func (j *Job) publishedSample() int {
	if j.HasCeilings() {
		return rehearse.SampleRows(j.W)
	}
	return min(rehearse.Short.Rows, rehearse.SampleRows(j.W))
}

// PurchaseSummary is a model.Purchase as scripts see it.
type PurchaseSummary struct {
	Hidden   []string   `json:"hidden"`
	Cost     model.Cost `json:"cost"`
	For      string     `json:"for"`
	Unlinked bool       `json:"unlinked"`
	Before   float64    `json:"before"`
	After    float64    `json:"after"`
}

func summarizePurchases(w *model.Workflow, purchases []model.Purchase) []PurchaseSummary {
	var summaries []PurchaseSummary
	for _, p := range purchases {
		summaries = append(summaries, PurchaseSummary{
			Hidden:   p.Names,
			Cost:     p.Cost,
			For:      w.Items[p.For].Name,
			Unlinked: p.Unlinked,
			Before:   p.Before,
			After:    p.After,
		})
	}
	return summaries
}
