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
	tallied      []int // items whose distinct values are counted
	inRuns       []int // the items of Facts.Runs
}

// function is one output of a step whose function is given.
type function struct{ step, output, item int }

func newRules(w *model.Workflow, b *Binding, absent model.Set, need store.Need, o store.Options) *rules {
	r := &rules{
		w: w, need: need, style: value.Style{Decimal: o.Decimal, Dates: o.Dates}, hasher: newHasher(),
		fields: make([]field, len(w.Items)), dependencies: Dependencies(w, absent),
	}
	counted := w.Set(need.Count...)
	for it := range w.Items {
		item, f := &w.Items[it], &r.fields[it]
		f.column, f.least = b.Column[it], value.Certain
		if absent[it] {
			continue
		}
		if item.Domain.Listed() {
			f.domain = item.Domain
		}
		if need.Runs && item.InStep() {
			r.inRuns = append(r.inRuns, it)
		}
		candidate := need.Runs && item.Producer >= 0 && f.domain == nil
		tallied := counted[it] || candidate || r.sized(it)
		if tallied {
			r.tallied = append(r.tallied, it)
		}
		f.read, f.sampled = f.domain != nil || tallied || need.Runs && item.InStep(), need.Sample > 0
	}
	for s := range w.Steps {
		step := &w.Steps[s]
		for o, out := range step.Outputs {
			items := append(slices.Clip(w.Items[out].Needs), out)
			if !step.Known() {
				continue
			}
			for _, it := range items {
				r.fields[it].least = value.Likely
			}
			if !slices.ContainsFunc(items, func(it int) bool { return absent[it] }) {
				r.functions = append(r.functions, function{s, o, out})
				r.mustRead(items)
			}
		}
	}
	for _, d := range r.dependencies {
		for _, use := range d.Uses {
			r.mustRead(use.Inputs)
			r.mustRead(use.Outputs)
		}
	}
	return r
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
