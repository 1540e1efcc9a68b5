package workflow

import (
	"hash/maphash"
	"math"
	"math/bits"
)

// valueIndex numbers distinct values in the order of their coming. It is a hash
// table of places in the list, and takes a small part of the memory of a map.
type valueIndex struct {
	values []Value
	slots  []int32 // one more than a place in values, or 0; at most half are in use
}

var indexSeed = maphash.MakeSeed()

// newValueIndex has room for n values, and grows past that.
func newValueIndex(n int) *valueIndex {
	x := &valueIndex{values: make([]Value, 0, n)}
	x.rehash(n)
	return x
}

// rehash makes slots for n values.
func (x *valueIndex) rehash(n int) {
	x.slots = make([]int32, 2<<bits.Len(uint(n)))
	for i, v := range x.values {
		*x.slot(v) = int32(i + 1)
	}
}

// slot returns the slot that has v, or the empty one where it belongs.
func (x *valueIndex) slot(v Value) *int32 {
	var hash uint64
	if v.kind == Text {
		hash = maphash.String(indexSeed, v.text)
	} else {
		hash = maphash.Comparable(indexSeed, math.Float64bits(v.num+0)) // adding zero turns -0 into 0
	}
	for ; ; hash++ {
		if s := &x.slots[hash&uint64(len(x.slots)-1)]; *s == 0 || x.values[*s-1] == v {
			return s
		}
	}
}

func (x *valueIndex) find(v Value) (int32, bool) {
	s := *x.slot(v)
	return s - 1, s > 0
}

// add returns the number of v, which is the next one if v is new.
func (x *valueIndex) add(v Value) int32 {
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
