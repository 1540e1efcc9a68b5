package check

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/scrim/scrim/internal/spelling"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/workflow"
)

// column is what the cells of one item mean, in one goroutine's batch.
type column struct {
	*field
	codes  []int64          // by row
	values []workflow.Value // by row, if the domain is not listed; their text is borrowed

	dictionary  int64 // whose entries these are:
	entryCodes  []int64
	entryValues []workflow.Value

	short []spelt // recent cells of a listed domain
	long  map[string]int64
}

// spelt is a cell of under 16 bytes, with its length in the last, and its code.
type spelt struct {
	low, high uint64
	code      int64
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// at returns the value in a row whose code is not bad.
func (c *column) at(row int) workflow.Value {
	if c.domain != nil {
		return c.domain.At(c.codes[row])
	}
	return c.values[row]
}

// load reads the rows of a vector.
func (c *column) load(v *table.Vector, rows int, style spelling.Style) {
	if v.Codes == nil {
		c.codes, c.values = c.entries(v, c.codes, c.values, style)
		return
	}
	if v.Dictionary == 0 || v.Dictionary != c.dictionary {
		c.dictionary = v.Dictionary
		c.entryCodes, c.entryValues = c.entries(v, c.entryCodes, c.entryValues, style)
	}
	c.codes = gather(c.codes, c.entryCodes, v.Codes[:rows])
	if c.domain == nil {
		c.values = gather(c.values, c.entryValues, v.Codes[:rows])
	}
}

func gather[T any](dst, entries []T, picks []uint32) []T {
	dst = resize(dst, len(picks))
	for row, entry := range picks {
		dst[row] = entries[entry]
	}
	return dst
}

func (c *column) entries(v *table.Vector, codes []int64, values []workflow.Value, style spelling.Style) ([]int64, []workflow.Value) {
	codes = resize(codes, len(v.Spans))
	switch {
	case c.domain == nil:
		values = resize(values, len(v.Spans))
		for i := range v.Spans {
			values[i], codes[i] = c.value(v.Text(i), style)
		}
	case c.domain.Grid() != nil:
		c.points(v, codes, style)
	default:
		for i, span := range v.Spans {
			codes[i] = c.recall(v.Data[span.Start:span.End], style)
		}
	}
	return codes, values
}

// points finds numbers on a range in whole units, and leaves the rest to recall.
func (c *column) points(v *table.Vector, codes []int64, style spelling.Style) {
	origin, step, scale := c.domain.Grid().Units()
	scalePlaces, points := slices.Index(powers[:], scale), c.domain.Points()
	for i, span := range v.Spans {
		cell := v.Data[span.Start:span.End]
		mantissa, places, ok := decimal(cell)
		if shift := scalePlaces - places; ok && shift >= 0 && len(cell)+shift <= 18 {
			code := mantissa*powers[shift] - origin
			if step != 1 {
				ok, code = code%step == 0, code/step
			}
			if ok && code >= 0 && code < points {
				codes[i] = code
				continue
			}
		}
		codes[i] = c.recall(cell, style)
	}
}

// recall is code, with a bounded memory of the cells that came before.
func (c *column) recall(cell []byte, style spelling.Style) int64 {
	const most = 4096
	n := len(cell)
	if n >= 16 {
		code, ok := c.long[string(cell)]
		if !ok {
			if c.long == nil || len(c.long) == most {
				c.long = map[string]int64{}
			}
			if code = c.code(cell, style); n <= 256 && code >= 0 {
				c.long[string(cell)] = code
			}
		}
		return code
	}
	var own [16]byte
	if cap(cell) < len(own) {
		copy(own[:], cell)
		return c.recallShort(&own, cell, style)
	}
	return c.recallShort((*[16]byte)(cell[:16]), cell, style)
}

// keep has, by length, the masks of the bytes that belong to a short cell.
var keep = func() (masks [16][2]uint64) {
	for n := range masks {
		masks[n] = [2]uint64{1<<(8*min(n, 8)) - 1, 1<<(8*max(n-8, 0)) - 1}
	}
	return masks
}()

func (c *column) recallShort(block *[16]byte, cell []byte, style spelling.Style) int64 {
	if c.short == nil {
		c.short = make([]spelt, 4<<bits.Len64(uint64(min(c.domain.Size(), 1023))))
	}
	n := len(cell) & 15
	low := binary.LittleEndian.Uint64(block[:8]) & keep[n][0]
	high := binary.LittleEndian.Uint64(block[8:])&keep[n][1] | uint64(n+1)<<56
	hash, mask := (low^high*31)*0x9e3779b97f4a7c15, uint64(len(c.short)-1)
	hash = (hash ^ hash>>32) * 0x9e3779b97f4a7c15 >> 40
	var s *spelt
	for probe := range uint64(4) {
		if s = &c.short[(hash+probe)&mask]; s.low == low && s.high == high {
			return s.code
		} else if s.high == 0 {
			break
		}
	}
	*s = spelt{low, high, c.code(cell, style)}
	return s.code
}
