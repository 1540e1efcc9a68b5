// Package release does Scrim's jobs from end to end, for the program and the
// library alike. No view leaves it without passing the proof checker.
package release

import (
	"context"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/files"
	"github.com/scrim/scrim/internal/table"
)

// DefaultTimeLimit is how long a search may take unless the user says otherwise.
const DefaultTimeLimit = 30 * time.Second

// Load reads a workflow file. A gamma above zero replaces the file's default.
func Load(ctx context.Context, path string, gamma value.Count, o table.Options) (*model.Workflow, error) {
	return spec.Load(path, spec.Options{Gamma: gamma, ReadTable: files.LookupReader(ctx, o)})
}

// Options is what the user asked for.
type Options struct {
	Runs  []string // replaces the workflow file's
	Scope model.Scope
	Rules model.Rules
	// TimeLimit bounds each search, not the reading of runs. Zero means DefaultTimeLimit.
	TimeLimit time.Duration
	Source    store.Options
	After     []string // the certificates of earlier releases, whose items count as visible
}

// Job is a workflow with its runs, which are opened when first needed. It is not
// safe for concurrent use.
type Job struct {
	W *model.Workflow
	Options
	runs    *runs
	earlier []*earlier
}

// runs is shared by a job and its variants.
type runs struct {
	source    store.Source
	need      store.Need // what facts has
	facts     *store.Facts
	announced bool // the columns that are left out
}

// New starts a job. The caller must Close it.
func New(w *model.Workflow, o Options) (*Job, error) {
	if len(o.Runs) == 0 {
		o.Runs = w.Runs
	}
	if o.TimeLimit == 0 {
		o.TimeLimit = DefaultTimeLimit
	}
	switch o.Scope {
	case "":
		o.Scope = model.Future
	case model.Future, model.Recorded:
	default:
		return nil, diag.New("there is no scope %q", o.Scope).Hint("choose future, for any runs, or recorded, for these runs only")
	}
	if o.Scope == model.Future && slices.Contains(o.Rules, model.Standalone) {
		return nil, diag.New("the standalone rule holds only for recorded runs").Hint("add --scope recorded, or choose another rule")
	}
	earlier, err := readEarlier(w, o.After)
	if err != nil {
		return nil, err
	}
	return &Job{w, o, &runs{}, earlier}, nil
}

// With returns a job on the same runs with other demands. w is j.W, or a Clone of
// it. The variant is closed with j.
func (j *Job) With(w *model.Workflow, scope model.Scope, rules model.Rules) *Job {
	v := *j
	v.W, v.Scope, v.Rules = w, scope, rules
	return &v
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
		src, err := store.Open(ctx, j.Runs, j.Source)
		if err != nil {
			return nil, err
		}
		j.runs.source = src
	}
	return j.runs.source, nil
}

// Inputs returns the files that the job reads, which no output may replace.
func (j *Job) Inputs(ctx context.Context) []string {
	paths := slices.Concat(j.W.Files, j.After, slices.DeleteFunc(slices.Concat(j.W.Runs, j.Runs), func(l string) bool { return l == "-" || store.IsURL(l) }))
	if j.runs.source != nil || j.HasRuns() && j.Runs[0] != "-" && !store.IsURL(j.Runs[0]) {
		if src, err := j.Open(ctx); err == nil { // a job that needs no runs may name ones that are not there
			paths = append(paths, src.Paths()...)
		}
	}
	return paths
}

// Facts checks the runs and returns at least what is needed of them. They are read
// again only if an earlier pass did not collect it.
func (j *Job) Facts(ctx context.Context, need store.Need) (*store.Facts, error) {
	r := j.runs
	if j.W.Untried() != nil {
		need.Sample = max(need.Sample, triedRows)
	}
	counted := j.W.Set(r.need.Count...)
	if r.facts != nil && r.need.Redacted == need.Redacted {
		if counted.Has(need.Count...) && (r.need.Runs || !need.Runs) && r.need.Sample >= need.Sample {
			return r.facts, nil
		}
		counted.Add(need.Count...)
		need.Count, need.Runs, need.Sample = counted.List(), need.Runs || r.need.Runs, max(need.Sample, r.need.Sample)
	}
	src, err := j.Open(ctx)
	if err != nil {
		return nil, err
	}
	facts, err := src.Check(ctx, j.W, need)
	if err == nil {
		err = j.findGaps(facts)
	}
	if err != nil {
		return nil, err
	}
	r.need, r.facts = need, facts
	j.announce(facts)
	return facts, nil
}

// triedRows is how many of the first rows findGaps looks at.
const triedRows = 1000

// findGaps tries on the runs those public expressions that the workflow file alone
// could not show to be whole.
func (j *Job) findGaps(facts *store.Facts) error {
	var problems diag.List
	for _, u := range j.W.Untried() {
		if e := u.Try(j.W, facts.Sample[:min(len(facts.Sample), triedRows)], facts.Absent); e != nil {
			problems.Add(e)
		}
	}
	return problems.Err()
}

// announce says, once, which columns are never published.
func (j *Job) announce(facts *store.Facts) {
	if len(facts.Unnamed) > 0 && !j.runs.announced {
		j.runs.announced = true
		j.Source.Notify("columns that the workflow does not name are never published: %s", diag.Some(facts.Unnamed, 20))
	}
}

// Limited returns a context that ends at the time limit.
func (j *Job) Limited(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, j.TimeLimit)
}
