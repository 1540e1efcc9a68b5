// Package release puts Scrim's stages in order: read, validate, plan, prove, project and write.
// It decides nothing itself. The search is in package plan, and the verdict comes from package proof.
package release

import (
	"context"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan/rule"
	"github.com/scrim/scrim/internal/proof"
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
	// Publishing says that any view which is found will go through Publish. The search for gaps in the
	// runs is then left to that pass over them, to spare one before it.
	Publishing bool

	earlier history
	// The job shares these with its variants.
	runs  *runs
	cache *rule.Cache
	// latest is the view that Plan or Judge proved last. It spares Publish a search for the same worlds.
	latest   *proof.View
	ceilings ceilingWork
}

// New starts a job. The caller must Close it.
func New(w *model.Workflow, o Options) (*Job, error) {
	if len(o.Runs) == 0 {
		o.Runs = w.Runs
	}
	o.Source.Reading = o.Source.Reading.Or(spec.StoredReading(w))
	if o.TimeLimit == 0 {
		o.TimeLimit = DefaultTimeLimit
	}
	switch o.Scope {
	case "":
		o.Scope = model.Future
	case model.Future, model.Recorded:
	default:
		return nil, diag.New("there is no scope %q", o.Scope).
			Hint("choose future, for any runs, or recorded, for these runs only")
	}
	if o.Scope == model.Future && slices.Contains(o.Rules, model.Standalone) {
		return nil, diag.New("the standalone rule holds only for recorded runs").
			Hint("add --scope recorded, or choose another rule")
	}
	earlier, err := readHistory(w, o.After)
	if err != nil {
		return nil, err
	}
	w, err = earlier.keepPromises(w, o.Source)
	if err != nil {
		return nil, err
	}
	opened := &runs{}
	o.Source.Unread = opened.unread.add
	return &Job{W: w, Options: o, earlier: earlier, runs: opened, cache: &rule.Cache{}}, nil
}

// With returns a job on the same runs with other demands. w is j.W, or a Clone of
// it. The variant is closed with j.
func (j *Job) With(w *model.Workflow, scope model.Scope, rules model.Rules) *Job {
	variant := *j
	variant.W = w
	variant.Scope = scope
	variant.Rules = rules
	variant.latest = nil
	variant.ceilings = ceilingWork{}
	return &variant
}

// Limited returns a context that ends at the time limit.
func (j *Job) Limited(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, j.TimeLimit)
}
