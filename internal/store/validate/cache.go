package validate

import (
	"encoding/binary"
	"math/bits"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// cellCache remembers the codes of a column's recent cells, in bounded memory.
type cellCache struct {
	// The short cells are kept close together, so that they stay in the processor's cache. slots is a
	// hash table of positions in short, and its length is a power of two. short[0] matches no cell.
	slots []uint16
	short []cachedCell
	shift uint64 // of a hash, to leave the number of a slot
	long  map[string]int64
}

const (
	shortCell    = 24   // a cell under this many bytes fits a cellKey
	maxLongCell  = 256  // longer cells are not remembered
	maxLongCells = 4096 // how many long cells are remembered
)

// cellKey is the bytes of a short cell, with its length plus one in the last.
type cellKey struct{ a, b, c uint64 }

type cachedCell struct {
	cellKey
	code int64
}

// prepare makes room for the cells of a domain, so that few of them collide.
func (cache *cellCache) prepare(size value.Count, rows int) {
	want := max(16*int(min(size, 1024)), 512)
	want = min(want, 16*rows+16)
	if len(cache.slots) < want {
		width := bits.Len(uint(want - 1))
		cache.slots = make([]uint16, 1<<width)
		cache.shift = uint64(64 - width)
		cache.short = make([]cachedCell, 1)
	}
}

// readList reads the entries of a column whose domain is a list.
func (c *column) readList(v *table.Vector, codes []int64) {
	c.cache.prepare(c.Domain.Size(), len(codes))
	data := v.Data[:cap(v.Data)]
	for i := 0; ; i++ {
		i += c.cache.recall(codes[i:], data, v.Spans[i:])
		if i == len(codes) {
			return
		}
		codes[i] = c.readCached(v.Text(i))
	}
}

// recall gives codes to cells for as long as each is in the first slot that it tries, and returns how many.
func (cache *cellCache) recall(codes []int64, data []byte, spans []table.Span) int {
	codes = codes[:len(spans)]
	for i, span := range spans {
		start := int(span.Start)
		length := span.End - span.Start
		if length >= shortCell || start+shortCell > len(data) {
			return i
		}
		key := keyOf((*[shortCell]byte)(data[start:start+shortCell]), int(length))
		known := &cache.short[cache.slots[cache.slotOf(key)]]
		if (known.a^key.a)|(known.b^key.b)|(known.c^key.c) != 0 {
			return i
		}
		codes[i] = known.code
	}
	return len(spans)
}

// readCached is readListed, unless the cache has the answer.
func (c *column) readCached(cell []byte) int64 {
	if len(cell) >= shortCell {
		return c.readCachedLong(cell)
	}
	var block [shortCell]byte
	key := keyOf(&block, copy(block[:], cell))
	cache := &c.cache
	if len(cache.short) > len(cache.slots)/2 { // it is full, so start again
		clear(cache.slots)
		cache.short = cache.short[:1]
	}
	for i := cache.slotOf(key); ; i++ {
		slot := &cache.slots[i&uint64(len(cache.slots)-1)]
		if *slot == 0 {
			*slot = uint16(len(cache.short))
			cache.short = append(cache.short, cachedCell{cellKey: key, code: c.readListed(cell)})
		}
		if cache.short[*slot].cellKey == key {
			return cache.short[*slot].code
		}
	}
}

func (c *column) readCachedLong(cell []byte) int64 {
	code, ok := c.cache.long[string(cell)]
	if ok {
		return code
	}
	if c.cache.long == nil || len(c.cache.long) == maxLongCells {
		c.cache.long = map[string]int64{}
	}
	code = c.readListed(cell)
	if len(cell) <= maxLongCell && code >= 0 {
		c.cache.long[string(cell)] = code
	}
	return code
}

// cellMasks has, by length, the masks of the bytes that belong to a short cell.
var cellMasks = func() (masks [shortCell]cellKey) {
	mask := func(n int) uint64 { return 1<<(8*min(max(n, 0), 8)) - 1 }
	for n := range masks {
		masks[n] = cellKey{a: mask(n), b: mask(n - 8), c: mask(n - 16)}
	}
	return masks
}()

// keyOf returns the key of the first n bytes of a block.
func keyOf(block *[shortCell]byte, n int) cellKey {
	mask := &cellMasks[n]
	return cellKey{
		a: binary.LittleEndian.Uint64(block[:]) & mask.a,
		b: binary.LittleEndian.Uint64(block[8:]) & mask.b,
		c: binary.LittleEndian.Uint64(block[16:])&mask.c | uint64(n+1)<<56,
	}
}

// golden is 2^64 divided by the golden ratio. Multiplying by it spreads every bit over the bits above it.
const golden = 0x9e3779b97f4a7c15

// slotOf returns the first slot to try for a key.
func (cache *cellCache) slotOf(k cellKey) uint64 {
	mixed := (k.a ^ bits.RotateLeft64(k.b, 23)) + bits.RotateLeft64(k.c, 46)
	return mixed * golden >> (cache.shift & 63)
}
