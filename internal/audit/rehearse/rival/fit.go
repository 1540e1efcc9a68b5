package rival

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/audit/rehearse/learn"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// Learn fits the step that writes an item, with what remains possible in each row as the label.
// It returns each learner's estimates, or none if the view has no label or no input. The sources
// in an estimate's Importance are items.
func (r *Rival) Learn(ctx context.Context, item int) []learn.Estimate {
	u := r.unknowns[item]
	switch {
	case u == nil:
		return learn.Column(ctx, r.features(item), r.view.Columns[item], r.effort)
	case u.possible == nil:
		return nil
	case u.axis.numeric():
		return learn.Estimates(learn.Regress(ctx, r.features(item), r.intervalLabels(item), r.effort), value.Num)
	}
	features := r.features(item)
	classes := newClasses(u)
	fits := learn.Classify(ctx, features, classes.labels, classes.sizes, r.effort)
	estimates := learn.Estimates(fits, func(class float64) value.Value { return classes.middles[int(class)] })

	// Categories are often listed in order, and a line then tells apart those that no label does.
	ordered := learn.RegressLinear(ctx, features, r.intervalLabels(item), r.effort)
	nearest := func(position float64) value.Value {
		return u.axis.at(min(max(int64(math.Round(position)), 0), u.axis.size-1))
	}
	return append(estimates, learn.Estimates(ordered, nearest)...)
}

// intervalLabels returns an item's ranges, but for the rows in which nothing is ruled out.
func (r *Rival) intervalLabels(item int) []learn.Interval {
	u := r.unknowns[item]
	labels := r.Ranges(item)
	for row := range labels {
		if u.in(row).count() == u.axis.size {
			labels[row] = learn.Unknown
		}
		if !u.axis.numeric() {
			// A category covers half a position on each side.
			labels[row].Low -= 0.5
			labels[row].High += 0.5
		}
	}
	return labels
}

// features describes the inputs of the step that writes an item.
func (r *Rival) features(item int) []learn.Feature {
	var features []learn.Feature
	for _, source := range Sources(r.w, item, r.view.shows) {
		features = append(features, learn.Features(source, r.view.Columns[source])...)
	}
	producer := r.w.Items[item].Producer
	for _, input := range r.w.Steps[producer].Inputs {
		if !r.view.shows(input) {
			features = append(features, learn.Features(input, r.guess(input))...)
		}
	}
	return features
}

// Sources returns the visible items that describe the inputs of the step that writes an item.
// They are the visible inputs and, for a hidden input, the nearest visible items that it was made
// from or that public steps made from it, such as its band.
func Sources(w *model.Workflow, item int, visible func(item int) bool) []int {
	producer := w.Items[item].Producer
	later := w.Set(graph.Reach(w.Steps[producer].Outputs, func(item int) []int {
		var outputs []int
		for _, reader := range w.Items[item].Readers {
			outputs = append(outputs, w.Steps[reader].Outputs...)
		}
		return outputs
	})...)
	earlier := graph.Reach(w.Steps[producer].Inputs, func(item int) []int {
		if visible(item) || w.Items[item].Producer < 0 {
			return nil
		}
		return w.Steps[w.Items[item].Producer].Inputs
	})
	all := graph.Reach(earlier, func(item int) []int {
		if visible(item) {
			return nil
		}
		return slices.DeleteFunc(slices.Clone(w.Items[item].Feeds), func(next int) bool {
			return later[next] || w.Steps[w.Items[next].Producer].Private
		})
	})
	return slices.DeleteFunc(all, func(item int) bool { return !visible(item) })
}

// guess returns the rival's best guess at a hidden item in each row. It computes the item from
// the middles of the unknowns if a public function gives it.
func (r *Rival) guess(item int) []value.Value {
	if r.unknowns[item] != nil {
		return r.Told(item)
	}
	p := r.programFor(item)
	cells := make([]value.Value, r.view.Rows)
	for row := range cells {
		p.load(r.view, row)
		for _, source := range p.unknowns {
			u := r.unknowns[source]
			p.cells[source] = u.axis.at(u.in(row).median())
		}
		if p.run(0) {
			cells[row] = p.cells[item]
		}
	}
	return cells
}

// classes groups the values of a category that no row's label tells apart.
type classes struct {
	labels  []learn.ClassSet // by row
	sizes   []int            // by class: how many values it has
	middles []value.Value    // by class: the value that stands for it
}

func newClasses(u *unknown) classes {
	groups := groupRows(allRows(len(u.possible)), func(key []byte, row int) []byte { return u.in(row).appendKey(key) })
	groups = slices.DeleteFunc(groups, func(rows []int) bool { return u.in(rows[0]).count() == u.axis.size })

	// Two values are in one class if the same groups of rows allow them.
	allowedBy := make([][]int, u.axis.size)
	for group, rows := range groups {
		for _, part := range u.in(rows[0]) {
			for position := part.from; position <= part.to; position++ {
				allowedBy[position] = append(allowedBy[position], group)
			}
		}
	}
	members := groupRows(allRows(len(allowedBy)), func(key []byte, position int) []byte {
		for _, group := range allowedBy[position] {
			key = append(key, byte(group), byte(group>>8), byte(group>>16))
		}
		return key
	})
	support := func(positions []int) int {
		rows := 0
		for _, group := range allowedBy[positions[0]] {
			rows += len(groups[group])
		}
		return rows
	}
	members = slices.DeleteFunc(members, func(positions []int) bool { return support(positions) == 0 })
	slices.SortStableFunc(members, func(a, b []int) int { return cmp.Compare(support(b), support(a)) })

	c := classes{labels: make([]learn.ClassSet, len(u.possible))}
	for class, positions := range members[:min(len(members), learn.MaxClasses)] {
		c.sizes = append(c.sizes, len(positions))
		c.middles = append(c.middles, u.axis.at(int64(positions[len(positions)/2])))
		for _, group := range allowedBy[positions[0]] {
			for _, row := range groups[group] {
				c.labels[row] |= 1 << class
			}
		}
	}
	return c
}
