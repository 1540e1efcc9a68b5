package validate

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// column is what the cells of one item mean, in one goroutine's batch.
type column struct {
	*field
	codes   []int64       // by row
	values  []value.Value // by row, if the domain is not listed; their text is borrowed
	respelt []int         // the rows whose cell is not spelt as the domain spells it
	plain   table.Vector  // the column with those cells as the domain spells them

	dictionary  int64 // whose entries these are:
	entryCodes  []int64
	entryValues []value.Value

	short []spelt // recent cells of a listed domain
	long  map[string]int64
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// at returns the value in a row whose code is not bad.
func (c *column) at(row int) value.Value {
	if c.domain != nil {
		return c.domain.At(c.codes[row])
	}
	return c.values[row]
}

// respelt is added to the code of such a cell, until the judge takes it off.
const respelt = 1 << 62

// spell is code, plus respelt where that is due. A plain number keeps its digits.
func (c *column) spell(cell []byte, style value.Style) int64 {
	code := c.code(cell, style)
	if code < 0 {
		return code
	}
	v := c.domain.At(code)
	if v.Kind() == value.Number && v == value.Parse(borrow(cell)) || v.String() == string(cell) {
		return code
	}
	return code + respelt
}

// published returns the cells of v, which were loaded, as a view has them: in one
// spelling, as the choice among several could tell what the value does not.
func (c *column) published(v *table.Vector) table.Vector {
	c.plain.Reset()
	left := c.respelt
	for row := range c.codes {
		cell := v.Cell(row)
		if len(left) > 0 && left[0] == row {
			if left = left[1:]; c.changes(v, row) {
				parsed := c.at(row)
				cell.Text, cell.Null = []byte(parsed.String()), parsed.Kind() == value.Null
			}
		}
		c.plain.Append(cell)
	}
	return c.plain
}

// changes reports whether a view respells a row that is in c.respelt. A typed
// cell stays as it is, unless it is a NaN that stands for an empty one.
func (c *column) changes(v *table.Vector, row int) bool {
	t := v.Cell(row).Type
	return t == table.Untyped || t == table.String || c.at(row).Kind() == value.Null
}

// load reads the rows of a vector.
func (c *column) load(v *table.Vector, rows int, style value.Style) {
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

func (c *column) entries(v *table.Vector, codes []int64, values []value.Value, style value.Style) ([]int64, []value.Value) {
	codes = resize(codes, len(v.Spans))
	switch {
	case c.domain == nil:
		values = resize(values, len(v.Spans))
		for i := range v.Spans {
			values[i], codes[i] = c.value(v.Text(i), style)
		}
	case c.domain.Grid() != nil:
		c.prepare(len(codes))
		c.points(v, codes, style)
	default:
		c.prepare(len(codes))
		c.recallAll(v, codes, style)
	}
	return codes, values
}

// points finds numbers on a range in whole units, and leaves the rest to recall.
func (c *column) points(v *table.Vector, codes []int64, style value.Style) {
	origin, step, scale := c.domain.Grid().Units()
	scalePlaces, points := slices.Index(powers[:], scale), uint64(c.domain.Points())
	data := v.Data[:cap(v.Data)]
	for i, span := range v.Spans {
		cell := data[span.Start:span.End]
		mantissa, places, ok := int64(0), 0, false
		if uint(len(cell)-1) < 8 && cap(cell) >= 8 {
			mantissa, places, ok = shortDecimal(binary.LittleEndian.Uint64(cell[:8]), len(cell))
		}
		if !ok {
			mantissa, places, ok = decimal(cell)
		}
		if shift := scalePlaces - places; ok && shift >= 0 && len(cell)+shift <= 18 {
			code := mantissa*powers[shift] - origin
			if step != 1 {
				ok, code = code%step == 0, code/step
			}
			if ok && uint64(code) < points {
				codes[i] = code
				continue
			}
		}
		codes[i] = c.recall(cell, style)
	}
}

// recallAll is recall of each entry, with the commonest case in line.
func (c *column) recallAll(v *table.Vector, codes []int64, style value.Style) {
	data, short, codes := v.Data[:cap(v.Data)], c.short, codes[:len(v.Spans)]
	for i, span := range v.Spans {
		if start, n := int(span.Start), span.End-span.Start; n < shortCell && start+shortCell <= len(data) {
			key := keyOf((*[shortCell]byte)(data[start:start+shortCell]), int(n))
			if s := &short[key.hash()&uint64(len(short)-1)]; (s.a^key.a)|(s.b^key.b)|(s.c^key.c) == 0 {
				codes[i] = s.code
				continue
			}
		}
		codes[i] = c.recall(v.Text(i), style)
	}
}

// prepare makes the memory of short cells, roomy enough that few of them collide.
func (c *column) prepare(rows int) {
	if want := min(max(4*int(min(c.domain.Size(), 1024)), 128), 4*rows+4); len(c.short) < want {
		c.short = make([]spelt, 1<<bits.Len(uint(want-1)))
	}
}

// recall is spell, with a bounded memory of the cells that came before.
func (c *column) recall(cell []byte, style value.Style) int64 {
	if len(cell) >= shortCell {
		return c.recallLong(cell, style)
	}
	var block [shortCell]byte
	key := keyOf(&block, copy(block[:], cell))
	var s *spelt
	for probe := range uint64(4) {
		if s = &c.short[(key.hash()+probe)&uint64(len(c.short)-1)]; s.cellKey == key {
			return s.code
		} else if s.c == 0 {
			break
		}
	}
	*s = spelt{key, c.spell(cell, style)}
	return s.code
}

func (c *column) recallLong(cell []byte, style value.Style) int64 {
	const most, longest = 4096, 256
	code, ok := c.long[string(cell)]
	if !ok {
		if c.long == nil || len(c.long) == most {
			c.long = map[string]int64{}
		}
		if code = c.spell(cell, style); len(cell) <= longest && code >= 0 {
			c.long[string(cell)] = code
		}
	}
	return code
}

const shortCell = 24

// cellKey is a cell of under shortCell bytes, with its length plus one in the last.
type cellKey struct{ a, b, c uint64 }

// spelt is a short cell and its code.
type spelt struct {
	cellKey
	code int64
}

// keep has, by length, the masks of the bytes that belong to a short cell.
var keep = func() (masks [shortCell]cellKey) {
	mask := func(n int) uint64 { return 1<<(8*min(max(n, 0), 8)) - 1 }
	for n := range masks {
		masks[n] = cellKey{mask(n), mask(n - 8), mask(n - 16)}
	}
	return masks
}()

func keyOf(block *[shortCell]byte, n int) cellKey {
	word, mask := binary.LittleEndian, &keep[n]
	return cellKey{word.Uint64(block[:]) & mask.a, word.Uint64(block[8:]) & mask.b, word.Uint64(block[16:])&mask.c | uint64(n+1)<<56}
}

func (k cellKey) hash() uint64 {
	high, low := bits.Mul64(k.a+k.b*31+k.c*961, 0x9e3779b97f4a7c15)
	return (high ^ low) * 0xd6e8feb86659fd93 >> 40
}
