package validate

import (
	"encoding/binary"
	"math/bits"

	"github.com/scrim/scrim/internal/model/value"
)

// cellCache remembers the codes of a column's recent cells, in bounded memory.
type cellCache struct {
	short []cachedCell // a hash table whose length is a power of two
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
	want := max(4*int(min(size, 1024)), 128)
	want = min(want, 4*rows+4)
	if len(cache.short) < want {
		cache.short = make([]cachedCell, 1<<bits.Len(uint(want-1)))
	}
}

// readCached is readListed, unless the cache has the answer.
func (c *column) readCached(cell []byte) int64 {
	if len(cell) >= shortCell {
		return c.readCachedLong(cell)
	}
	var block [shortCell]byte
	key := keyOf(&block, copy(block[:], cell))
	short := c.cache.short
	var slot *cachedCell
	for probe := range uint64(4) {
		slot = &short[(key.hash()+probe)&uint64(len(short)-1)]
		if slot.cellKey == key {
			return slot.code
		}
		if slot.c == 0 {
			break
		}
	}
	*slot = cachedCell{cellKey: key, code: c.readListed(cell)}
	return slot.code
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

func (k cellKey) hash() uint64 {
	high, low := bits.Mul64(k.a+k.b*31+k.c*961, 0x9e3779b97f4a7c15)
	return (high ^ low) * 0xd6e8feb86659fd93 >> 40
}
