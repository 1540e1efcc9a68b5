package value

import (
	"math/bits"
	"strconv"
)

// Count is a number of values or candidates. It saturates at Many.
type Count int64

// Many stands for 10^15 or more.
const Many Count = 1e15

// Times returns c × d, or Many.
func (c Count) Times(d Count) Count {
	hi, lo := bits.Mul64(uint64(c), uint64(d))
	if hi != 0 || lo > uint64(Many) {
		return Many
	}
	return Count(lo)
}

// String writes c for people: 10,000.
func (c Count) String() string {
	if c >= Many {
		return "10^15"
	}
	s := strconv.FormatInt(int64(c), 10)
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}
