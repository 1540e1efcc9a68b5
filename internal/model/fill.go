package model

import (
	"errors"
	"math"
	"runtime"
	"sync"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
)

// column collects one output's results and numbers them.
type column struct {
	item    *Item
	codes   []int32
	image   *value.Index // nil where the item's own domain numbers the results
	implies bool         // the image is to be the item's domain
	room    int          // how many more bytes the image may take
}

// errNoRoom says that a function has too many distinct results to keep.
var errNoRoom = errors.New("its results take too much memory")

func (w *Workflow) newColumn(step *Step, o, rows int) *column {
	item := &w.Items[step.Outputs[o]]
	c := &column{
		item: item, codes: make([]int32, rows), room: maxImageBytes,
		implies: item.Domain == nil && !step.Private,
	}
	if !item.Domain.Listed() || item.Domain.Size() > math.MaxInt32 {
		c.image = value.NewIndex(min(rows, 1<<14))
	}
	return c
}

// set records a result. It returns ErrOutside if the item's domain does not allow it.
func (c *column) set(row int, v value.Value) error {
	d := c.item.Domain
	ok := true
	if c.image == nil {
		code, ok := d.Find(v)
		if !ok {
			return ErrOutside
		}
		c.codes[row] = int32(code)
		return nil
	}
	if !c.implies {
		v, ok = d.Admit(v)
	}
	known := c.image.Len()
	c.codes[row] = c.image.Add(v)
	if c.image.Len() > known {
		c.room -= imageBytes(v)
	}
	switch {
	case !ok || d != nil && value.Count(c.image.Len()) > d.Size():
		return ErrOutside
	case c.room < 0:
		return errNoRoom
	}
	return nil
}

// imageBytes is about how much memory a value takes in a listed domain.
func imageBytes(v value.Value) int {
	if v.Kind() == value.Text {
		return 160 + 2*len(v.String())
	}
	return 48
}

// domain returns what the column's codes number.
func (c *column) domain() *value.Domain {
	if c.image == nil {
		return c.item.Domain
	}
	return c.image.Domain()
}

// filler computes the rows of a column from an expression. Each goroutine has its own.
type filler struct {
	w      *Workflow
	step   *Step
	o      int
	column *column
	ports  []int
	inputs []value.Value // of the row that was computed last
}

func (w *Workflow) newFiller(step *Step, o int, c *column) *filler {
	// Spare capacity keeps two goroutines' inputs off one cache line.
	inputs := make([]value.Value, len(step.Inputs), len(step.Inputs)+4)
	return &filler{w: w, step: step, o: o, column: c, ports: step.Formulas[o].Reads, inputs: inputs}
}

// fill computes every row of a column. It returns the first gap, or whether the results fit in its room.
func (w *Workflow) fill(step *Step, o int, c *column) (fits bool, gap *diag.Error) {
	rows := len(c.codes)
	workers := 1
	if c.image == nil && rows >= 1<<15 {
		workers = runtime.GOMAXPROCS(0)
	}
	fillers := make([]*filler, workers)
	failures := make([]error, workers)
	work := func(i int) {
		fillers[i] = w.newFiller(step, o, c)
		failures[i] = fillers[i].rows(rows*i/workers, rows*(i+1)/workers)
	}
	var wg sync.WaitGroup
	for i := 1; i < workers; i++ {
		wg.Go(func() { work(i) })
	}
	work(0)
	wg.Wait()
	for i, err := range failures {
		if err == errNoRoom {
			return false, nil
		}
		if err != nil {
			return true, w.formulaError(step, o, fillers[i].inputs, err)
		}
	}
	return true, nil
}

// minStretch is the fewest rows that interval evaluation is tried on.
const minStretch = 24

// rows computes the rows from one up to another, in order.
//
// Thresholds and rounding give one result for long stretches of a range, and interval evaluation can
// prove that of a stretch at once. So if an input is a long range, each stretch of it is tried.
// Such a stretch is a run of blocks, where a block has every combination of the later inputs.
func (f *filler) rows(from, to int) error {
	axis, block := f.longestRange()
	if axis < 0 || f.step.Formulas[f.o].Tree == nil {
		return f.each(from, to)
	}
	d := f.w.Items[f.step.Inputs[f.ports[axis]]].Domain
	size := int(d.Size())
	for from < to {
		first := from / block % size
		blocks := min(int(d.Points())-first, (to-from)/block)
		var err error
		if from%block != 0 || blocks < 1 {
			next := min(from-from%block+block, to)
			err = f.each(from, next)
			from = next
		} else {
			err = f.stretches(axis, block, from, first, blocks)
			from += blocks * block
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// longestRange returns the place among the ports of the input with the most points, or -1 if no
// range is long, and how many rows share each of its values in turn.
func (f *filler) longestRange() (axis, block int) {
	axis = -1
	most := int64(4 * minStretch)
	rows := 1
	for i := len(f.ports) - 1; i >= 0; i-- {
		d := f.w.Items[f.step.Inputs[f.ports[i]]].Domain
		if d.IsRange() && d.Points() > most {
			axis = i
			block = rows
			most = d.Points()
		}
		rows *= int(d.Size())
	}
	return axis, block
}

// stretches computes n blocks from a row on. In the first, the long range has its value number first.
func (f *filler) stretches(axis, block, row, first, n int) error {
	codes := f.column.codes
	length := minStretch // of the next stretch to try
	misses := 0
	for n > 0 {
		done := min(length, n)
		if done >= minStretch && f.constant(axis, block, row, first, done) {
			if err := f.each(row, row+block); err != nil {
				return err
			}
			stretch := codes[row : row+done*block]
			for copied := block; copied < len(stretch); copied *= 2 {
				copy(stretch[copied:], stretch[:copied])
			}
			length *= 2
			misses = 0
		} else if done >= 2*minStretch {
			length = done / 2
			continue
		} else {
			// Where the result keeps changing, stretches are tried less and less often.
			done = min(done<<misses, n)
			misses = min(misses+1, 8)
			if err := f.each(row, row+done*block); err != nil {
				return err
			}
		}
		row += done * block
		first += done
		n -= done
	}
	return nil
}

// constant reports whether n blocks from a row on are proved to be all alike, and free of gaps.
func (f *filler) constant(axis, block, row, first, n int) bool {
	bounds := make([]expr.Bounds, len(f.inputs))
	long := f.ports[axis]
	bounds[long] = expr.OfPoints(f.w.Items[f.step.Inputs[long]].Domain, int64(first), int64(first+n-1))
	for r := row; r < row+block; r++ {
		f.w.assign(f.step, f.ports, int64(r), f.inputs)
		for _, port := range f.ports {
			if port != long {
				bounds[port] = expr.Exactly(f.inputs[port])
			}
		}
		result, failure := f.step.Formulas[f.o].Tree.EvalBounds(bounds)
		if _, ok := result.Rounded(f.column.item.Grid).Only(); !ok || failure != 0 {
			return false
		}
	}
	return true
}

func (f *filler) each(from, to int) error {
	for row := from; row < to; row++ {
		f.w.assign(f.step, f.ports, int64(row), f.inputs)
		v, err := f.w.compute(f.step, f.o, f.inputs)
		if err == nil {
			err = f.column.set(row, v)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
