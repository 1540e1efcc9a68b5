package parquet

import (
	"bytes"
	"encoding/binary"
	"slices"
	"unicode/utf8"

	"github.com/parquet-go/bitpack"
	"github.com/parquet-go/bitpack/unsafecast"
	"github.com/parquet-go/parquet-go/format"
)

// The decoders of parquet-go allocate whatever their input asks for. These are
// told how many values there are.

// oldDictionary is what many writers still call the encoding of a dictionary, and of picks from it.
const oldDictionary format.Encoding = 2

// padding is how far bitpack may read past the end of its input.
const padding = bitpack.PaddingInt64

// values is a list of stored values, laid out as in the plain encoding except
// that a truth value takes a byte.
type values struct {
	data    []byte
	n       int
	width   int
	ends    []uint32 // if width is 0: where each value ends, after a leading 0
	notUTF8 bool     // they were decoded as text, and some are not UTF-8
	longest int      // of those that were decoded
}

func newValues(width int) values {
	if width == 0 {
		return values{ends: []uint32{0}}
	}
	return values{width: width}
}

func (v *values) at(i int) []byte {
	if v.width > 0 {
		return v.data[i*v.width : (i+1)*v.width]
	}
	return v.data[v.ends[i]+4 : v.ends[i+1]]
}

func (v *values) allUTF8() bool {
	// Short values are kept apart by lengths that are ASCII.
	if v.width == 0 && v.longest < utf8.RuneSelf {
		return utf8.Valid(v.data)
	}
	for i := range v.n {
		if !utf8.Valid(v.at(i)) {
			return false
		}
	}
	return true
}

// between returns some consecutive values, as they are laid out.
func (v *values) between(from, end int) []byte {
	if v.width > 0 {
		return v.data[from*v.width : end*v.width]
	}
	return v.data[v.ends[from]:v.ends[end]]
}

func (v *values) add(value []byte) {
	v.n++
	if v.width > 0 {
		v.data = append(v.data, value...)
		return
	}
	v.data = append(le.AppendUint32(v.data, uint32(len(value))), value...)
	v.ends = append(v.ends, uint32(len(v.data)))
}

func (v *values) reset() {
	v.data = v.data[:0]
	v.n = 0
	if v.width == 0 {
		v.ends = v.ends[:1]
	}
}

// unpack reads len(dst) numbers of the given width, all of which src holds.
func unpack[T int32 | int64](dst []T, src []byte, width uint) {
	size := bitpack.ByteCount(width * uint(len(dst)))
	if width == 0 || len(dst) == 0 {
		clear(dst)
		return
	}
	if cap(src) < size+padding {
		src = append(make([]byte, 0, size+padding), src[:size]...)
	}
	bitpack.Unpack(dst, src[:size+padding], width)
}

// decodeRuns fills dst from the encoding that mixes repeated and bit-packed runs.
func decodeRuns(dst []uint32, src []byte, width uint) error {
	for len(dst) > 0 {
		header, at := binary.Uvarint(src)
		if at <= 0 || width > 32 || header > 1<<32 {
			return errDamaged
		}
		src = src[at:]
		var n int
		if header&1 == 1 {
			n = int(min(header>>1*8, uint64(len(dst))))
			size := bitpack.ByteCount(uint(n) * width)
			if size > len(src) {
				return errDamaged
			}
			unpack(unsafecast.Slice[int32](dst[:n]), src, width)
			src = src[size:]
		} else {
			n = int(min(header>>1, uint64(len(dst))))
			var value [4]byte
			size := bitpack.ByteCount(width)
			if copy(value[:size], src) < size {
				return errDamaged
			}
			run := dst[:n]
			v := le.Uint32(value[:])
			for i := range run {
				run[i] = v
			}
			src = src[size:]
		}
		dst = dst[n:]
	}
	return nil
}

// cutSized splits off bytes that start with their length.
func cutSized(src []byte) (sized, rest []byte, err error) {
	if len(src) < 4 || uint64(le.Uint32(src)) > uint64(len(src)-4) {
		return nil, nil, errDamaged
	}
	end := 4 + int(le.Uint32(src))
	return src[4:end], src[end:], nil
}

// decodeValues reads n values in any encoding but a dictionary's.
func decodeValues(t *leafType, encoding format.Encoding, src []byte, n int) (values, error) {
	v := newValues(t.width())
	switch {
	case n == 0:
		return v, nil
	case int64(n)*int64(v.width) > maxPageBytes:
		return v, errPageSize
	case t.physical == format.Boolean:
		return decodeBooleans(encoding, src, n)
	case encoding == format.Plain && v.width == 0:
		return decodeByteArrays(src, n)
	case encoding == format.Plain && len(src) >= n*v.width:
		v.data = src[:n*v.width]
		v.n = n
	case encoding == format.ByteStreamSplit && v.width > 0 && len(src) == n*v.width:
		v.data = make([]byte, len(src))
		v.n = n
		for b := range v.width {
			for i, x := range src[b*n : (b+1)*n] {
				v.data[i*v.width+b] = x
			}
		}
	case encoding == format.DeltaBinaryPacked && (t.physical == format.Int32 || t.physical == format.Int64):
		numbers, _, err := decodeDeltas(src, n)
		v.data = make([]byte, 0, n*v.width)
		v.n = n
		for _, x := range numbers {
			v.data = t.appendInteger(v.data, x)
		}
		return v, err
	case (encoding == format.DeltaLengthByteArray || encoding == format.DeltaByteArray) &&
		t.physical >= format.ByteArray:
		return v, v.addDeltaArrays(src, n, encoding == format.DeltaByteArray)
	default:
		return v, errDamaged
	}
	return v, nil
}

func decodeBooleans(encoding format.Encoding, src []byte, n int) (values, error) {
	bits := make([]uint32, n)
	switch {
	case encoding == format.Plain && len(src) >= (n+7)/8:
		unpack(unsafecast.Slice[int32](bits), src, 1)
	case encoding == format.RLE:
		runs, _, err := cutSized(src)
		if err != nil || decodeRuns(bits, runs, 1) != nil {
			return values{}, errDamaged
		}
	default:
		return values{}, errDamaged
	}
	v := values{data: make([]byte, n), n: n, width: 1}
	for i, b := range bits {
		v.data[i] = byte(b & 1)
	}
	return v, nil
}

func decodeByteArrays(src []byte, n int) (values, error) {
	if n > len(src)/4 {
		return values{}, errDamaged
	}
	ends := make([]uint32, n+1)
	at := uint64(0)
	for i := 1; i <= n; i++ {
		if at+4 > uint64(len(src)) {
			return values{}, errDamaged
		}
		at += 4 + uint64(le.Uint32(src[at:]))
		ends[i] = uint32(at)
	}
	if at > uint64(len(src)) {
		return values{}, errDamaged
	}
	return values{data: src[:at], n: n, ends: ends}, nil
}

// decodeDeltas reads n numbers, stored as blocks of bit-packed differences.
func decodeDeltas(src []byte, n int) (numbers []int64, rest []byte, err error) {
	d := bytes.NewBuffer(src)
	var header [3]uint64
	for i := range header {
		header[i], _ = binary.ReadUvarint(d)
	}
	block := header[0]
	parts := header[1]
	total := header[2]
	last, err := binary.ReadVarint(d)
	soundBlocks := 0 < parts && parts <= block && block <= 1<<20 && block%(parts*8) == 0
	if err != nil || total != uint64(n) || !soundBlocks {
		return nil, nil, errDamaged
	}
	numbers = make([]int64, n)
	numbers[0] = last
	for left := numbers[1:]; len(left) > 0; {
		least, err := binary.ReadVarint(d)
		if err != nil || d.Len() < int(parts) {
			return nil, nil, errDamaged
		}
		for _, width := range d.Next(int(parts)) {
			part := left[:min(len(left), int(block/parts))]
			if len(part) == 0 {
				break
			}
			packed := d.Next(int(block/parts) * int(width) / 8)
			if width > 64 || len(packed) < bitpack.ByteCount(uint(len(part))*uint(width)) {
				return nil, nil, errDamaged
			}
			unpack(part, packed, uint(width))
			for i := range part {
				last += least + part[i]
				part[i] = last
			}
			left = left[len(part):]
		}
	}
	return numbers, d.Bytes(), nil
}

// addDeltaArrays reads n byte arrays whose lengths come first, as do, if they
// are prefixed, the lengths that each shares with the one before.
func (v *values) addDeltaArrays(src []byte, n int, prefixed bool) (err error) {
	var shared, lengths []int64
	if prefixed {
		shared, src, err = decodeDeltas(src, n)
	} else {
		shared = make([]int64, n)
	}
	if err != nil {
		return err
	}
	lengths, src, err = decodeDeltas(src, n)
	if err != nil {
		return err
	}
	var value []byte
	v.data = slices.Grow(v.data, len(src))
	for i := range n {
		keep := int(int32(shared[i]))
		more := int(int32(lengths[i]))
		if keep < 0 || keep > len(value) || more < 0 || more > len(src) || v.width > 0 && keep+more != v.width {
			return errDamaged
		}
		value = append(value[:keep], src[:more]...)
		src = src[more:]
		v.add(value)
		if len(v.data) > maxPageBytes {
			return errPageSize
		}
	}
	return nil
}
