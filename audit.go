package scrim

import (
	"context"
	"slices"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/store/output"
)

// AuditOptions says which view to audit, and how. Fields may be added, so set them by name.
type AuditOptions struct {
	// Hide is the items that the view hides. If it is nil and there is no Plan, the runs
	// are taken as already redacted, and the view is what they show.
	Hide    []string
	Exact   bool   // count past the Γ required
	Lenient bool   // count as the paper's Definition 5 does
	Plan    string // the path of a saved plan or a certificate, in place of Hide
	// World, if set, is the path of a CSV file to write if the view is safe: runs with the
	// same visible cells, in which WorldStep answers differently. It holds private values.
	World     string
	WorldStep string // the first private step with a Γ above 1, if empty
	Force     bool   // replace an earlier World; an input is never replaced
}

// Findings is what an audit found in the runs.
type Findings struct {
	Verdict  string            // "safe", "unsafe" or "unknown"
	Steps    map[string]Bounds // by private step
	AlsoHide []string          // for an unsafe view, the cheapest further items found that make it safe
	Warnings []Warning

	Hidden   []string // the view that was audited, in order of name
	Rows     int64
	Redacted bool // the runs lack hidden values, and the bounds hold whatever those were
	// AlsoHideCost is the cost of AlsoHide, and AlsoHideOptimal says that nothing cheaper is enough.
	AlsoHideCost    float64
	AlsoHideOptimal bool
	Hint            string // what would settle an unknown verdict, or why there is no AlsoHide
	World           *World // set if another world was written
}

// Bounds is what is known of one private step's Γ. Counts saturate at 10^15, which is
// also AtMost where no upper bound was needed.
type Bounds struct {
	Required, AtLeast, AtMost int64
	// For an unsafe step, Leak is visible items that give it away whatever else is
	// hidden, and WeakestRow is a run that has at most AtMost candidates.
	Leak       []string
	WeakestRow int64

	Verdict     string // of this step alone
	LeakMinimal bool   // no item of Leak can be spared
	// For an unsafe step, RowsShort is how many rows fall short, and RowsUndecided how many more may.
	RowsShort, RowsUndecided int64
}

// World says where another world differs from the runs.
type World struct {
	Step string // which answers differently
	Row  int64  // a row in which it does
}

// Audit bounds each private step's Γ for any view of the runs. An unsafe view is no
// error: look at the verdict, which is "safe" only from a lower bound.
func (w *Workflow) Audit(ctx context.Context, o AuditOptions) (*Findings, error) {
	options := w.options
	if options.Scope == "" {
		options.Scope = model.Recorded
	}
	choice := release.Choice{Hide: o.Hide, Plan: o.Plan, KeepScope: true}
	return do(w, options, func(job *release.Job) (*Findings, error) {
		items, err := job.Chosen(choice)
		if err != nil {
			return nil, err
		}
		asked := release.AuditOptions{Exact: o.Exact, Lenient: o.Lenient}
		if choice.Given() {
			asked.Hidden = job.W.Set(items...)
		}
		step, err := o.worldStep(job.W)
		if err != nil {
			return nil, err
		}
		target := output.Target{Path: o.World, Force: o.Force}
		if o.World != "" {
			target.Protect = slices.Concat(job.Inputs(ctx), choice.Inputs())
			if err := target.Check(); err != nil {
				return nil, err
			}
		}
		audited, err := job.Audit(ctx, asked)
		if err != nil {
			return nil, err
		}
		findings := findingsOf(job.W, audited)
		if o.World == "" {
			return findings, nil
		}
		if audited.Verdict != audit.Safe {
			options.Source.Notify("no other world is written, as the view is not proved safe")
			return findings, nil
		}
		row, err := audited.WriteWorld(ctx, step, target)
		if err != nil {
			return nil, err
		}
		findings.World = &World{Step: job.W.Steps[step].Name, Row: row}
		return findings, nil
	})
}

// worldStep returns the step that is to answer differently in another world.
func (o AuditOptions) worldStep(w *model.Workflow) (int, error) {
	switch {
	case o.World == "" && o.WorldStep != "":
		return 0, diag.New("--step only chooses the step of another world").Hint("add --world with a file")
	case o.World == "":
		return 0, nil
	case o.World == output.Stdout:
		return 0, diag.New("a world holds private values, so it is not printed").Hint("give --world a file")
	}
	privates := w.Privates()
	if o.WorldStep == "" {
		return privates[max(0, slices.IndexFunc(privates, w.Protected))], nil
	}
	names := w.StepNames(privates)
	i := slices.Index(names, o.WorldStep)
	if i < 0 {
		return 0, diag.New("the workflow has no private step %q", o.WorldStep).
			Hint("%s", diag.Suggest(o.WorldStep, names))
	}
	return privates[i], nil
}

func findingsOf(w *model.Workflow, a *release.Audited) *Findings {
	f := &Findings{
		Verdict:  string(a.Verdict),
		Steps:    map[string]Bounds{},
		Warnings: warningsOf(a.Warnings),
		Hidden:   w.Names(a.Hidden.List()),
		Rows:     a.Rows,
		Redacted: a.Redacted,
		Hint:     a.Doubt,
	}
	slices.Sort(f.Hidden)
	for _, p := range w.Privates() {
		f.Steps[w.Steps[p].Name] = boundsOf(w, a, p)
	}
	switch {
	case a.Repair != nil:
		f.AlsoHide = w.Names(a.Hidden.Complement().Among(a.Repair.Hidden.List()))
		f.AlsoHideCost = a.Repair.Cost.Float()
		f.AlsoHideOptimal = a.Repair.Optimal
	case a.Conflict != nil:
		f.Hint = "hiding more does not help, as " + diag.Flatten(a.Conflict)[0].Message
	case a.Verdict == audit.Unsafe:
		f.Hint = "no further items to hide were proved enough; scrim plan --scope recorded says why"
	}
	f.Hint = reword(f.Hint)
	return f
}

func boundsOf(w *model.Workflow, a *release.Audited, step int) Bounds {
	found := a.Steps[step]
	b := Bounds{
		Required: int64(found.Required),
		AtLeast:  int64(found.AtLeast),
		AtMost:   int64(found.AtMost),
		Verdict:  string(found.Verdict()),
	}
	if leak, ok := a.Leaks[step]; ok {
		b.Leak = w.Names(leak.Items)
		b.LeakMinimal = leak.Minimal
		b.WeakestRow = found.Weakest
		b.RowsShort = found.Short
		b.RowsUndecided = found.Doubtful
	}
	return b
}
