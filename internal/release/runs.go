package release

import (
	"context"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
)

// runs is an open source, with what the last pass over it found.
type runs struct {
	source    store.Source
	need      store.Need // what facts has
	facts     *store.Facts
	noGaps    bool // lookForGaps has passed
	announced bool // the user has been told which columns are left out

	formulasChecked bool
	unread          unreadParts
}

// Close lets go of the runs.
func (j *Job) Close() error {
	if j.runs.source == nil {
		return nil
	}
	return j.runs.source.Close()
}

// HasRuns reports whether any runs were named.
func (j *Job) HasRuns() bool { return len(j.Runs) > 0 }

// Open returns the runs.
func (j *Job) Open(ctx context.Context) (store.Source, error) {
	if j.runs.source == nil {
		source, err := store.Open(ctx, j.Runs, j.Source)
		if err != nil {
			return nil, err
		}
		j.runs.source = source
	}
	return j.runs.source, nil
}

// notOnDisk reports whether a location is a stream or a database.
func notOnDisk(location string) bool { return location == store.Stream || store.IsURL(location) }

// Inputs returns the files that the job reads, which no output may replace.
func (j *Job) Inputs(ctx context.Context) []string {
	named := slices.DeleteFunc(slices.Concat(j.W.Runs, j.Runs), notOnDisk)
	paths := slices.Concat(j.W.Files, j.After, named)
	if j.runs.source != nil || j.HasRuns() && !notOnDisk(j.Runs[0]) {
		// A job that needs no runs may name ones that are not there.
		if source, err := j.Open(ctx); err == nil {
			paths = append(paths, source.Paths()...)
		}
	}
	return paths
}

// Facts validates the runs and returns at least what is needed of them. They are read
// again only if an earlier pass did not collect it.
func (j *Job) Facts(ctx context.Context, need store.Need) (*store.Facts, error) {
	r := j.runs
	need.Observe = j.W.DoubtfulItems()
	if r.facts != nil && r.need.Redacted == need.Redacted {
		counted := j.W.Set(r.need.Count...)
		if counted.Has(need.Count...) && (r.need.Runs || !need.Runs) && r.need.Sample >= need.Sample {
			return r.facts, nil
		}
		counted.Add(need.Count...)
		need.Count = counted.List()
		need.Runs = need.Runs || r.need.Runs
		need.Sample = max(need.Sample, r.need.Sample)
	}
	source, err := j.Open(ctx)
	if err != nil {
		return nil, err
	}
	if err := j.checkFormulas(ctx, source); err != nil {
		return nil, err
	}
	facts, err := source.Check(ctx, j.W, need)
	if err != nil {
		return nil, err
	}
	if err := j.settleDoubts(ctx, facts, need); err != nil {
		return nil, err
	}
	r.need = need
	r.facts = facts
	r.announce(facts, j.Source)
	return facts, nil
}

// proofNeed returns what a proof in a scope needs to know of the runs.
func proofNeed(w *model.Workflow, scope model.Scope) store.Need {
	return store.Need{Count: w.Uncounted(), Runs: scope == model.Recorded, Observe: w.DoubtfulItems()}
}

// proofFacts returns what a proof in a scope rests on. It reads no runs where the
// proof needs none, or there are none.
func (j *Job) proofFacts(ctx context.Context, scope model.Scope) (*store.Facts, error) {
	need := proofNeed(j.W, scope)
	if need.Runs || len(need.Count) > 0 && j.HasRuns() {
		return j.Facts(ctx, need)
	}
	return &store.Facts{}, j.lookForGaps(ctx)
}

// announce says, once, which columns are never published.
func (r *runs) announce(facts *store.Facts, o store.Options) {
	if len(facts.Unnamed) > 0 && !r.announced {
		r.announced = true
		o.Notify("columns that the workflow does not name are never published: %s", diag.Some(facts.Unnamed, 20))
	}
}
