package audit

import (
	"math/bits"
	"slices"
)

// tuples numbers distinct tuples of one width from 0, in the order first seen.
// It holds no pointers, so millions of entries cost the collector nothing.
type tuples struct {
	width, n int
	cells    []code
	index    []uint64 // a hash table with open addressing; an entry is 32 bits of hash, then a number plus one
}

func newTuples(width int) *tuples { return &tuples{width: width, index: make([]uint64, 8)} }

func hash(t []code) uint64 {
	h := uint64(0x243f6a8885a308d3)
	for _, c := range t {
		hi, lo := bits.Mul64(h^uint64(c), 0x9e3779b97f4a7c15)
		h = hi ^ lo
	}
	return h * 0xd6e8feb86659fd93
}

// home is 32 bits of hash. Tuples that end in neighbouring codes get neighbouring
// slots, as they tend to be looked up together.
func home(t []code) uint64 {
	if len(t) == 0 {
		return 0
	}
	last := t[len(t)-1]
	return (hash([]code{code(hash(t[:len(t)-1])), last >> 3})>>32 + uint64(last&7)) & (1<<32 - 1)
}

func (t *tuples) at(id int32) []code { return t.cells[int(id)*t.width : (int(id)+1)*t.width] }

// probe returns the tuple's number, or -1 and the free slot where it belongs.
func (t *tuples) probe(tuple []code, top uint64) (id int32, slot int) {
	for slot = int(top) & (len(t.index) - 1); t.index[slot] != 0; slot = (slot + 1) & (len(t.index) - 1) {
		id := int32(t.index[slot]) - 1
		if t.index[slot]>>32 == top && slices.Equal(t.at(id), tuple) {
			return id, slot
		}
	}
	return -1, slot
}

// find returns the number of a tuple, or -1.
func (t *tuples) find(tuple []code) int32 {
	id, _ := t.probe(tuple, home(tuple))
	return id
}

// add returns the number of a tuple, and whether it is new.
func (t *tuples) add(tuple []code) (int32, bool) {
	top := home(tuple)
	id, slot := t.probe(tuple, top)
	if id >= 0 {
		return id, false
	}
	t.n++
	t.cells = append(withRoom(t.cells, t.width), tuple...)
	t.index[slot] = top<<32 | uint64(t.n)
	if 3*t.n > 2*len(t.index) {
		old := t.index
		t.index = make([]uint64, 2*len(old))
		for _, entry := range old {
			if entry != 0 {
				slot := int(entry>>32) & (len(t.index) - 1)
				for t.index[slot] != 0 {
					slot = (slot + 1) & (len(t.index) - 1)
				}
				t.index[slot] = entry
			}
		}
	}
	return int32(t.n - 1), true
}

// withRoom makes room for n more elements by doubling. On a long slice, append grows by a quarter
// at a time, and so copies each element about five times.
func withRoom[T any](s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return slices.Grow(s, len(s)+n)
}

// lists is the numbers 0 to n-1, sorted into lists by a key.
type lists struct{ start, members []int32 }

// listBy leaves out the numbers whose key is negative.
func listBy(key []int32, keys int) lists {
	l := lists{start: make([]int32, keys+2)}
	for _, k := range key {
		if k >= 0 {
			l.start[k+2]++
		}
	}
	for k := range keys {
		l.start[k+2] += l.start[k+1]
	}
	l.members = make([]int32, l.start[keys+1])
	for i, k := range key {
		if k >= 0 {
			l.members[l.start[k+1]] = int32(i)
			l.start[k+1]++
		}
	}
	return l
}

func (l lists) len() int { return max(len(l.start)-2, 0) }

func (l lists) of(key int32) []int32 { return l.members[l.start[key]:l.start[key+1]] }
