package rule

import (
	"context"
	"encoding/binary"
	"hash/maphash"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/partition"
	"github.com/scrim/scrim/internal/model/value"
)

// maxTable is the most cells, rows times classes, that are held for one part of a cone.
const maxTable = 1 << 26

// table is a part of a cone, worked out for every combination of its sources. It is not changed once made.
//
// A row gives a piece to each output and a value to each fixed side input. It has one cell for
// each combination of the free side inputs.
type table struct {
	outputs []output
	rows    int
	// known is what the observer can tell apart with everything masked: the fixed side
	// inputs, and which outputs are publicly empty.
	known   partition.P
	classes []*class
	listed  map[int]bool // the items that are in a class
	cuts    map[int][]float64
	// unsettled is the items that are known only as intervals, and hulls has some of them.
	unsettled []int
	hulls     map[int]hull
	// partial says that an item could not be worked out at all.
	partial bool
}

// output is one of the step's outputs in a table.
type output struct {
	item       int
	axis       model.Axis
	pieces     partition.P // of the rows, by this output's piece
	pin        pins        // zero unless its axis is cut
	publicNull bool
}

// pins is a set of the outputs whose axes are cut. An output is pinned when the observer
// can tell its values apart even within one piece.
type pins uint64

// knowledge is what an observer can tell apart.
type knowledge struct {
	partition.P
	pinned pins
}

func (k knowledge) with(other knowledge) knowledge {
	return knowledge{P: k.Meet(other.P), pinned: k.pinned | other.pinned}
}

func (k knowledge) gives(other knowledge) bool {
	return other.pinned&^k.pinned == 0 && k.Determines(other.P)
}

// class is the items of a cone that give the same knowledge. Showing one is as good as showing all.
type class struct {
	knowledge
	items []int
}

func (t *table) size() int { return len(t.classes) * t.rows }

// tabulator makes a table.
type tabulator struct {
	*table
	cone    *cone
	width   int // cells in a row
	columns map[int]column
	byHash  map[uint64][]*class
}

// column is an item's result in each cell: that of the cell's block.
type column struct {
	partition.P
	result func(block int32) model.Result
}

func newTable(ctx context.Context, k *cone, part *conePart) *table {
	var fixed, free []int
	for _, side := range part.sides {
		if k.w.Steps[k.step].Fixes(side) {
			fixed = append(fixed, side)
		} else {
			free = append(free, side)
		}
	}
	t := &tabulator{
		table:   &table{rows: 1, listed: map[int]bool{}, cuts: map[int][]float64{}, hulls: k.hulls},
		cone:    k,
		width:   int(k.w.Combinations(free)),
		columns: map[int]column{},
		byHash:  map[uint64][]*class{},
	}
	sources := slices.Concat(part.outputs, fixed, free)
	for _, source := range sources[:len(sources)-len(free)] {
		t.rows *= int(k.axis(source).Len())
	}
	t.addSources(sources)
	t.known = partition.Whole(t.rows)
	for _, side := range fixed {
		t.known = t.known.Meet(t.byRow(t.columns[side].P))
	}
	for _, out := range part.outputs {
		t.addOutput(out)
	}
	for _, item := range part.computed {
		if t.size() >= maxTable || ctx.Err() != nil || !t.compute(item) {
			t.partial = true
		}
	}
	return t.table
}

// addSources gives the sources their columns. The cells go through their pieces in counting order.
func (t *tabulator) addSources(sources []int) {
	cells := t.rows * t.width
	stride := cells
	for _, source := range sources {
		axis := t.cone.axis(source)
		stride /= int(axis.Len())
		t.columns[source] = column{
			P:      partition.Digit(cells, stride, int(axis.Len())),
			result: func(block int32) model.Result { return axis.At(int(block)).Result() },
		}
	}
}

func (t *tabulator) addOutput(item int) {
	out := output{
		item:       item,
		axis:       t.cone.axis(item),
		pieces:     t.byRow(t.columns[item].P),
		publicNull: t.cone.w.Items[item].PublicNull,
	}
	if out.axis.Cut() {
		out.pin = 1 << len(t.cuts)
		t.cuts[item] = t.cone.cuts[item]
	}
	if out.publicNull {
		empty := make([]int32, t.rows)
		for row := range empty {
			if out.publiclyEmpty(row) {
				empty[row] = 1
			}
		}
		t.known = t.known.Meet(partition.Of(empty, 2))
	}
	t.outputs = append(t.outputs, out)
	t.classify(item, knowledge{P: out.pieces, pinned: out.pin})
}

func (o *output) piece(row int) model.Piece { return o.axis.At(int(o.pieces.Block[row])) }

func (o *output) publiclyEmpty(row int) bool {
	return o.publicNull && o.piece(row).Low.Kind() == value.Null
}

// byRow turns a partition of the cells into one of the rows. Two rows are alike if all their cells are.
func (t *tabulator) byRow(cells partition.P) partition.P {
	if t.width == 1 {
		return cells
	}
	codes := make([]int32, t.rows)
	codeOf := map[string]int32{}
	var key []byte
	for row := range codes {
		key = key[:0]
		for _, block := range cells.Block[row*t.width:][:t.width] {
			key = binary.AppendUvarint(key, uint64(block))
		}
		code, ok := codeOf[string(key)]
		if !ok {
			code = int32(len(codeOf))
			codeOf[string(key)] = code
		}
		codes[row] = code
	}
	return partition.Of(codes, len(codeOf))
}

var classSeed = maphash.MakeSeed()

// classify puts an item in the class of those that give the same knowledge.
func (t *tabulator) classify(item int, gives knowledge) *class {
	var hash maphash.Hash
	hash.SetSeed(classSeed)
	maphash.WriteComparable(&hash, gives.Len())
	for row := 0; row < t.rows; row += 1 + t.rows/256 {
		maphash.WriteComparable(&hash, gives.Block[row])
	}
	t.listed[item] = true
	for _, c := range t.byHash[hash.Sum64()] {
		if c.pinned == gives.pinned && slices.Equal(c.Block, gives.Block) {
			c.items = append(c.items, item)
			return c
		}
	}
	c := &class{knowledge: gives, items: []int{item}}
	t.byHash[hash.Sum64()] = append(t.byHash[hash.Sum64()], c)
	t.classes = append(t.classes, c)
	return c
}

// compute evaluates an item once for each combination that its needs have, and reports whether it could.
func (t *tabulator) compute(item int) bool {
	w := t.cone.w
	needs := make([]model.Result, len(w.Items[item].Needs))
	columns := make([]column, len(needs))
	together := partition.Whole(t.rows * t.width)
	for i, need := range w.Items[item].Needs {
		if constant, ok := t.cone.constants[need]; ok {
			needs[i].Value = constant
			continue
		}
		columns[i] = t.columns[need]
		if columns[i].result == nil {
			return false
		}
		together = together.Meet(columns[i].P)
	}
	evaluator := w.Evaluator(item)
	distinct := newDistinctResults(together.Len())
	codeOfBlock := make([]int32, together.Len())
	for block, cell := range together.First {
		for i, c := range columns {
			if c.result != nil {
				needs[i] = c.result(c.Block[cell])
			}
		}
		result, err := evaluator.Eval(needs)
		if err != nil {
			return false
		}
		codeOfBlock[block] = distinct.add(result)
	}
	codes := make([]int32, len(together.Block))
	for cell, block := range together.Block {
		codes[cell] = codeOfBlock[block]
	}
	t.addColumn(item, partition.Of(codes, len(distinct.results)), distinct)
	return true
}

// addColumn records a computed item. One that is not proved constant in every cell
// is taken to give away all the outputs that it is computed from.
func (t *tabulator) addColumn(item int, cells partition.P, distinct distinctResults) {
	results := distinct.results
	c := column{P: cells, result: func(block int32) model.Result { return results[block] }}
	if distinct.intervals {
		t.unsettled = append(t.unsettled, item)
		gives := knowledge{P: partition.Whole(t.rows)}
		for _, out := range t.outputs {
			if slices.Contains(t.cone.sources[item], out.item) {
				gives = gives.with(knowledge{P: out.pieces, pinned: out.pin})
			}
		}
		t.classify(item, gives)
	} else {
		class := t.classify(item, knowledge{P: t.byRow(cells)})
		if t.width == 1 {
			c.P = class.P // The items of a class share one copy.
		}
	}
	t.columns[item] = c
}

// distinctResults numbers results in the order of their coming. No two intervals count as equal.
type distinctResults struct {
	results   []model.Result
	index     *value.Index // of the exact results
	numbers   []int32      // by place in index
	latest    int32
	intervals bool
}

// newDistinctResults makes room for n results, or for a fair share of very many.
func newDistinctResults(n int) distinctResults {
	n = min(n, 1<<14)
	return distinctResults{results: make([]model.Result, 0, n), index: value.NewIndex(n)}
}

func (d *distinctResults) add(result model.Result) int32 {
	if len(d.results) > 0 && d.results[d.latest] == result {
		return d.latest
	}
	d.latest = int32(len(d.results))
	if result.Interval != nil {
		d.intervals = true
	} else {
		place := d.index.Add(result.Value)
		if int(place) < len(d.numbers) {
			d.latest = d.numbers[place]
			return d.latest
		}
		d.numbers = append(d.numbers, d.latest)
	}
	d.results = append(d.results, result)
	return d.latest
}
