package validate

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"unsafe"
)

// digest stands for some values. It is two hashes under keys drawn at random
// for each pass, so nobody can choose rows that collide, and among a trillion
// rows a collision has odds below one in 10^14. It never leaves memory.
type digest struct{ high, low uint64 }

type hasher struct {
	high, low maphash.Seed
	salt      uint64
}

func newHasher() hasher { return hasher{maphash.MakeSeed(), maphash.MakeSeed(), rand.Uint64()} }

// number returns a digest that holds n itself, and so never collides with another's.
func (h *hasher) number(n uint64) digest {
	x := (n ^ h.salt) * 0x9e3779b97f4a7c15
	x = (x ^ x>>32) * 0xd6e8feb86659fd93
	return digest{(x ^ x>>32) * 0xd6e8feb86659fd93, n}
}

func (h *hasher) sum(data []byte) digest {
	return digest{maphash.Bytes(h.high, data), maphash.Bytes(h.low, data)}
}

// index maps digests to values that hold no pointer. It takes 12 to 23 bytes an
// entry beyond the entries themselves, also while it grows: entries never move,
// and a full segment splits in two, as in extendible hashing.
type index[V any] struct {
	segments []*segment // by the first depth bits of a tag
	depth    uint
	pages    [][]entry[V]
	n        int
	spare    []bucket
	warmth   uint64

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

// like has the top bit set of each byte of marks that is key's, and maybe of others.
func (b *bucket) like(key digest) uint64 {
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
	buckets, tag := x.segment(key.high).buckets, key.high>>32
	for i := tag; ; i++ {
		b := &buckets[i&uint64(len(buckets)-1)]
		for like := b.like(key); like != 0; like &= like - 1 {
			if slot := b.slots[bits.TrailingZeros64(like)/8]; slot>>32 == tag {
				if e := x.entry(slot); e.key == key {
					return &e.value
				}
			}
		}
		if b.len() < bucketSize {
			return nil
		}
	}
}

// warm loads what finding the keys will need. These loads do not wait for each
// other, so a large index costs far fewer stalls than one for each key.
func (x *index[V]) warm(keys []digest) {
	if x.depth == 0 {
		return
	}
	var sum uint64
	for _, key := range keys {
		buckets, tag := x.segment(key.high).buckets, key.high>>32
		sum += buckets[tag%segmentSize].marks + buckets[(tag+1)%segmentSize].marks
	}
	for _, key := range keys {
		b := &x.segment(key.high).buckets[key.high>>32%segmentSize]
		if like := b.like(key); like != 0 {
			if slot := b.slots[bits.TrailingZeros64(like)/8]; slot>>32 == key.high>>32 {
				sum += x.entry(slot).key.low
			}
		}
	}
	x.warmth = sum // so that the loads are not optimised away
}

// add adds a key that find did not find.
func (x *index[V]) add(key digest, value V) {
	if x.n == 0 {
		x.segments, x.pages = []*segment{{buckets: make([]bucket, 1)}}, make([][]entry[V], 1)
	} else if x.n%pageSize == 0 {
		x.pages = append(x.pages, x.entries.take(pageSize)[:0])
	}
	last := &x.pages[len(x.pages)-1]
	*last = append(*last, entry[V]{value, key})
	s := x.segment(key.high)
	s.put(key.high>>32<<32|uint64(x.n), key.high>>24&0xff)
	if x.n++; 5*s.used > 4*bucketSize*len(s.buckets) {
		x.grow(s, key.high)
	}
}

func (s *segment) put(slot, mark uint64) {
	for i := slot >> 32; ; i++ {
		b := &s.buckets[i&uint64(len(s.buckets)-1)]
		if n := b.len(); n < bucketSize {
			b.slots[n], b.marks = slot, b.marks+1<<56+mark<<(8*n)
			s.used++
			return
		}
	}
}

// grow makes room in s, which holds the key whose high word is given.
func (x *index[V]) grow(s *segment, high uint64) {
	old := s.buckets
	if s.used = 0; len(old) < segmentSize {
		s.buckets = make([]bucket, 2*len(old))
	} else {
		if s.depth == x.depth {
			doubled := make([]*segment, 2*len(x.segments))
			for i := range doubled {
				doubled[i] = x.segments[i/2]
			}
			x.segments, x.depth = doubled, x.depth+1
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
	a.free, a.given = a.free[n:], a.given+n
	return part
}
