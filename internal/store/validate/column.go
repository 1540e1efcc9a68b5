package validate

import (
	"slices"
	"unsafe"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// field is how the cells of one item are read during a pass.
type field struct {
	value.Reader
	column  int  // -1 if it has none
	read    bool // whether any rule looks at its cells
	derived bool // whether it is a level of bands that the checker computes
	sampled bool // whether Facts.Sample has them

	// canonical says that the cells are published in the one spelling of their value.
	canonical  bool
	columnType table.Type // of the view's column, if canonical
	looseType  bool       // see table.Column.Loose
}

// Each cell gets a code. It is the number of the cell's value in a listed domain, 0 where the
// domain is not listed, or below 0 for a cell that breaks the model.
func badCode(kind causeKind) int64 { return -1 - int64(kind) }
func kindOf(code int64) causeKind  { return causeKind(-1 - code) }

// respelt is added to the code of a cell that a view spells differently. The checker takes it off.
const respelt = 1 << 62

var causeOf = [...]causeKind{
	value.Blank:           blank,
	value.NotNumber:       notNumber,
	value.Outside:         outside,
	value.AmbiguousDate:   ambiguousDate,
	value.AmbiguousNumber: ambiguousNumber,
}

// column is what the cells of one item mean, in one goroutine's batch.
type column struct {
	*field
	style   value.Style
	codes   []int64       // by row
	values  []value.Value // by row, if the domain is not listed; their text is the batch's
	respelt []int         // the rows whose cell a view spells differently

	marked     bool // whether any entry is bad or respelt
	typedCells bool // whether the source's format gives cells types

	// The entries of the last dictionary are read only once.
	dictionary  int64
	entryCodes  []int64
	entryValues []value.Value

	cache cellCache
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// borrow returns b as a string that is valid for as long as b is unchanged.
func borrow(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// at returns the value in a row whose code is not bad.
func (c *column) at(row int) value.Value {
	if c.Domain != nil {
		return c.Domain.At(c.codes[row])
	}
	return c.values[row]
}

// load reads the rows of a vector.
func (c *column) load(v *table.Vector, rows int) {
	if v.Codes == nil {
		c.codes, c.values = c.readEntries(v, c.codes, c.values)
		return
	}
	if v.Dictionary == 0 || v.Dictionary != c.dictionary {
		c.dictionary = v.Dictionary
		c.entryCodes, c.entryValues = c.readEntries(v, c.entryCodes, c.entryValues)
	}
	c.codes = resize(c.codes, rows)
	c.marked = gatherCodes(c.codes, c.entryCodes, v.Codes[:rows])
	if c.Domain == nil {
		c.values = gather(c.values, c.entryValues, v.Codes[:rows])
	}
}

// gatherCodes is gather into dst. It reports whether any code that was picked is bad or respelt.
//
//go:noinline
func gatherCodes(dst, entries []int64, picks []uint32) (marked bool) {
	var all int64
	dst = dst[:len(picks)]
	for row, entry := range picks {
		dst[row] = entries[entry]
		all |= dst[row]
	}
	return uint64(all) >= respelt
}

func gather[T any](dst, entries []T, picks []uint32) []T {
	dst = resize(dst, len(picks))
	for row, entry := range picks {
		dst[row] = entries[entry]
	}
	return dst
}

// readEntries reads every entry of v into the two buffers, and returns them.
func (c *column) readEntries(v *table.Vector, codes []int64, values []value.Value) ([]int64, []value.Value) {
	codes = resize(codes, len(v.Spans))
	if c.Domain == nil {
		values = resize(values, len(v.Spans))
		for i := range v.Spans {
			values[i], codes[i] = c.readUnlisted(v.Text(i))
		}
	} else if c.Domain.Grid() != nil {
		c.readRange(v, codes)
	} else {
		c.readList(v, codes)
	}
	c.typedCells = v.Tags != nil
	if c.canonical {
		c.markRetyped(v, codes)
	}
	c.marked = uint64(marks(codes)) >= respelt
	return codes, values
}

// readUnlisted reads a cell whose domain is not listed.
func (c *column) readUnlisted(cell []byte) (v value.Value, code int64) {
	v, problem := c.Value(cell, c.style)
	if problem != value.NoProblem {
		return v, badCode(causeOf[problem])
	}
	if c.canonical && c.mayRespell(cell, v) {
		return v, respelt
	}
	return v, 0
}

// readListed reads a cell whose domain is listed. The faster ways below must agree with it.
func (c *column) readListed(cell []byte) int64 {
	code, problem := c.Code(cell, c.style)
	if problem != value.NoProblem {
		return badCode(causeOf[problem])
	}
	if c.mayRespell(cell, c.Domain.At(code)) {
		return code + respelt
	}
	return code
}
