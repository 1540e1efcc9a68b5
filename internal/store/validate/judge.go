package validate

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// judge makes the checks that need one row at a time, on one goroutine's
// batches, and prepares those that compare rows.
type judge struct {
	*rules
	batch   *table.Batch
	columns []column // by item
	bad     []bool   // by row
	found   []finding

	// For the ledger, by row.
	calls []call     // of each use of each dependency
	folds [][]digest // of each tallied item
	runs  []digest

	memos  [][]memo // by function
	key    []byte
	inputs []value.Value
	cases  []int64
}

type finding struct {
	row   int
	cause cause
}

// call is what a step read and wrote in each row.
type call struct{ inputs, outputs []digest }

// memo is what a function that is too large to list gave for some inputs.
type memo struct {
	inputs digest
	result value.Value
}

func newJudge(r *rules) *judge {
	j := &judge{rules: r, columns: make([]column, len(r.fields)), memos: make([][]memo, len(r.functions)), folds: make([][]digest, len(r.tallied))}
	for it := range j.columns {
		j.columns[it].field = &r.fields[it]
	}
	for _, d := range r.dependencies {
		j.calls = append(j.calls, make([]call, len(d.Uses))...)
	}
	return j
}

func (j *judge) fail(row int, kind causeKind, item int) {
	j.bad[row], j.found = true, append(j.found, finding{row, cause{kind: kind, index: item}})
}

func (j *judge) examine(b *table.Batch) {
	rows := len(b.Rows)
	j.batch, j.bad, j.found = b, resize(j.bad, rows), j.found[:0]
	clear(j.bad)
	if rows == 0 {
		return
	}
	for it := range j.columns {
		c := &j.columns[it]
		if !c.read {
			continue
		}
		c.load(&b.Columns[c.column], rows, j.style)
		c.respelt = c.respelt[:0]
		for row, code := range c.codes {
			if uint64(code) < respelt {
				continue
			} else if code < 0 {
				j.fail(row, kindOf(code), it)
			} else {
				c.codes[row], c.respelt = code-respelt, append(c.respelt, row)
			}
		}
	}
	j.findHeaders()
	for i, f := range j.functions {
		if tab := j.w.Steps[f.step].Tabs[f.output]; tab != nil {
			j.lookUp(f, tab)
		} else {
			j.compute(f, &j.memos[i])
		}
	}
	calls := j.calls
	for _, d := range j.dependencies {
		for _, use := range d.Uses {
			// Codes of one domain mean nothing in another, so places are pooled by value.
			c, pooled := &calls[0], len(d.Uses) > 1
			c.inputs, c.outputs = j.digests(c.inputs, use.Inputs, pooled), j.digests(c.outputs, use.Outputs, pooled)
			calls = calls[1:]
		}
	}
	for i, it := range j.tallied {
		j.folds[i] = resize(j.folds[i], rows)
		for row := range rows {
			if !j.bad[row] {
				j.key = appendFold(j.key[:0], j.columns[it].at(row))
				j.folds[i][row] = j.hasher.sum(j.key)
			}
		}
	}
	if j.need.Runs {
		j.runs = j.digests(j.runs, j.inRuns, false)
	}
}

// respells reports whether a view changes a cell of some items in the batch that was examined.
func (j *judge) respells(items []int) bool {
	return len(j.batch.Rows) > 0 && slices.ContainsFunc(items, func(it int) bool {
		c := &j.columns[it]
		return slices.ContainsFunc(c.respelt, func(row int) bool { return c.changes(&j.batch.Columns[c.column], row) })
	})
}

// published returns the batch that was examined, with its cells as a view has them.
func (j *judge) published() *table.Batch {
	b := j.batch
	for it := range j.columns {
		if c := &j.columns[it]; len(c.respelt) > 0 && len(b.Rows) > 0 {
			if b == j.batch {
				copied := *b
				b, copied.Columns = &copied, slices.Clone(b.Columns)
			}
			b.Columns[c.column] = c.published(&b.Columns[c.column])
		}
	}
	return b
}

// number returns, by row, the number of the values of some items among all their
// combinations, or -1 if one is bad. It is valid until the next call.
func (j *judge) number(items []int) []int64 {
	j.cases = resize(j.cases, len(j.bad))
	clear(j.cases)
	for _, it := range items {
		c := &j.columns[it]
		size, cases := int64(c.domain.Size()), j.cases[:len(c.codes)]
		for row, code := range c.codes {
			cases[row] = (cases[row]*size + code) | (cases[row]|code)>>63
		}
	}
	return j.cases
}

// lookUp holds an output against its listed function.
func (j *judge) lookUp(f function, tab *model.Tab) {
	out, cases := &j.columns[f.item], j.number(tab.Inputs)
	for row, code := range out.codes {
		if cases[row]|code < 0 {
			continue // reported already
		}
		want := int64(tab.Codes[cases[row]])
		if tab.Of == out.domain && want == code {
			continue
		}
		if !j.agrees(out, row, tab.Of.At(want)) {
			j.fail(row, disagrees, f.item)
		}
	}
}

// compute holds an output against its expression.
func (j *judge) compute(f function, memos *[]memo) {
	const allMemos = 1 << 16
	if *memos == nil {
		*memos = make([]memo, 1<<bits.Len(uint(min(allMemos/2/len(j.functions), 16*len(j.bad)))))
	}
	step, needs, out := &j.w.Steps[f.step], j.w.Items[f.item].Needs, &j.columns[f.item]
	j.inputs = resize(j.inputs, len(step.Inputs))
	clear(j.inputs)
	for row := range j.bad {
		if j.bad[row] && (out.codes[row] < 0 || slices.ContainsFunc(needs, func(it int) bool { return j.columns[it].codes[row] < 0 })) {
			continue // reported already
		}
		key := j.digest(row, needs, false)
		m := &(*memos)[key.low&uint64(len(*memos)-1)]
		want := m.result
		if m.inputs != key {
			for port, it := range step.Inputs {
				if c := &j.columns[it]; c.read && c.codes[row] >= 0 {
					j.inputs[port] = c.at(row)
				}
			}
			var err error
			if want, err = j.w.Eval(f.step, f.output, j.inputs); err != nil {
				j.fail(row, undefined, f.item)
				continue
			}
			if want.Kind() != value.Text || len(want.String()) <= 64 {
				*m = memo{key, own(want)}
			}
		}
		if !j.agrees(out, row, want) {
			j.fail(row, disagrees, f.item)
		}
	}
}

// agrees reports whether a cell has the value that was computed, which may be
// text in a spelling that the cell was read out of.
func (j *judge) agrees(c *column, row int, want value.Value) bool {
	got := c.at(row)
	if got == want || c.domain != nil || want.Kind() != value.Text {
		return got == want
	}
	r := value.Interpret(want.String(), j.style, c.least)
	return r.Certainty != value.NoReading && got == value.Parse(r.Plain)
}

// own returns v with text that is not borrowed.
func own(v value.Value) value.Value {
	if v.Kind() == value.Text {
		return value.Parse(strings.Clone(v.String()))
	}
	return v
}

// digests returns the digest of some items in each row that is not bad.
func (j *judge) digests(dst []digest, items []int, byValue bool) []digest {
	dst = resize(dst, len(j.bad))
	if !byValue && j.w.Combinations(items) < value.Many {
		for row, n := range j.number(items) {
			dst[row] = j.hasher.number(uint64(n))
		}
		return dst
	}
	for row, bad := range j.bad {
		if !bad {
			dst[row] = j.digest(row, items, byValue)
		}
	}
	return dst
}

func (j *judge) digest(row int, items []int, byValue bool) digest {
	key := j.key[:0]
	for _, it := range items {
		switch c := &j.columns[it]; {
		case c.domain == nil:
			key = appendValue(key, c.values[row])
		case byValue:
			key = appendValue(key, c.at(row))
		default:
			key = binary.LittleEndian.AppendUint64(key, uint64(c.codes[row]))
		}
	}
	j.key = append(key, 0) // the hash of nothing is not random
	return j.hasher.sum(j.key)
}

// appendValue encodes v so that no two lists of values have one encoding.
func appendValue(key []byte, v value.Value) []byte {
	key = append(key, byte(v.Kind()))
	if v.Kind() != value.Text {
		return binary.LittleEndian.AppendUint64(key, math.Float64bits(v.Float()+0))
	}
	text := v.String()
	return append(binary.LittleEndian.AppendUint32(key, uint32(len(text))), text...)
}

// appendFold is appendValue of v.Fold(), without its cost for a plain word.
func appendFold(key []byte, v value.Value) []byte {
	start := len(key)
	if key = appendValue(key, v); v.Kind() != value.Text {
		return key
	}
	text := key[len(key)-len(v.String()):]
	for i, c := range text {
		if c > '~' || c < ' ' || c == ' ' && (i == 0 || text[i-1] == ' ') {
			return appendValue(key[:start], v.Fold())
		} else if c-'A' < 26 {
			text[i] = c | 0x20
		}
	}
	return key
}
