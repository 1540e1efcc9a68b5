package validate

import (
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
)

// maxSized is the largest declared size that the distinct values are held against.
const maxSized = 1 << 20

// rules is what one pass asks of every row. It does not change during the pass.
type rules struct {
	w            *model.Workflow
	need         store.Need
	style        value.Style
	hasher       hasher
	fields       []field   // by item
	headings     *headings // nil where no header is looked for among the rows
	functions    []function
	dependencies []Dependency
	counted      []int // the items whose distinct values are counted
	observed     []int // the items whose values are bounded
	inRuns       []int // the items of Facts.Runs
	watched      []int // the items that may be in Facts.Overspelt
}

func newRules(w *model.Workflow, b *Binding, absent model.Set, need store.Need, o store.Options) *rules {
	r := &rules{
		w:            w,
		need:         need,
		style:        value.Style{Decimal: o.Decimal, Dates: o.Dates},
		hasher:       newHasher(),
		fields:       make([]field, len(w.Items)),
		dependencies: Dependencies(w, absent),
	}
	asked := w.Set(need.Count...)
	for it := range w.Items {
		r.fields[it].column = b.Column[it]
		r.fields[it].Least = value.Certain
		if !absent[it] {
			r.addItem(it, asked[it])
		}
	}
	for s := range w.Steps {
		if w.Steps[s].Estimable() && !w.IsBandStep(s) {
			r.addFunctions(s, absent)
		}
	}
	if need.Redacted {
		r.watched = watchedItems(w, absent, r.inRuns)
	}
	r.observed = absent.Complement().Among(need.Observe)
	r.mustRead(r.observed)
	for _, d := range r.dependencies {
		for _, use := range d.Uses {
			r.mustRead(use.Inputs)
			r.mustRead(use.Outputs)
		}
	}
	return r
}

// addItem decides what is done with the cells of an item that the table has.
// asked says that the caller wants its distinct values counted.
func (r *rules) addItem(it int, asked bool) {
	item := &r.w.Items[it]
	f := &r.fields[it]
	if item.Band != nil && f.column < 0 {
		f.Domain = item.Domain
		if r.need.Runs {
			r.inRuns = append(r.inRuns, it)
		}
		if r.need.Runs || r.need.Sample > 0 {
			r.mustDerive(it)
		}
		return
	}
	f.sampled = r.need.Sample > 0
	if item.Domain.Listed() {
		f.Domain = item.Domain
		f.read = true
	}
	if item.Domain.Continuous() {
		f.Range = item.Domain
		f.read = true
	}
	if r.need.Runs && item.InStep() {
		r.inRuns = append(r.inRuns, it)
		f.read = true
	}
	// In the recorded scope, the values of such an item are candidates, so none may count twice.
	candidates := r.need.Runs && item.Producer >= 0 && f.Domain == nil
	if asked || candidates || r.sized(it) {
		r.counted = append(r.counted, it)
		f.read = true
	}
}

// addFunctions adds those outputs of a step with a given function that can be checked.
func (r *rules) addFunctions(step int, absent model.Set) {
	for position, out := range r.w.Steps[step].Outputs {
		items := append(slices.Clip(r.w.Items[out].Needs), out)
		for _, it := range items {
			r.fields[it].Least = value.Likely // a wrong guess will disagree with the function
		}
		if !slices.ContainsFunc(items, func(it int) bool { return absent[it] }) {
			r.functions = append(r.functions, function{step: step, output: position, item: out})
			r.mustRead(items)
		}
	}
}

func (r *rules) mustRead(items []int) {
	for _, it := range items {
		r.fields[it].read = true
	}
}

// sized reports whether an item's distinct values must fit a declared size.
// That of a scattered step's output is of one member, and its cell is a list.
func (r *rules) sized(it int) bool {
	item := &r.w.Items[it]
	return item.Domain != nil && !item.Domain.Listed() && item.Domain.Size() <= maxSized &&
		(item.Producer < 0 || !r.w.Steps[item.Producer].Scatter)
}
