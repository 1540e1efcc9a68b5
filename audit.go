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
	// Unrelated names the columns of a redacted table that the workflow does not name, and that have nothing
	// to do with the hidden items. While there are other such columns, the verdict is never "safe".
	Unrelated []string
	// Decided, if set, is called as soon as the verdict is "safe" or "unsafe", before the search for
	// evidence. Only the Verdict, Hidden, Banded, Rows and Redacted of its findings are filled in.
	Decided func(*Findings)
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

	// Items has every item with a demand of its own, and every private output that is a number.
	Items        map[string]ItemBounds
	Banded       map[string]Bands // those of Hidden that are published in bands
	ShownOutputs []string         // the outputs of private steps that the view shows in full, in order of name
	// UnplacedColumns is how many columns of a redacted table are neither an item's nor Unrelated.
	UnplacedColumns int
}

// Bounds is what is known of the Γ of one private step or item. Counts saturate at 10^15, which is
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

// ItemBounds is what is known of one private output or secret input.
type ItemBounds struct {
	Gamma  *Bounds       // nil unless the item has a gamma of its own
	Spread *SpreadBounds // nil unless its values are numbers
}

// SpreadBounds is what is known of how far apart an item's lowest and highest candidates lie, for the input
// where they are closest. The other fields are as in Bounds, and are empty where no spread is asked.
type SpreadBounds struct {
	// Required is 0 where no spread is asked. AtMost is +Inf where no upper bound was needed or found.
	Required, AtLeast, AtMost float64
	Relative                  bool // the three are percentages

	Verdict                  string
	Leak                     []string
	LeakMinimal              bool
	WeakestRow               int64
	RowsShort, RowsUndecided int64
}

// World says where another world differs from the runs.
type World struct {
	Step string // which answers differently
	Row  int64  // a row in which it does
}

// Audit bounds each private step's Γ, and each demand on an item, for any view of the runs. An unsafe view is no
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
		asked := release.AuditOptions{Exact: o.Exact, Lenient: o.Lenient, Unrelated: o.Unrelated}
		if o.Decided != nil {
			asked.Decided = func(a *release.Audited) { o.Decided(verdictOf(job.W, a)) }
		}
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

// DemandedItems returns the names of the items that have a gamma or a spread of their own, in order of name.
func (w *Workflow) DemandedItems() []string {
	demanded := w.w.Set()
	for _, d := range w.w.ItemDemands() {
		demanded.Add(d.Item)
	}
	return w.w.SortedNames(demanded.List())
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
	if len(privates) == 0 {
		return 0, diag.New("the workflow has no private step or secret input to answer differently").
			Hint("leave out --world")
	}
	if o.WorldStep == "" {
		return privates[max(0, slices.IndexFunc(privates, w.Protected))], nil
	}
	names := w.StepNames(privates)
	for i, step := range privates {
		if w.Steps[step].Secret { // A secret input goes by its own name.
			names[i] = w.Items[w.Steps[step].Outputs[0]].Name
		}
	}
	i := slices.Index(names, o.WorldStep)
	if i < 0 {
		return 0, diag.New("the workflow has no private step %q", o.WorldStep).
			Hint("%s", diag.Suggest(o.WorldStep, names))
	}
	return privates[i], nil
}

func verdictOf(w *model.Workflow, a *release.Audited) *Findings {
	f := &Findings{
		Verdict:  string(a.Verdict),
		Hidden:   w.SortedNames(w.WithoutLevels(a.Hidden.List())),
		Rows:     a.Rows,
		Redacted: a.Redacted,
	}
	f.Banded = bandsOf(release.SummarizeBands(w, a.Hidden))
	return f
}

func findingsOf(w *model.Workflow, a *release.Audited) *Findings {
	f := verdictOf(w, a)
	f.Steps = map[string]Bounds{}
	f.Items = map[string]ItemBounds{}
	f.ShownOutputs = w.SortedNames(w.ShownOutputs(a.Hidden))
	f.UnplacedColumns = a.Unplaced
	f.Warnings = warningsOf(a.Warnings)
	f.Hint = a.Doubt
	for _, b := range a.Spreads {
		f.Items[w.Items[b.Demand.Item].Name] = ItemBounds{Spread: &SpreadBounds{AtLeast: b.AtLeast, AtMost: b.AtMost}}
	}
	for i := range a.Bounds {
		f.addDemand(w, a, i)
	}
	switch {
	case a.Repair != nil:
		already := w.SpellHidden(a.Hidden)
		f.AlsoHide = slices.DeleteFunc(w.SpellHidden(a.Repair.Hidden), func(name string) bool {
			_, found := slices.BinarySearch(already, name)
			return found
		})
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

// addDemand files the bounds on one demand under its step or its item.
func (f *Findings) addDemand(w *model.Workflow, a *release.Audited, demand int) {
	found := a.Bounds[demand]
	d := found.Demand
	b := Bounds{Verdict: string(found.Verdict())}
	if leak, ok := a.Leaks[demand]; ok {
		b.Leak = w.Names(leak.Items)
		b.LeakMinimal = leak.Minimal
		b.WeakestRow = found.Weakest
		b.RowsShort = found.Short
		b.RowsUndecided = found.Doubtful
	}
	if !d.OnSpread() {
		b.Required = int64(d.Gamma)
		b.AtLeast = int64(found.AtLeast)
		b.AtMost = int64(found.AtMost)
	}
	if d.Item == model.Joint {
		if !w.Steps[d.Step].Secret {
			f.Steps[w.Steps[d.Step].Name] = b
		}
		return
	}
	item := f.Items[w.Items[d.Item].Name]
	if d.OnSpread() {
		item.Spread = &SpreadBounds{
			Required:      d.Spread.Width,
			AtLeast:       found.AtLeast,
			AtMost:        found.AtMost,
			Relative:      d.Spread.Relative,
			Verdict:       b.Verdict,
			Leak:          b.Leak,
			LeakMinimal:   b.LeakMinimal,
			WeakestRow:    b.WeakestRow,
			RowsShort:     b.RowsShort,
			RowsUndecided: b.RowsUndecided,
		}
	} else {
		item.Gamma = &b
	}
	f.Items[w.Items[d.Item].Name] = item
}
