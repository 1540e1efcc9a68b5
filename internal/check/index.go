package check

import "hash/maphash"

// digest stands for some values. It is two hashes under keys drawn at random
// for each pass, so nobody can choose rows that collide, and among a trillion
// rows a collision has odds below one in 10^14. It never leaves memory.
type digest struct{ high, low uint64 }

type hasher struct{ high, low maphash.Seed }

func newHasher() hasher { return hasher{maphash.MakeSeed(), maphash.MakeSeed()} }

func (h *hasher) sum(data []byte) digest {
	return digest{maphash.Bytes(h.high, data), maphash.Bytes(h.low, data)}
}

// index maps digests to values that hold no pointer. It takes 10 to 20 bytes an
// entry beyond the entries themselves, also while it grows: entries never move,
// and a full segment of slots splits in two, as in extendible hashing.
type index[V any] struct {
	segments []*segment // by the first depth bits of a tag
	depth    uint
	pages    [][]entry[V]
	n        int
	spare    []uint64
	warmth   uint64
}

type entry[V any] struct {
	value V
	key   digest
}

// segment is an open-addressed table. A slot is 0, or a tag, which is the top
// half of a key's high word, above the number of its entry plus one.
type segment struct {
	slots []uint64
	used  int
	depth uint
}

const (
	pageSize    = 1 << 12
	segmentSize = 1 << 12
)

func (x *index[V]) segment(high uint64) *segment { return x.segments[high>>(64-x.depth)] }

func (x *index[V]) entry(slot uint64) *entry[V] {
	n := uint32(slot) - 1
	return &x.pages[n/pageSize][n%pageSize]
}

// find returns the value of a key, valid until the next add, or nil.
func (x *index[V]) find(key digest) *V {
	if x.n == 0 {
		return nil
	}
	slots, tag := x.segment(key.high).slots, key.high>>32
	mask := uint64(len(slots) - 1)
	for i := tag; slots[i&mask] != 0; i++ {
		if slot := slots[i&mask]; slot>>32 == tag {
			if e := x.entry(slot); e.key == key {
				return &e.value
			}
		}
	}
	return nil
}

// warm loads what finding the keys will need. These loads do not wait for each
// other, so a large index costs far fewer stalls than one for each key.
func (x *index[V]) warm(keys []digest) {
	if x.n < segmentSize {
		return
	}
	var sum uint64
	for _, key := range keys {
		sum += x.segment(key.high).slots[key.high>>32%segmentSize]
	}
	for _, key := range keys {
		slots, tag := x.segment(key.high).slots, key.high>>32
		for i := tag; slots[i%segmentSize] != 0; i++ {
			if slot := slots[i%segmentSize]; slot>>32 == tag {
				sum += x.entry(slot).key.low
				break
			}
		}
	}
	x.warmth = sum // so that the loads are not optimised away
}

// add adds a key that find did not find.
func (x *index[V]) add(key digest, value V) {
	if x.n == 0 {
		x.segments, x.pages = []*segment{{slots: make([]uint64, 8)}}, make([][]entry[V], 1)
	} else if x.n%pageSize == 0 {
		x.pages = append(x.pages, make([]entry[V], 0, pageSize))
	}
	last := &x.pages[len(x.pages)-1]
	*last = append(*last, entry[V]{value, key})
	x.n++
	s := x.segment(key.high)
	if s.put(key.high>>32<<32 | uint64(x.n)); 5*s.used > 4*len(s.slots) {
		x.grow(s, key.high)
	}
}

func (s *segment) put(slot uint64) {
	mask, i := uint64(len(s.slots)-1), slot>>32
	for s.slots[i&mask] != 0 {
		i++
	}
	s.slots[i&mask] = slot
	s.used++
}

// grow makes room in s, which holds the key whose high word is given.
func (x *index[V]) grow(s *segment, high uint64) {
	old := s.slots
	if s.used = 0; len(old) < segmentSize {
		s.slots = make([]uint64, 2*len(old))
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
		clear(s.slots)
		s.depth++
		upper := &segment{slots: make([]uint64, segmentSize), depth: s.depth}
		width := x.depth - s.depth
		first := (high>>(64-s.depth) | 1) << width
		for i := range uint64(1) << width {
			x.segments[first+i] = upper
		}
	}
	for _, slot := range old {
		if slot != 0 {
			x.segment(slot).put(slot)
		}
	}
}
