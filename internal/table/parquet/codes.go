package parquet

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"slices"
)

// codebook numbers the distinct values of a chunk, in the order of their first use.
type codebook struct {
	values
	slots []uint16 // a hash table of codes plus one, at most half full
}

var codebookSeed = maphash.MakeSeed() // it moves slots, and has no effect on any code

func (b *codebook) reset() {
	b.values.reset()
	clear(b.slots)
}

// code returns that of a value, which it adds if it is new. There is room for maxEntries.
func (b *codebook) code(value []byte) uint16 {
	if 2*b.n >= len(b.slots) {
		b.slots = make([]uint16, max(64, 4*len(b.slots)))
		for code := range b.n {
			*b.slot(b.at(code)) = uint16(code + 1)
		}
	}
	slot := b.slot(value)
	if *slot == 0 {
		b.add(value)
		*slot = uint16(b.n)
	}
	return *slot - 1
}

// slot returns where a value is, or would go.
func (b *codebook) slot(value []byte) *uint16 {
	for i := maphash.Bytes(codebookSeed, value); ; i++ {
		slot := &b.slots[i&uint64(len(b.slots)-1)]
		if *slot == 0 || bytes.Equal(b.at(int(*slot-1)), value) {
			return slot
		}
	}
}

const (
	codeGroup = 8  // codes are bit-packed this many at a time
	longRun   = 32 // so many equal codes are written as one run
)

// appendCodes encodes picks from a dictionary: their width in bits, then repeated and bit-packed runs.
func appendCodes(dst []byte, codes []uint16, entries int) []byte {
	width := uint(max(1, bits.Len(uint(entries-1))))
	dst = append(dst, byte(width))
	for len(codes) > 0 {
		n := runLength(codes)
		if n >= longRun {
			dst = binary.AppendUvarint(dst, uint64(n)<<1)
			dst = le.AppendUint16(dst, codes[0])
			dst = dst[:len(dst)-2+int(width+7)/8]
			codes = codes[n:]
			continue
		}
		n = longRun
		for n < len(codes) && !startsRun(codes[n:]) {
			n += longRun
		}
		n = min(n, len(codes))
		dst = appendPacked(dst, codes[:n], width)
		codes = codes[n:]
	}
	return dst
}

func runLength(codes []uint16) int {
	n := 1
	for n < len(codes) && codes[n] == codes[0] {
		n++
	}
	return n
}

func startsRun(codes []uint16) bool {
	if len(codes) < longRun {
		return false
	}
	// A few codes are compared first, and together, as a branch on each would be hard to predict.
	differ := (codes[0] ^ codes[7]) | (codes[0] ^ codes[13]) | (codes[0] ^ codes[23]) | (codes[0] ^ codes[31])
	return differ == 0 && runLength(codes[:longRun]) == longRun
}

// appendPacked appends one bit-packed run. Zeros fill up its last group.
func appendPacked(dst []byte, codes []uint16, width uint) []byte {
	groups := (len(codes) + codeGroup - 1) / codeGroup
	dst = binary.AppendUvarint(dst, uint64(groups)<<1|1)
	end := len(dst) + groups*int(width)
	out := slices.Grow(dst, groups*int(width)+16)
	var last [codeGroup]uint16
	for at := len(dst); len(codes) > 0; at += int(width) {
		if len(codes) < codeGroup {
			copy(last[:], codes)
			codes = last[:]
		}
		low := packFour(codes[:4], width)
		high := packFour(codes[4:8], width)
		group := out[at : at+16]
		le.PutUint64(group, low|high<<(4*width&63))
		le.PutUint64(group[8:], high>>((64-4*width)&63))
		codes = codes[codeGroup:]
	}
	return out[:end]
}

// packFour puts four codes of up to 15 bits side by side.
func packFour(codes []uint16, width uint) uint64 {
	step := uint64(1) << (width & 63)
	return uint64(codes[0]) + uint64(codes[1])*step + (uint64(codes[2])+uint64(codes[3])*step)*(step*step)
}
