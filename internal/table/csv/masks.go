package csv

import (
	"encoding/binary"
	"math/bits"
)

// blockSize is how many bytes one word of a mask covers.
const blockSize = 64

// masks has a bit for each byte of a block, lowest first. The assembly relies on the order of its fields.
type masks struct {
	delimiters, newlines, quotes, returns uint64
	blanks                                uint64 // spaces and tabs
}

// classifyPortable sets the masks of each block of data, which must have that many.
func classifyPortable(all []masks, data []byte, delimiter byte) {
	for i := range all {
		var m masks
		for shift := 0; shift < blockSize; shift += 8 {
			word := binary.LittleEndian.Uint64(data[i*blockSize+shift:])
			m.delimiters |= equalBytes(word, delimiter) << shift
			m.newlines |= equalBytes(word, '\n') << shift
			m.quotes |= equalBytes(word, '"') << shift
			m.returns |= equalBytes(word, '\r') << shift
			m.blanks |= (equalBytes(word, ' ') | equalBytes(word, '\t')) << shift
		}
		all[i] = m
	}
}

// equalBytes returns a bit for each of the eight bytes of word, set if that byte is c.
func equalBytes(word uint64, c byte) uint64 {
	difference := word ^ ones*uint64(c)
	equal := ^((difference&lows + lows) | difference) & highs
	return equal * gatherTops >> 56
}

// positionSlack is how far past the last position findPositions may write.
const positionSlack = 16

// positionsPortable writes the position of each set bit to dst, which must have room for them all.
func positionsPortable(dst []uint32, words []uint64) {
	n := 0
	for i, word := range words {
		for ; word != 0; word &= word - 1 {
			dst[n] = uint32(i*blockSize + bits.TrailingZeros64(word))
			n++
		}
	}
}

// prefixParity sets each bit to the parity of the bits up to and including it.
func prefixParity(word uint64) uint64 {
	word ^= word << 1
	word ^= word << 2
	word ^= word << 4
	word ^= word << 8
	word ^= word << 16
	return word ^ word<<32
}
