// Package scrim publishes a workflow's runs without giving away its proprietary steps.
//
// Start with [Load], and call [Workflow.Publish]. It finds the cheapest set of items to
// hide, proves that every private step keeps at least Γ possible outputs for each input,
// checks every run, and writes the view with a certificate that [Workflow.Verify] checks.
// [Workflow.Plan] stops before writing, and [Workflow.Audit] measures any view.
//
// The guarantee counts candidates. It trusts the workflow file's steps and domains, and
// assumes an observer who knows nothing of a private step and cannot run it.
// docs/guarantee.md has its limits; docs/workflow-file.md describes the file.
//
// Runs may be in CSV or TSV files. For more, import the packages formats, databases
// and provenance of this module for their effect.
//
// No error, notice or warning holds a cell of the runs.
package scrim

import (
	"context"
	"time"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
)

// Use [errors.Is] to tell these verdicts from bad input.
var (
	// ErrUnsafe says that a view is not proved safe or is not the one certified, or that no safe view exists.
	ErrUnsafe = diag.ErrUnsafe
	// ErrUndecided says that the limits were reached with no answer either way.
	ErrUndecided = diag.ErrUndecided
)

// Scope is the runs that a view is safe for.
type Scope string

const (
	Future   Scope = "future"   // any runs over the declared domains, those not yet made included
	Recorded Scope = "recorded" // the runs given, and only those
)

// Options changes what is asked of a workflow. Its zero value asks what the file does,
// for all future runs. Fields may be added, so set them by name.
type Options struct {
	Runs      []string      // files, folders, globs or a URL, in place of the file's runs
	Gamma     int64         // in place of the file's default
	Scope     Scope         // Future if empty
	Rules     []string      // use only these: "downstream", "closure", "coarsening", "standalone"
	TimeLimit time.Duration // of each search; 30 seconds if zero
	After     []string      // certificates of earlier releases, whose items count as visible
	Reading   Reading
	// Notice, if set, is told what the program would print as a note. It may be called
	// from several goroutines.
	Notice func(message string)
}

// Reading settles how to read the runs, where their files do not. Each field is the
// program's flag of the same name, which docs/runs.md describes.
type Reading struct {
	Format, Table, Encoding, Delimiter, Decimal, Dates string
	TrailingSeparator, TrustQuotes, SkipBadRows        bool
}

// Workflow is a valid workflow file. It is safe for concurrent use. Its methods read the
// runs anew at each call, and only if they need them.
type Workflow struct {
	w       *model.Workflow
	options release.Options
}

// Load reads a workflow file. Its error lists all of the file's problems, each with its line and a remedy.
func Load(ctx context.Context, path string, o Options) (*Workflow, error) {
	if o.Gamma < 0 || o.Gamma > int64(value.Many) || o.TimeLimit < 0 {
		return nil, diag.New("Options.Gamma must be from 1 to 10^15, and Options.TimeLimit above zero").Hint("leave either zero for its default")
	}
	rules, err := model.ParseRules(o.Rules)
	if err != nil {
		return nil, err
	}
	reading := table.Options{Reading: table.Reading(o.Reading), Notice: o.Notice}
	if err := reading.Validate(); err != nil {
		return nil, err
	}
	w, err := release.Load(ctx, path, value.Count(o.Gamma), reading)
	if err != nil {
		return nil, err
	}
	return &Workflow{w, release.Options{
		Runs: o.Runs, Scope: model.Scope(o.Scope), Rules: rules, TimeLimit: o.TimeLimit, After: o.After,
		Source: store.Options{Options: reading},
	}}, nil
}

// do runs some work on a job of its own.
func do[T any](w *Workflow, o release.Options, work func(*release.Job) (T, error)) (none T, err error) {
	job, err := release.New(w.w, o)
	if err != nil {
		return none, err
	}
	defer job.Close()
	return work(job)
}

// Check holds every run against the workflow, and returns how many there are.
func (w *Workflow) Check(ctx context.Context) (runs int64, err error) {
	return do(w, w.options, func(job *release.Job) (int64, error) {
		facts, err := job.Facts(ctx, store.Need{})
		if err != nil {
			return 0, err
		}
		return facts.Rows, nil
	})
}
