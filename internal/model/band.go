package model

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
)

// Band says that an item is one level of another item's bands: a coarse form that a view may
// publish in place of the exact value.
//
// Each level is the output of a public step that reads the level before it, so the rules and the
// audit treat it like any other item. It has no column in the runs, and is computed from them:
//
//	score -> score:25 -> score:50
//
// The cost of the banded item is shared out among it and its levels. Hiding them all costs what
// the workflow file says, and each level that stays visible saves its share.
type Band struct {
	Of   int // the item that is banded
	From int // the item that this level is computed from: Of, or the next finer level
	Level
}

// Level is one way to divide the values of an item into bands.
type Level struct {
	// Name is the width of the bands, or the level's number in a hierarchy.
	Name string
	// Labels has the published name of each band. The empty cell has none, and stays empty.
	Labels []value.Value
	// Cuts divides a range: a number is in band i+1 from Cuts[i] on. It is nil for a hierarchy.
	Cuts []float64
	// Members has, for a hierarchy, each value of the item and then its label.
	Members [][2]value.Value
}

// BandSuffix follows an item's name in the column of its bands.
const BandSuffix = "_band"

// continuousValues is how many values a continuous item is taken to have, when its bands are priced.
const continuousValues = 10_000

// AddBands gives an item its levels, which must be nested, from finest to coarsest.
// values is how many values it has, or 0 if it is continuous. Link must follow.
func (w *Workflow) AddBands(item int, values int64, levels []Level, place diag.Place) {
	if values == 0 {
		values = continuousValues
	}
	of := w.Items[item]
	_, nullable := of.Domain.Admit(value.Value{})
	from := item
	remaining := of.Cost // what hiding from and all coarser levels costs
	for _, level := range levels {
		// Publishing k bands of n values keeps ln k / ln n of the item's worth.
		kept := math.Log(float64(len(level.Labels))) / math.Log(float64(values))
		worth := Cost(math.Round(float64(of.Cost) * kept))
		w.Items[from].Cost = remaining - worth
		remaining = worth

		labels := slices.Clone(level.Labels)
		if nullable && level.Of(value.Value{}) == (value.Value{}) {
			labels = append(labels, value.Value{})
		}
		name := LevelName(of.Name, level)
		it := len(w.Items)
		w.Items = append(w.Items, Item{
			Name:   name,
			Column: of.Name + BandSuffix,
			Cost:   worth,
			Domain: value.List(labels),
			Band:   &Band{Of: item, From: from, Level: level},
			Place:  place,
		})
		w.Items[item].Levels = append(w.Items[item].Levels, it)
		step := Step{Name: name, Inputs: []int{from}, Outputs: []int{it}, Place: place}
		w.defineBandStep(&step, nullable)
		w.Steps = append(w.Steps, step)
		from = it
	}
}

// LevelName returns the name of the item, and of the step, that stand for a level of an item's bands.
// It is the name by which a user picks that level.
func LevelName(item string, level Level) string { return item + ":" + level.Name }

// defineBandStep gives the step of a level its function.
func (w *Workflow) defineBandStep(step *Step, nullable bool) {
	band := w.Items[step.Outputs[0]].Band
	if band.From == band.Of && band.Cuts != nil {
		step.Formulas = []Formula{{
			Reads: []int{0},
			Eval:  func(inputs []value.Value) (value.Value, error) { return band.Level.Of(inputs[0]), nil },
			Tree:  expr.Thresholds(band.Cuts, band.Labels, nullable),
			Place: step.Place,
		}}
		return
	}
	step.Table = &Table{Place: step.Place}
	seen := map[value.Value]bool{}
	add := func(key, label value.Value) {
		if !seen[key] {
			seen[key] = true
			step.Table.Rows = append(step.Table.Rows, []value.Value{key, label})
			step.Table.Places = append(step.Table.Places, step.Place)
		}
	}
	finer := w.Items[band.From].Band
	for i, member := range band.Members {
		if finer == nil {
			add(member[0], member[1])
		} else {
			add(finer.Members[i][1], member[1])
		}
	}
	if band.Cuts != nil {
		add(finer.Labels[0], band.Labels[0])
		for i, cut := range finer.Cuts {
			add(finer.Labels[i+1], band.Level.Of(value.Num(cut)))
		}
	}
	if nullable {
		add(value.Value{}, value.Value{})
	}
}

// Of returns the label of the band that one of the item's values is in.
func (l *Level) Of(v value.Value) value.Value {
	if l.Cuts == nil {
		for _, member := range l.Members {
			if member[0] == v {
				return member[1]
			}
		}
		return value.Value{}
	}
	if v.Kind() != value.Number {
		return value.Value{}
	}
	return l.Labels[l.Number(v)]
}

// Number returns the number of the band of a range that v is in. The empty cell comes after them all.
func (l *Level) Number(v value.Value) int {
	if v.Kind() != value.Number {
		return len(l.Labels)
	}
	i, onCut := slices.BinarySearch(l.Cuts, v.Float())
	if onCut {
		return i + 1
	}
	return i
}

// Digest identifies a level by what its labels mean. It follows from the workflow file alone.
func (l *Level) Digest() string {
	sum := sha256.New()
	for _, label := range l.Labels { // those of a range spell their own ends
		fmt.Fprintf(sum, "%q\n", label.String())
	}
	for _, member := range l.Members {
		fmt.Fprintf(sum, "%q %q\n", member[0].String(), member[1].String())
	}
	return hex.EncodeToString(sum.Sum(nil))
}

// IsBandStep reports whether a step computes a level of bands, and so is not in the workflow file.
func (w *Workflow) IsBandStep(step int) bool {
	outputs := w.Steps[step].Outputs
	return len(outputs) == 1 && w.Items[outputs[0]].Band != nil
}

// ReadInPublic reports whether a public step of the workflow file reads an item. Its bands do not count.
func (w *Workflow) ReadInPublic(item int) bool {
	return slices.ContainsFunc(w.Items[item].Readers, func(step int) bool {
		return !w.Steps[step].Private && !w.IsBandStep(step)
	})
}

// WithoutLevels returns those of items that are not levels of bands, in the order given.
func (w *Workflow) WithoutLevels(items []int) []int {
	return slices.DeleteFunc(slices.Clone(items), func(it int) bool { return w.Items[it].Band != nil })
}

// PublishedAs returns the form in which a view publishes an item: the item itself if it is visible,
// else its finest visible level. It reports false if the view hides them all.
func (w *Workflow) PublishedAs(item int, hidden Set) (int, bool) {
	if !hidden[item] {
		return item, true
	}
	for _, level := range w.Items[item].Levels {
		if !hidden[level] {
			return level, true
		}
	}
	return 0, false
}

// PublishedLevels returns the levels that a view publishes in place of their items.
func (w *Workflow) PublishedLevels(hidden Set) []int {
	var levels []int
	for item := range w.Items {
		form, ok := w.PublishedAs(item, hidden)
		if ok && form != item {
			levels = append(levels, form)
		}
	}
	return levels
}

// Finer returns what a view must hide so as to publish a level: its item, and the levels before it.
func (w *Workflow) Finer(level int) []int {
	item := w.Items[level].Band.Of
	levels := w.Items[item].Levels
	return append([]int{item}, levels[:slices.Index(levels, level)]...)
}

// Withholding returns what a view must hide so as to publish nothing of some items but the given levels.
func (w *Workflow) Withholding(items, published []int) []int {
	var hidden []int
	for _, item := range items {
		hidden = append(hidden, item)
		for _, level := range w.Items[item].Levels {
			if slices.Contains(published, level) {
				break
			}
			hidden = append(hidden, level)
		}
	}
	return hidden
}

// PriceIn returns what an item and its levels together add to the cost of a view.
func (w *Workflow) PriceIn(item int, hidden Set) Cost {
	var sum Cost
	for _, it := range hidden.Among(append([]int{item}, w.Items[item].Levels...)) {
		sum += w.Price(it)
	}
	return sum
}
