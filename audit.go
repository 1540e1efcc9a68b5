package scrim

import (
	"context"

	"github.com/scrim/scrim/internal/release"
)

// AuditOptions says which view to audit, and how. Fields may be added, so set them by name.
type AuditOptions struct {
	// Hide is the items that the view hides. If it is nil, the runs are taken as already
	// redacted, and the view is what they show.
	Hide    []string
	Exact   bool // count past the Γ required
	Lenient bool // count as the paper's Definition 5 does
}

// Findings is what an audit found in the runs.
type Findings struct {
	Verdict  string            // "safe", "unsafe" or "unknown"
	Steps    map[string]Bounds // by private step
	AlsoHide []string          // for an unsafe view, the cheapest further items found that make it safe
	Warnings []Warning
}

// Bounds is what is known of one private step's Γ. Counts saturate at 10^15, which is
// also AtMost where no upper bound was needed.
type Bounds struct {
	Required, AtLeast, AtMost int64
	// For an unsafe step, Leak is visible items that give it away whatever else is
	// hidden, and WeakestRow is a run that has at most AtMost candidates.
	Leak       []string
	WeakestRow int64
}

// Audit bounds each private step's Γ for any view of the runs. An unsafe view is no
// error: look at the verdict, which is "safe" only from a lower bound.
func (w *Workflow) Audit(ctx context.Context, o AuditOptions) (*Findings, error) {
	return do(w, w.options, func(job *release.Job) (*Findings, error) {
		items, err := job.W.Resolve(o.Hide)
		if err != nil {
			return nil, err
		}
		asked := release.AuditOptions{Exact: o.Exact, Lenient: o.Lenient}
		if o.Hide != nil {
			asked.Hidden = job.W.Set(items...)
		}
		a, err := job.Audit(ctx, asked)
		if err != nil {
			return nil, err
		}
		f := &Findings{Verdict: string(a.Verdict), Steps: map[string]Bounds{}, Warnings: warningsOf(a.Warnings)}
		for _, p := range job.W.Privates() {
			b := Bounds{Required: int64(a.Steps[p].Required), AtLeast: int64(a.Steps[p].AtLeast), AtMost: int64(a.Steps[p].AtMost)}
			if leak, unsafe := a.Leaks[p]; unsafe {
				b.Leak, b.WeakestRow = job.W.Names(leak.Items), a.Steps[p].Weakest
			}
			f.Steps[job.W.Steps[p].Name] = b
		}
		if a.Repair != nil {
			f.AlsoHide = job.W.Names(a.Hidden.Complement().Among(a.Repair.Hidden.List()))
		}
		return f, nil
	})
}
