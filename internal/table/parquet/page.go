package parquet

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/parquet-go/bitpack/unsafecast"
	"github.com/parquet-go/parquet-go/format"

	"github.com/scrim/scrim/internal/table"
)

// page is consecutive values of a leaf, nulls included. It is decoded by whoever
// needs it first, and never changes after that.
type page struct {
	leaf         *node
	n            int
	bytes        int64       // about what it takes, decoded
	dictionary   *dictionary // the chunk's, if it has one
	begun        atomic.Bool // some decoder has taken it on
	decode       func() error
	isDictionary bool // it stands for a dictionary's entries, which are to be spelt one by one

	values *values  // the page's own, or its dictionary's
	codes  []uint32 // by place: one of values, or values.n for a null. nil if they are just in order
	// By place, for a leaf of a nested column.
	definitions, repetitions []uint32
}

// value returns that in a place, or false for a null.
func (p *page) value(place int) ([]byte, bool) {
	i := p.index(place)
	if i == p.values.n {
		return nil, false
	}
	return p.values.at(i), true
}

// picks reports whether the page's values are its dictionary's.
func (p *page) picks() bool { return p.dictionary != nil && p.values == p.dictionary.values }

func (p *page) read(s stored) error {
	parts, err := p.split(s)
	if err != nil {
		return err
	}
	p.repetitions, err = decodeLevels(parts.repetitions, p.n, p.leaf.repetition)
	if err != nil {
		return err
	}
	p.definitions, err = decodeLevels(parts.definitions, p.n, p.leaf.definition)
	if err != nil {
		return err
	}
	there := p.n // how many places are not null
	for _, level := range p.definitions {
		if level != p.leaf.definition {
			there--
		}
	}
	if there > 0 && (parts.encoding == format.RLEDictionary || parts.encoding == oldDictionary) {
		err = p.readCodes(parts.values, there)
	} else {
		p.values, err = p.leaf.decode(parts.encoding, parts.values, there)
	}
	if err == nil && there < p.n {
		p.spread(there)
	}
	return err
}

// split unpacks a page of either version.
func (p *page) split(s stored) (parts sections, err error) {
	if s.header.Type == format.DataPageV2 {
		return splitV2(s)
	}
	h := s.header.Data
	parts.encoding = h.Encoding
	parts.values, err = s.unpack(0, true)
	if err == nil && p.leaf.repetition > 0 {
		parts.repetitions, parts.values, err = cutLevels(parts.values, h.Repetitions)
	}
	if err == nil && p.leaf.definition > 0 {
		parts.definitions, parts.values, err = cutLevels(parts.values, h.Definitions)
	}
	return parts, err
}

func cutLevels(data []byte, encoding format.Encoding) (levels, rest []byte, err error) {
	if encoding != format.RLE {
		return nil, nil, errDamaged
	}
	return cutSized(data)
}

func splitV2(s stored) (sections, error) {
	h := s.header.DataV2
	r := int(h.RepetitionLevelsByteLength)
	d := int(h.DefinitionLevelsByteLength)
	if r < 0 || d < 0 {
		return sections{}, errDamaged
	}
	data, err := s.unpack(r+d, h.IsCompressed.V || !h.IsCompressed.Valid)
	if err != nil {
		return sections{}, err
	}
	return sections{repetitions: data[:r], definitions: data[r : r+d], values: data[r+d:], encoding: h.Encoding}, nil
}

// decodeLevels returns nil if all n levels are the highest.
func decodeLevels(src []byte, n int, highest uint32) ([]uint32, error) {
	run, at := binary.Uvarint(src)
	if highest == 0 || at > 0 && at < len(src) && run&1 == 0 && run>>1 >= uint64(n) && uint32(src[at]) == highest {
		return nil, nil
	}
	levels := make([]uint32, n)
	return levels, decodeRuns(levels, src, uint(bits.Len32(highest)))
}

func (p *page) readCodes(data []byte, n int) error {
	if p.dictionary == nil || len(data) == 0 {
		return errDamaged
	}
	p.values = p.dictionary.values
	p.codes = make([]uint32, p.n)
	if err := decodeRuns(p.codes[:n], data[1:], uint(data[0])); err != nil {
		return err
	}
	if !allBelow(p.codes[:n], uint32(p.values.n)) {
		return errDamaged
	}
	return nil
}

// allBelow compares two codes at a time with a limit of at most 2^31. A code that is too large
// either has its top bit set, or gets it by the addition.
func allBelow(codes []uint32, limit uint32) bool {
	const tops = 1<<63 | 1<<31
	margin := uint64(1<<31-limit) * (1<<32 | 1)
	var seen uint64
	raw := unsafecast.Slice[byte](codes)
	for ; len(raw) >= 16; raw = raw[16:] {
		a := binary.NativeEndian.Uint64(raw)
		b := binary.NativeEndian.Uint64(raw[8:])
		seen |= a | b | (a + margin) | (b + margin)
	}
	rest := codes[len(codes)-len(raw)/4:]
	return seen&tops == 0 && !slices.ContainsFunc(rest, func(code uint32) bool { return code >= limit })
}

// spread moves the values that are there to their places among the nulls.
func (p *page) spread(there int) {
	if p.codes == nil {
		p.codes = make([]uint32, p.n)
		for i := range there {
			p.codes[i] = uint32(i)
		}
	}
	if there == 0 {
		return // every code is 0, which is then that of a null
	}
	codes := p.codes[:len(p.definitions)]
	null := uint32(p.values.n)
	highest := p.leaf.definition
	for i := len(codes) - 1; i >= 0; i-- {
		// Both are plain assignments, so that the compiler needs no branch that it could not predict.
		code := codes[max(there-1, 0)]
		taken := 1
		if p.definitions[i] != highest {
			code = null
			taken = 0
		}
		codes[i] = code
		there -= taken
	}
}

// decode reads n values, and leaves no two of them that have one spelling.
func (t *leafType) decode(encoding format.Encoding, src []byte, n int) (*values, error) {
	v, err := decodeValues(t, encoding, src, n)
	if err != nil {
		return nil, err
	}
	v.longest = v.width
	for i := 1; i < len(v.ends); i++ {
		v.longest = max(v.longest, int(v.ends[i]-v.ends[i-1])-4)
	}
	switch {
	case v.longest > table.MaxRow:
		return nil, errTooLong
	case t.logical == decimalKind && v.longest > maxPrecision:
		return nil, errDamaged
	case t.logical == stringKind:
		v.notUTF8 = !v.allUTF8()
	case t.physical == format.Float:
		for at := v.data; len(at) >= 4; at = at[4:] {
			f := math.Float32frombits(le.Uint32(at))
			if f == 0 || f != f {
				le.PutUint32(at, math.Float32bits(float32(plainFloat(float64(f)))))
			}
		}
	case t.physical == format.Double:
		for at := v.data; len(at) >= 8; at = at[8:] {
			f := math.Float64frombits(le.Uint64(at))
			if f == 0 || f != f {
				le.PutUint64(at, math.Float64bits(plainFloat(f)))
			}
		}
	}
	return &v, nil
}

// plainFloat drops the sign of a zero, and the bits in which one NaN differs from another.
func plainFloat(f float64) float64 {
	const quietNaN = 0x7ff8 << 48
	if math.IsNaN(f) {
		return math.Float64frombits(quietNaN)
	}
	return f + 0
}

// sections are the parts of a data page.
type sections struct {
	repetitions, definitions []byte
	values                   []byte
	encoding                 format.Encoding // of the values
}

// index returns which of the page's values is in a place, or values.n for a null.
func (p *page) index(place int) int {
	if p.codes != nil {
		return int(p.codes[place])
	}
	return place
}
