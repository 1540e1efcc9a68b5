package fromtable

import (
	"math"
	"slices"
)

// This file finds look-ups, cuts and monotone functions. It groups the rows by the other
// inputs, sorts each group by the source column, and compares each row with the one before.
// If the output follows from those columns, neighbours agree far more often than rows of
// the same group that are paired by chance.

// mostMisses is the share of the disagreement that chance gives which a relation may have.
const mostMisses = 0.1

// leastExpected is how many disagreements chance must give for their absence to count, by the
// number of other inputs. More are needed where more combinations of columns are tried.
var leastExpected = [3]float64{4, 12, 20}

// benefit is added to the disagreements that were seen, so that more pairs make a better case.
const benefit = 0.5

type pair struct{ before, after, group int32 }

// comparison is one way in which an output can agree with its source.
type comparison struct {
	tiesOnly bool // compare only rows with the same value of the source
	monotone bool // the output may rise or fall, as long as it always does the same
}

var comparisons = []comparison{{tiesOnly: true}, {}, {monotone: true}}

func (x *search) compareNeighbours(source int) {
	var groupers []int
	for c, col := range x.columns {
		if c != source && len(col.values) > 1 && 3*len(col.values) <= len(x.rows) {
			groupers = append(groupers, c)
		}
	}
	n := &neighbours{search: x, source: source, sorted: x.sortedBy(source), byChance: x.shuffled()}
	n.try()
	for i, a := range groupers {
		n.try(a)
		for _, b := range groupers[min(i+1, x.paired()):min(len(groupers), x.paired())] {
			if len(x.columns[a].values)*len(x.columns[b].values) <= 4*len(x.rows) {
				n.try(a, b)
			}
		}
	}
}

// neighbours tries one source with each choice of other inputs.
type neighbours struct {
	*search
	source           int
	sorted, byChance []int32 // orders of the rows

	last              []int32 // by group
	all, ties, chance []pair
}

// pairs appends each row of an order with the one before it in its group.
func (n *neighbours) pairs(dst []pair, order []int32, others []int) []pair {
	groups := 1
	for _, c := range others {
		groups *= len(n.columns[c].values)
	}
	n.last = slices.Grow(n.last[:0], groups)[:groups]
	clear(n.last)
	for _, row := range order {
		group := 0
		for _, c := range others {
			group = group*len(n.columns[c].values) + int(n.columns[c].codes[row])
		}
		if n.last[group] > 0 {
			dst = append(dst, pair{before: n.last[group] - 1, after: row, group: int32(group)})
		}
		n.last[group] = row + 1
	}
	return dst
}

func (n *neighbours) try(others ...int) {
	n.all = n.pairs(n.all[:0], n.sorted, others)
	n.chance = n.chance[:0]
	n.ties = n.ties[:0]
	source := n.columns[n.source].codes
	for _, p := range n.all {
		if source[p.before] == source[p.after] {
			n.ties = append(n.ties, p)
		}
	}
	inputs := append([]int{n.source}, others...)
	simplest := Relation{Inputs: inputs, unexplained: benefit / float64(len(n.all)+1)}.cost()
	for _, output := range n.open {
		old, ok := n.best[output]
		if slices.Contains(others, output) || ok && old.cost() < simplest {
			continue
		}
		for _, how := range comparisons {
			n.compare(how, output, inputs)
		}
	}
}

func (n *neighbours) compare(how comparison, output int, inputs []int) {
	col := &n.columns[output]
	pairs := n.all
	free := 0
	switch {
	case how.tiesOnly && len(inputs) > 1 && 3*len(n.ties) < len(n.rows):
		return // a few ties are often rows about one subject, which agree in most columns
	case how.tiesOnly:
		pairs = n.ties
	case how.monotone && !col.numeric:
		return
	case !how.monotone && len(inputs) == 1 && 3*len(col.values) <= len(n.rows):
		free = len(col.values) - 1 // even exact cuts change value so often
	}
	// A row that does not have the commonest value can disagree with two neighbours.
	mostByChance := float64(min(len(n.all), 2*col.others))
	least := leastExpected[len(inputs)-1]
	if min(mostByChance, float64(len(pairs))) < least {
		return
	}
	allowed := allowance{
		atFirst: float64(free) + 4,
		perPair: 1.5 * mostMisses * mostByChance / float64(len(n.all)),
		inAll:   float64(free) + mostMisses*mostByChance,
	}
	source := n.columns[n.source].codes
	misses, ok := how.misses(pairs, source, col.codes, allowed)
	if !ok {
		return
	}
	if len(n.chance) == 0 {
		n.chance = n.pairs(n.chance, n.byChance, inputs[1:])
	}
	byChance, _ := how.misses(n.chance, nil, col.codes, unlimited)
	expected := float64(byChance - free)
	excess := float64(max(misses-free, 0))
	if expected < least || excess > mostMisses*expected {
		return
	}
	if how.tiesOnly {
		expected = n.expectedAmongTies(col.codes)
	}
	// Where nearly every row has one value, so do most neighbours, whatever they are sorted by.
	telling := 0.0
	for _, p := range pairs {
		if col.codes[p.after] != col.commonest {
			telling++
		}
	}
	if min(expected, 2*telling) >= least && excess <= mostMisses*min(expected, 2*telling) {
		unexplained := (excess + benefit) / expected
		n.consider(Relation{Output: output, Inputs: inputs, unexplained: unexplained, Exact: excess == 0})
	}
}

// expectedAmongTies returns how many of the ties would disagree by chance. They may all lie in
// groups where the output hardly varies, so each counts at the rate of its own group.
func (n *neighbours) expectedAmongTies(output []int32) float64 {
	pairs := make([]float64, len(n.last))
	misses := make([]float64, len(n.last))
	for _, p := range n.chance {
		pairs[p.group]++
		if output[p.before] != output[p.after] {
			misses[p.group]++
		}
	}
	expected := 0.0
	for _, p := range n.ties {
		expected += misses[p.group] / pairs[p.group]
	}
	return expected
}

// allowance is how many disagreements a comparison may find before it is given up.
type allowance struct{ atFirst, perPair, inAll float64 }

var unlimited = allowance{atFirst: math.Inf(1), inAll: math.Inf(1)}

// misses counts the pairs in which the output does not agree. It gives up, and reports false,
// once there are clearly too many. source is nil for pairs that were made by chance.
func (how comparison) misses(pairs []pair, source, output []int32, allowed allowance) (int, bool) {
	var rises, falls, jumps, misses int
	for i, p := range pairs {
		change := output[p.after] - output[p.before]
		switch {
		case change == 0:
			continue
		case !how.monotone || source != nil && source[p.after] == source[p.before]:
			jumps++
		case change > 0:
			rises++
		default:
			falls++
		}
		misses = jumps + min(rises, falls)
		if float64(misses) > allowed.inAll || float64(misses) > allowed.atFirst+allowed.perPair*float64(i) {
			return misses, false
		}
	}
	return misses, true
}
