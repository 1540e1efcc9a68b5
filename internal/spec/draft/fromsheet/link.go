package fromsheet

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec/draft/fromtable"
)

// This file finds the columns that can give a private one away although they do not read it.

var errShowsPrivate = errors.New("its translation could show a private formula or its results")

func (r *runs) sample() *fromtable.Sample {
	sample := &fromtable.Sample{}
	for _, row := range r.rows {
		sample.Offer(r.width(), func(c int) value.Value {
			return value.Parse(r.sheet.cell(int(row), r.data.Left+c).text)
		})
	}
	return sample
}

// linkSharedWork makes a column opaque, and makes it read a private one, if it does the same work.
func (d *drafter) linkSharedWork(private, column int) {
	secret := d.runs.reads[private]
	r := d.runs.reads[column]
	if r == nil || slices.Contains(d.private, column) {
		return
	}
	feedsPrivate := slices.Contains(upstreamOf(d.inputs, private), column)
	var why string
	switch {
	case secret != nil && r.repeats(secret):
		why = "its formula has the private one in it, or most of it"
	case feedsPrivate:
		return
	case secret != nil && r.sharesRowsWith(secret):
		why = "both read the same cells outside the table"
	case d.movesWith(private, column):
		why = "one follows from the other in the rows"
	default:
		return
	}
	d.opaque[column] = errShowsPrivate
	// To depend on it through another column is not enough, as that one may be coarse, and shown.
	if !feedsPrivate && !slices.Contains(d.inputs[column], private) {
		d.inputs[column] = append(d.inputs[column], private)
		d.Assume("%s depends on %s, as %s", d.Items[column].Name, d.Items[private].Name, why)
	}
}

// movesWith reports whether a formula column keeps step with a private one, and none of the
// columns behind it does. Its constants then do the private formula's work, however it is written.
func (d *drafter) movesWith(private, column int) bool {
	behind := upstreamOf(d.inputs, d.inputs[column]...)
	reads := d.runs.reads[column]
	runningTotal := slices.Contains(reads.otherRows, column) // which keeps step with anything that grows
	if runningTotal || reads.fills[0].formula.Plain() || slices.Contains(behind, private) {
		return false
	}
	related := func(c int) bool { return d.sample.Related(private, c) }
	return related(column) && !slices.ContainsFunc(behind, related)
}

var arithmetic = regexp.MustCompile(`^[\pL\d_ .+*/-]+$`)

// singlesOut reports whether a coarse result marks the rows that have one value of a private column,
// as "capped" does for a score that stops at 250. The range in the draft is wider than the runs,
// so the proof would count values that no recipient believes in, and show that result.
func (d *drafter) singlesOut(column int, source string) bool {
	if arithmetic.MatchString(source) { // which merges no values
		return false
	}
	return slices.ContainsFunc(d.privateBehind(column), func(private int) bool {
		return d.Items[private].Low != "" && marksOneValue(d.runs.column(column), d.runs.column(private))
	})
}

// marksOneValue reports whether a column has few results, one of which recurs in just the rows
// that have some one number.
func marksOneValue(results, numbers []value.Value) bool {
	const (
		mostResults = 16
		leastRows   = 3
	)
	byResult := map[value.Value]int{}
	byNumber := map[value.Value]int{}
	byBoth := map[[2]value.Value]int{}
	for run, result := range results {
		byResult[result]++
		byNumber[numbers[run]]++
		byBoth[[2]value.Value{result, numbers[run]}]++
		if len(byResult) > mostResults {
			return false
		}
	}
	for both, rows := range byBoth {
		together := rows == byResult[both[0]] && rows == byNumber[both[1]]
		if together && rows >= leastRows && both[1].Kind() == value.Number {
			return true
		}
	}
	return false
}

// searchTypedColumns finds results that were pasted as values, and so have lost their formulas.
// It links them to their inputs, and returns those that need a step, as they have no formula at all.
func (d *drafter) searchTypedColumns(ctx context.Context) []fromtable.Relation {
	var sources []int
	for c := range d.inputs {
		if d.privateBehind(c) != nil {
			sources = append(sources, c)
		}
	}
	// A formula's inputs follow from its result as well, but they were not computed from it.
	found := d.sample.Search(ctx, sources, func(r fromtable.Relation) bool {
		return d.runs.mostlyTyped(r.Output) &&
			!slices.Contains(upstreamOf(d.inputs, slices.Concat(r.Inputs, d.private)...), r.Output)
	})
	var unwritten []fromtable.Relation
	for _, r := range found {
		inputs := strings.Join(d.Names(r.Inputs), " and ")
		if slices.Contains(upstreamOf(d.inputs, r.Inputs...), r.Output) {
			d.Withhold(r.Output, "it seems to follow from "+inputs)
			continue
		}
		// The input that was found may be coarse, and shown. That must not show this column too.
		for _, c := range slices.Concat(r.Inputs, d.privateBehind(r.Inputs[0])) {
			if !slices.Contains(d.inputs[r.Output], c) {
				d.inputs[r.Output] = append(d.inputs[r.Output], c)
			}
		}
		if d.runs.reads[r.Output] == nil {
			unwritten = append(unwritten, r)
		} else {
			d.opaque[r.Output] = errors.New("most of it is typed, and seems to follow from " + inputs)
		}
	}
	return unwritten
}

// privateBehind returns the private columns that a column is, or is computed from.
func (d *drafter) privateBehind(column int) []int {
	var private []int
	for _, c := range upstreamOf(d.inputs, column) {
		if slices.Contains(d.private, c) {
			private = append(private, c)
		}
	}
	return private
}

// addFoundSteps adds the steps of the typed columns that were found to follow from private ones.
func (d *drafter) addFoundSteps(found []fromtable.Relation) {
	roles := fromtable.Roles{Inputs: without(upstreamOf(d.inputs, d.private...), d.private...)}
	for c, it := range d.Items {
		if !it.Suggested {
			roles.Known = append(roles.Known, c)
		}
	}
	for _, p := range without(d.private, d.secret...) {
		if d.runs.reads[p] == nil && d.named == nil {
			roles.MayBeInputs = span(len(d.Items))
		}
	}
	for i, step := range d.sample.AddSteps(d.Table, found, roles) {
		inputs := d.inputs[found[i].Output]
		if len(inputs) > len(step.Inputs) {
			step.Inputs = d.Names(inputs)
			step.Table = nil // it has no column for the private input
		}
	}
}
