// Package scrim publishes a workflow's runs without giving away its proprietary steps.
//
// Start with [Load], and call [Workflow.Publish]. It finds the cheapest set of items to
// hide, proves that every private step keeps at least Γ possible outputs for each input,
// checks every run, and writes the view with a certificate that [Workflow.Verify] checks.
// [Workflow.Plan] stops before writing, and [Workflow.Audit] measures any view.
//
// The guarantee counts candidates. It trusts the workflow file's steps and domains, and
// assumes an observer who knows nothing of a private step and cannot run it.
// docs/guarantee.md has its limits, docs/workflow-file.md describes the file, and
// docs/library.md is a guide to this package.
//
// [Read], [LoadFS], [Workflow.WithRuns] and Output.Writer do the same without files.
//
// Runs may be in CSV or TSV files. For more, import the packages formats, databases
// and provenance of this module for their effect.
//
// Errors are of type [ErrorList], except those of a context that has ended. No error,
// notice or warning holds a cell of the runs.
package scrim

import (
	"slices"
	"time"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/release/bridge"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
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
	Scope     Scope         // if empty, that of a saved plan, or else Future
	Rules     []string      // use only these: "downstream", "closure", "coarsening", "standalone"
	TimeLimit time.Duration // of each search; 30 seconds if zero
	After     []string      // certificates of earlier releases, whose items count as visible
	Reading   Reading
	// Notice, if set, is told what the program would print as a note. It may be called
	// from several goroutines.
	Notice func(message string)
	// Progress, if set, is told how far a pass over the runs has come. The total is 0 if
	// it is unknown. It may be called from several goroutines.
	Progress func(task string, done, total int64)
}

// Reading settles how to read the runs, where their files do not. Each field is the
// program's flag of the same name, which docs/runs.md describes. A field that is left
// empty takes what the workflow file says under reading:.
type Reading struct {
	Format, Table, Encoding, Delimiter, Decimal, Dates string
	TrailingSeparator, TrustQuotes, SkipBadRows        bool
	// MaxBadShare is the share of the rows that SkipBadRows may leave out, such as "20%" or "0.2".
	// Empty means 5%, or two rows of a short table. With more bad rows, the model is taken to be wrong.
	MaxBadShare string

	// Range is the cells of a workbook's table, from its header on, such as "A3:J123".
	Range string
	// CheckFormulas compares a workbook's formulas with the workflow's steps. The workbook must be a file on disk.
	CheckFormulas bool
}

// settle checks the options, and returns them as a job takes them.
func (o Options) settle() (release.Options, error) {
	if o.Gamma < 0 || o.Gamma > int64(value.Many) || o.TimeLimit < 0 {
		return release.Options{}, diag.New("Options.Gamma must be from 1 to 10^15, and Options.TimeLimit above zero").
			Hint("leave either zero for its default")
	}
	rules, err := model.ParseRules(o.Rules)
	if err != nil {
		return release.Options{}, err
	}
	reading := table.Options{Reading: table.Reading(o.Reading)}
	if err := reading.Validate(); err != nil {
		return release.Options{}, err
	}
	if o.Notice != nil {
		reading.Notice = func(message string) { o.Notice(reword(message)) }
	}
	return release.Options{
		Runs:      o.Runs,
		Scope:     model.Scope(o.Scope),
		Rules:     rules,
		TimeLimit: o.TimeLimit,
		After:     o.After,
		Source:    store.Options{Options: reading, Progress: o.Progress},
	}, nil
}

// Workflow is a valid workflow file. It is safe for concurrent use. Its methods read the
// runs anew at each call, and only if they need them.
type Workflow struct {
	w       *model.Workflow
	options release.Options
	// input, if set, gives one call its stream of runs, and a function that ends its use.
	input func() (*store.Input, func(), error)
}

// Name returns the workflow's name.
func (w *Workflow) Name() string { return w.w.Name }

// Items returns the names of the workflow's items.
func (w *Workflow) Items() []string {
	return w.w.Names(w.w.WithoutLevels(w.w.Set().Complement().List()))
}

// Steps returns the names of the workflow's steps. Each comes after those that it reads from.
func (w *Workflow) Steps() []string {
	names := make([]string, 0, len(w.w.Steps))
	for s := range w.w.Steps {
		if !w.w.IsBandStep(s) {
			names = append(names, w.w.Steps[s].Name)
		}
	}
	return names
}

// PrivateSteps returns the names of the private steps, in the order of [Workflow.Steps].
func (w *Workflow) PrivateSteps() []string {
	standsForSecret := func(step int) bool { return w.w.Steps[step].Secret }
	return w.w.StepNames(slices.DeleteFunc(w.w.Privates(), standsForSecret))
}

// HasRuns reports whether the workflow file or the options name any runs.
func (w *Workflow) HasRuns() bool { return len(w.options.Runs) > 0 || len(w.w.Runs) > 0 }

// choice names a view by its hidden items or by a saved plan.
func (w *Workflow) choice(hide []string, plan string) release.Choice {
	return release.Choice{Hide: hide, Plan: plan, KeepScope: w.options.Scope != ""}
}

// do runs some work on a job of its own, and gives its error the library's types.
func do[T any](w *Workflow, o release.Options, work func(*release.Job) (*T, error)) (*T, error) {
	if w.input != nil {
		input, done, err := w.input()
		if err != nil {
			return nil, errorOf(err)
		}
		defer done()
		o.Source.Input = input
	}
	job, err := release.New(w.w, o)
	if err != nil {
		return nil, errorOf(err)
	}
	defer job.Close()
	result, err := work(job)
	return result, withImportHint(errorOf(err), job.Runs)
}

func init() {
	bridge.Job = func(workflow any) (*release.Job, error) {
		w := workflow.(*Workflow)
		return release.New(w.w, w.options)
	}
	bridge.Summary = func(view any) release.Summary { return view.(*View).summary }
	bridge.Error = errorOf
}
