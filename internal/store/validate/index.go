package validate

import (
	"iter"
	"math/bits"
	"unsafe"
)

// index maps digests to values that hold no pointer. It takes 12 to 23 bytes an
// entry beyond the entries themselves, also while it grows: entries never move,
// and a full segment splits in two, as in extendible hashing.
type index[V any] struct {
	segments []*segment // by the first depth bits of a tag
	depth    uint
	pages    [][]entry[V]
	n        int
	spare    []bucket
	loaded   uint64 // what prefetch read, kept so that its loads are not optimised away

	buckets arena[bucket]
	entries arena[entry[V]]
}

type entry[V any] struct {
	value V
	key   digest
}

// segment is a table of buckets. A full bucket overflows into the next.
type segment struct {
	buckets []bucket
	used    int
	depth   uint
}

// bucket is one cache line. A slot is a tag, which is the top half of a key's
// high word, above the number of its entry.
type bucket struct {
	marks uint64 // a further byte of each slot's key; the last byte counts the slots
	slots [bucketSize]uint64
}

const (
	pageSize    = 1 << 12
	bucketSize  = 7
	segmentSize = 1 << 9
)

func (b *bucket) len() uint64 { return b.marks >> 56 }

// matches has the top bit set in each byte of marks that is key's, and maybe in others.
func (b *bucket) matches(key digest) uint64 {
	const ones = 0x01010101010101
	x := b.marks ^ ones*(key.high>>24&0xff)
	return (x - ones) &^ x & (ones << 7 >> (8 * (bucketSize - b.len()) & 63))
}

func (x *index[V]) segment(high uint64) *segment { return x.segments[high>>1>>((63-x.depth)&63)] }

func (x *index[V]) entry(slot uint64) *entry[V] {
	n := uint32(slot)
	return &x.pages[n/pageSize][n%pageSize]
}

// find returns the value of a key, valid until the next add, or nil.
func (x *index[V]) find(key digest) *V {
	if x.n == 0 {
		return nil
	}
	buckets := x.segment(key.high).buckets
	tag := key.high >> 32
	for i := tag; ; i++ {
		b := &buckets[i&uint64(len(buckets)-1)]
		for matches := b.matches(key); matches != 0; matches &= matches - 1 {
			slot := b.slots[bits.TrailingZeros64(matches)/8]
			if slot>>32 == tag && x.entry(slot).key == key {
				return &x.entry(slot).value
			}
		}
		if b.len() < bucketSize {
			return nil
		}
	}
}

// all yields the entries, in the order in which they were added.
func (x *index[V]) all() iter.Seq2[digest, V] {
	return func(yield func(digest, V) bool) {
		for _, page := range x.pages {
			for _, e := range page {
				if !yield(e.key, e.value) {
					return
				}
			}
		}
	}
}

// prefetch loads what finding the keys will need. These loads do not wait for each
// other, so a large index costs far fewer stalls than one for each key.
func (x *index[V]) prefetch(keys []digest) {
	if x.depth == 0 {
		return
	}
	var sum uint64
	for _, key := range keys {
		buckets := x.segment(key.high).buckets
		tag := key.high >> 32
		sum += buckets[tag%segmentSize].marks + buckets[(tag+1)%segmentSize].marks
	}
	for _, key := range keys {
		b := &x.segment(key.high).buckets[key.high>>32%segmentSize]
		matches := b.matches(key)
		if matches == 0 {
			continue
		}
		slot := b.slots[bits.TrailingZeros64(matches)/8]
		if slot>>32 == key.high>>32 {
			sum += x.entry(slot).key.low
		}
	}
	x.loaded = sum
}

// add adds a key that find did not find.
func (x *index[V]) add(key digest, value V) {
	if x.n == 0 {
		x.segments = []*segment{{buckets: make([]bucket, 1)}}
		x.pages = make([][]entry[V], 1)
	} else if x.n%pageSize == 0 {
		x.pages = append(x.pages, x.entries.take(pageSize)[:0])
	}
	last := &x.pages[len(x.pages)-1]
	*last = append(*last, entry[V]{value: value, key: key})
	s := x.segment(key.high)
	s.put(key.high>>32<<32|uint64(x.n), key.high>>24&0xff)
	x.n++
	if 5*s.used > 4*bucketSize*len(s.buckets) {
		x.grow(s, key.high)
	}
}

func (s *segment) put(slot, mark uint64) {
	for i := slot >> 32; ; i++ {
		b := &s.buckets[i&uint64(len(s.buckets)-1)]
		n := b.len()
		if n < bucketSize {
			b.slots[n] = slot
			b.marks += 1<<56 + mark<<(8*n)
			s.used++
			return
		}
	}
}

// grow makes room in s, which holds the key whose high word is given.
func (x *index[V]) grow(s *segment, high uint64) {
	old := s.buckets
	s.used = 0
	if len(old) < segmentSize {
		s.buckets = make([]bucket, 2*len(old))
	} else {
		if s.depth == x.depth {
			doubled := make([]*segment, 2*len(x.segments))
			for i := range doubled {
				doubled[i] = x.segments[i/2]
			}
			x.segments = doubled
			x.depth++
		}
		x.spare = append(x.spare[:0], old...)
		old = x.spare
		clear(s.buckets)
		s.depth++
		upper := &segment{buckets: x.buckets.take(segmentSize), depth: s.depth}
		width := x.depth - s.depth
		first := (high>>(64-s.depth) | 1) << width
		for i := range uint64(1) << width {
			x.segments[first+i] = upper
		}
	}
	for i := range old {
		b := &old[i]
		for n, slot := range b.slots[:b.len()] {
			x.segment(slot).put(slot, b.marks>>(8*n)&0xff)
		}
	}
}

// arena hands out zeroed memory from blocks that grow with what it has given.
type arena[T any] struct {
	free  []T
	given int
}

func (a *arena[T]) take(n int) []T {
	const most = 8 << 20 // bytes in a block
	if len(a.free) < n {
		size := int(unsafe.Sizeof(a.free[0]))
		a.free = make([]T, n*max(1, min(a.given, most/size)/n))
	}
	part := a.free[:n:n]
	a.free = a.free[n:]
	a.given += n
	return part
}
