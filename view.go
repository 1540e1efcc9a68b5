package scrim

import (
	"context"
	"encoding/json"
	"io"
	"slices"
	"sync"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/explain"
	"github.com/scrim/scrim/internal/release"
)

// View is a set of hidden items that is proved safe.
type View struct {
	Scope  Scope
	Hidden []string // in order of name, those marked show: never included
	Never  []string // those marked show: never, which add nothing to the cost
	// Banded has the hidden items that are published in bands, in place of their exact values.
	Banded map[string]Bands
	Cost   float64
	// LowerBound is a cost that no view of the kinds searched is below. Optimal says
	// that it is Cost. Both are zero for a view that was not searched for.
	LowerBound float64
	Optimal    bool
	// Gap, if set, says why more time would not prove the view cheapest, and what would.
	Gap   string
	Steps map[string]Proof // by private step
	// Items has every item with a demand of its own, and every private output that is a number.
	Items map[string]ItemProof
	// ShownOutputs is the outputs of private steps that are published in full, in order of name.
	// A step's Γ counts its outputs together, so only a demand on an output itself rules that out.
	ShownOutputs []string
	Purchases    []Purchase // what is hidden to meet max_learned

	w       *model.Workflow
	view    *model.View
	summary release.Summary
	reasons func() *explain.Reasons
}

// Bands says how an item is published in place of its exact value.
type Bands struct {
	Column string // the item's name, followed by _band
	Bands  int    // how many there are
	// Level is their width, or the level's number in a hierarchy. [Workflow.Prove] and the
	// option Hide name the level as in "score:50".
	Level string
}

func bandsOf(summaries map[string]release.BandSummary) map[string]Bands {
	banded := make(map[string]Bands, len(summaries))
	for name, summary := range summaries {
		banded[name] = Bands(summary)
	}
	return banded
}

// Proof is what a view proves for one private step. Counts saturate at 10^15.
type Proof struct {
	Required, AtLeast int64
	Rule              string
}

// ItemProof is what a view proves for one private output or secret input.
type ItemProof struct {
	Gamma  *Proof       // nil unless the item has a gamma of its own
	Spread *SpreadProof // nil unless its values are numbers
}

// SpreadProof says how far apart an item's lowest and highest candidates lie, for every input.
type SpreadProof struct {
	// Required is 0 where no spread is asked. Relative says that it and AtLeast are percentages.
	Required, AtLeast float64
	Relative          bool
	Width             float64 // the spread proved, in the item's own units
	Rule              string  // empty where no spread is asked
}

func proofOf(s release.StepSummary) Proof {
	return Proof{Required: int64(s.Required), AtLeast: int64(s.AtLeast), Rule: string(s.Rule)}
}

func itemProofOf(s release.ItemSummary) ItemProof {
	var item ItemProof
	if s.Gamma != nil {
		item.Gamma = new(proofOf(*s.Gamma))
	}
	if s.Spread != nil {
		item.Spread = &SpreadProof{
			Required: s.Spread.Required,
			AtLeast:  s.Spread.AtLeast,
			Relative: s.Spread.Relative,
			Width:    s.Spread.Width,
			Rule:     string(s.Spread.Rule),
		}
	}
	return item
}

// viewOf copies a view's summary. A fact that is added to release.Summary is saved in
// plans and printed as JSON with no more work. It needs only its field in View and its
// line here, and a test fails until it has them.
func viewOf(job *release.Job, v *model.View) *View {
	w := job.W
	s := job.Summarize(v)
	view := &View{
		Scope:        Scope(s.Scope),
		Hidden:       slices.Clone(s.Hidden),
		Never:        slices.Clone(s.Never),
		Banded:       bandsOf(s.Banded),
		Cost:         s.Cost.Float(),
		LowerBound:   s.LowerBound.Float(),
		Optimal:      s.Optimal,
		Gap:          reword(s.Gap),
		Purchases:    purchasesOf(s.Purchases),
		Steps:        make(map[string]Proof, len(s.Steps)),
		Items:        make(map[string]ItemProof, len(s.Items)),
		ShownOutputs: slices.Clone(s.ShownOutputs),
		w:            w,
		view:         v,
		summary:      s,
		reasons:      sync.OnceValue(func() *explain.Reasons { return explain.New(w, v) }),
	}
	for name, step := range s.Steps {
		view.Steps[name] = proofOf(step)
	}
	for name, item := range s.Items {
		view.Items[name] = itemProofOf(item)
	}
	return view
}

// Why says in plain words why an item is hidden, or visible. It is empty for a name
// that the workflow does not have.
func (v *View) Why(item string) string {
	if v.w == nil {
		return ""
	}
	it, ok := v.w.Item(item)
	if !ok {
		return ""
	}
	return v.reasons().Of(it).Text
}

// HiddenItem is one item that a view hides.
type HiddenItem struct {
	Name string
	Cost float64 // what it adds to the view's cost
}

// Itemized lists the hidden items in the order in which the workflow makes them.
func (v *View) Itemized() []HiddenItem {
	if v.w == nil {
		return nil
	}
	items := v.w.WithoutLevels(v.view.Hidden.List())
	slices.SortStableFunc(items, func(a, b int) int { return v.w.Items[a].Producer - v.w.Items[b].Producer })
	list := make([]HiddenItem, len(items))
	for i, it := range items {
		list[i] = HiddenItem{Name: v.w.Items[it].Name, Cost: v.w.PriceIn(it, v.view.Hidden).Float()}
	}
	return list
}

// Save writes the view as a plan, which [Output] and [AuditOptions] can name later. It
// writes the view as it was proved, whatever has been done to its fields since. A plan is
// for the workflow's owner, as its counts may come from hidden values.
func (v *View) Save(to io.Writer) error {
	if v.w == nil {
		return errorOf(diag.New("this view was not made by a workflow").Hint("get one from Workflow.Plan"))
	}
	encoder := json.NewEncoder(to)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return errorOf(encoder.Encode(v.summary))
}

// Plan returns the cheapest safe view. At the time limit, or when ctx ends, it returns
// the best that it has. If there is no safe view, the error is an [ErrUnsafe], and its
// [Error] has the [Conflict].
//
// If the workflow sets max_learned, Plan reads the runs, and hides more until the view passes its
// rehearsal. See [Workflow.Rehearse].
func (w *Workflow) Plan(ctx context.Context) (*View, error) {
	return w.choose(ctx, release.Choice{})
}

// Prove returns the view that hides the given items, if it is proved safe and meets any max_learned.
// An item is hidden with all its bands, unless a level is named to be published, as in "score:50".
func (w *Workflow) Prove(ctx context.Context, hidden ...string) (*View, error) {
	return w.choose(ctx, release.Choice{Hide: append([]string{}, hidden...)})
}

func (w *Workflow) choose(ctx context.Context, choice release.Choice) (*View, error) {
	return do(w, w.options, func(job *release.Job) (*View, error) {
		v, err := job.Choose(ctx, choice)
		if err != nil {
			return nil, err
		}
		return viewOf(job, v), nil
	})
}
