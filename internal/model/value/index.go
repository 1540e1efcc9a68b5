package value

import (
	"hash/maphash"
	"math"
	"math/bits"
	"slices"
)

// Index numbers distinct values in the order in which they are added. It is a hash
// table of places in the list, and takes a small part of the memory of a map.
type Index struct {
	values []Value
	slots  []int32 // one more than a place in values, or 0; at most half are in use
}

var indexSeed = maphash.MakeSeed()

// NewIndex has room for n values, and grows past that.
func NewIndex(n int) *Index {
	x := &Index{values: make([]Value, 0, n)}
	x.rehash(n)
	return x
}

// rehash makes slots for n values.
func (x *Index) rehash(n int) {
	x.slots = make([]int32, 2<<bits.Len(uint(n)))
	for i, v := range x.values {
		*x.slot(v) = int32(i + 1)
	}
}

// slot returns the slot that has v, or the empty one where it belongs.
func (x *Index) slot(v Value) *int32 {
	var hash uint64
	if v.kind == Text {
		hash = maphash.String(indexSeed, v.text)
	} else {
		hash = maphash.Comparable(indexSeed, math.Float64bits(v.num+0)) // adding zero turns -0 into 0
	}
	for ; ; hash++ {
		s := &x.slots[hash&uint64(len(x.slots)-1)]
		if *s == 0 || x.values[*s-1] == v {
			return s
		}
	}
}

func (x *Index) find(v Value) (int32, bool) {
	s := *x.slot(v)
	return s - 1, s > 0
}

// Add returns the number of v, which is the next one if v is new.
func (x *Index) Add(v Value) int32 {
	if 2*len(x.values) >= len(x.slots) {
		x.rehash(len(x.values))
	}
	s := x.slot(v)
	if *s == 0 {
		x.values = append(x.values, v)
		*s = int32(len(x.values))
	}
	return *s - 1
}

// Len returns how many distinct values have been added.
func (x *Index) Len() int { return len(x.values) }

// Domain returns the domain that lists the values added, in order. The index must not be used afterwards.
func (x *Index) Domain() *Domain {
	if len(x.values) <= max(shortList, cap(x.values)/4) {
		return List(slices.Clone(x.values)) // The copy has no spare room.
	}
	return indexed(x)
}
