package validate

import (
	"encoding/binary"

	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// checker makes the checks that need only one row at a time, on one goroutine's batches.
// It also computes the digests by which the collector compares rows.
type checker struct {
	*rules
	batch   *table.Batch
	columns []column // by item
	bad     []bool   // by row
	found   []finding

	calls []calls     // for each use of each dependency, in order
	folds [][]digest  // by counted item, then row: its value without regard to letter case
	hulls []expr.Hull // by observed item
	runs  []digest    // by row, for Facts.Runs

	// Buffers that are used again for each batch.
	results [][]result // by function
	key     []byte
	inputs  []value.Value
	numbers []int64
}

// finding is one way in which one row breaks the model.
type finding struct {
	row      int
	cause    cause
	distance float64 // from the function, where it disagrees by a number
}

// calls is what a step read and wrote, by row.
type calls struct{ inputs, outputs []digest }

func newChecker(r *rules) *checker {
	k := &checker{
		rules:   r,
		columns: make([]column, len(r.fields)),
		results: make([][]result, len(r.functions)),
		folds:   make([][]digest, len(r.counted)),
	}
	for it := range k.columns {
		k.columns[it].field = &r.fields[it]
		k.columns[it].style = r.style
	}
	for _, d := range r.dependencies {
		k.calls = append(k.calls, make([]calls, len(d.Uses))...)
	}
	return k
}

func (k *checker) fail(row int, kind causeKind, item int) {
	k.bad[row] = true
	k.found = append(k.found, finding{row: row, cause: cause{kind: kind, index: item}})
}

func (k *checker) place(row int) Place { return Place{Name: k.batch.Name, Row: k.batch.Rows[row]} }

// weight returns how many rows of the table a row of the batch stands for.
func (k *checker) weight(row int) int64 {
	if len(k.batch.Weights) == 0 {
		return 1
	}
	return k.batch.Weights[row]
}

// examine checks a batch, and marks its bad rows.
func (k *checker) examine(b *table.Batch) {
	k.batch = b
	k.found = k.found[:0]
	k.bad = resize(k.bad, len(b.Rows))
	clear(k.bad)
	if len(b.Rows) == 0 {
		return
	}
	for it := range k.columns {
		if k.columns[it].read {
			k.readColumn(it)
		}
	}
	k.findHeaders()
	for it := range k.columns {
		if k.columns[it].derived {
			k.deriveLevel(it)
		}
	}
	k.checkFunctions()
	k.observe()
	k.digestCalls()
	k.digestFolds()
	if k.need.Runs {
		k.runs = k.digests(k.runs, k.inRuns, false)
	}
}

// readColumn gives an item's cells their codes, and finds those outside its domain.
func (k *checker) readColumn(it int) {
	c := &k.columns[it]
	c.load(&k.batch.Columns[c.column], len(k.bad))
	c.respelt = c.respelt[:0]
	if !c.marked {
		return
	}
	for row, code := range c.codes {
		switch {
		case uint64(code) < respelt:
		case code < 0:
			k.fail(row, kindOf(code), it)
		default:
			c.codes[row] = code - respelt
			c.respelt = append(c.respelt, row)
		}
	}
}

func (k *checker) digestCalls() {
	next := 0
	for _, d := range k.dependencies {
		// The codes of one domain mean nothing in another, so several places are compared by value.
		byValue := len(d.Uses) > 1
		for _, use := range d.Uses {
			c := &k.calls[next]
			c.inputs = k.digests(c.inputs, use.Inputs, byValue)
			c.outputs = k.digests(c.outputs, use.Outputs, byValue)
			next++
		}
	}
}

func (k *checker) digestFolds() {
	for i, it := range k.counted {
		k.folds[i] = resize(k.folds[i], len(k.bad))
		for row, bad := range k.bad {
			if !bad {
				k.folds[i][row] = k.fold(k.columns[it].at(row))
			}
		}
	}
}

// fold returns the digest of a value without regard to letter case.
func (k *checker) fold(v value.Value) digest {
	k.key = v.AppendFoldedKey(k.key[:0])
	return k.hasher.sum(k.key)
}

// number returns, by row, the number of some items' values among all their combinations,
// or -1 if one of the cells is bad. The result is valid until the next call.
func (k *checker) number(items []int) []int64 {
	k.numbers = resize(k.numbers, len(k.bad))
	clear(k.numbers)
	anyBad := len(k.found) > 0
	for _, it := range items {
		c := &k.columns[it]
		appendDigit(k.numbers, c.codes, int64(c.Domain.Size()))
	}
	for i := 0; anyBad && i < len(items); i++ {
		for row, code := range k.columns[items[i]].codes {
			if code < 0 {
				k.numbers[row] = -1
			}
		}
	}
	return k.numbers
}

// appendDigit appends to each number one more digit, in a base.
func appendDigit(numbers, digits []int64, base int64) {
	numbers = numbers[:len(digits)]
	for i, digit := range digits {
		numbers[i] = numbers[i]*base + digit
	}
}

// digests returns the digest of some items in each row that is not bad.
func (k *checker) digests(dst []digest, items []int, byValue bool) []digest {
	dst = resize(dst, len(k.bad))
	if !byValue && k.w.Combinations(items) < value.Many {
		for row, n := range k.number(items) {
			dst[row] = k.hasher.number(uint64(n))
		}
		return dst
	}
	for row, bad := range k.bad {
		if !bad {
			dst[row] = k.digest(row, items, byValue)
		}
	}
	return dst
}

func (k *checker) digest(row int, items []int, byValue bool) digest {
	key := k.key[:0]
	for _, it := range items {
		c := &k.columns[it]
		if c.Domain == nil || byValue {
			key = c.at(row).AppendKey(key)
		} else {
			key = binary.LittleEndian.AppendUint64(key, uint64(c.codes[row]))
		}
	}
	k.key = append(key, 0) // the hash of nothing is not random
	return k.hasher.sum(k.key)
}
