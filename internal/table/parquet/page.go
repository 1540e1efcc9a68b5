package parquet

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"github.com/scrim/scrim/internal/table"
)

// page is consecutive values of a leaf, nulls included. It is decoded by whoever
// needs it first, and never changes after that.
type page struct {
	leaf       *node
	n          int
	bytes      int64       // about what it takes, decoded
	dictionary *dictionary // the chunk's, if it has one
	decode     func() error

	values *values  // the page's own, or its dictionary's
	codes  []uint32 // by place: one of values, or values.n for a null. nil if they are just in order
	// By place, for a leaf of a nested column.
	definitions, repetitions []uint32
}

// value returns that in a place, or false for a null.
func (p *page) value(i int) ([]byte, bool) {
	if p.codes != nil {
		if i = int(p.codes[i]); i == p.values.n {
			return nil, false
		}
	}
	return p.values.at(i), true
}

// picks reports whether the page's values are its dictionary's.
func (p *page) picks() bool { return p.dictionary != nil && p.values == p.dictionary.values }

func (p *page) read(s stored) error {
	repetitions, definitions, data, encoding, err := p.sections(s)
	if err != nil {
		return err
	}
	if p.repetitions, err = decodeLevels(repetitions, p.n, p.leaf.repetition); err != nil {
		return err
	}
	if p.definitions, err = decodeLevels(definitions, p.n, p.leaf.definition); err != nil {
		return err
	}
	there := p.n
	for _, level := range p.definitions {
		if level != p.leaf.definition {
			there--
		}
	}
	if encoding != format.RLEDictionary && encoding != oldDictionary || there == 0 {
		p.values, err = p.leaf.decode(encoding, data, there)
	} else {
		err = p.readCodes(data, there)
	}
	if err == nil && there < p.n {
		p.spread(there)
	}
	return err
}

// sections splits a page into its two kinds of levels and its values.
func (p *page) sections(s stored) (repetitions, definitions, data []byte, encoding format.Encoding, err error) {
	if h := s.header.DataV2; s.header.Type == format.DataPageV2 {
		r, d := int(h.RepetitionLevelsByteLength), int(h.DefinitionLevelsByteLength)
		if data, err = s.unpack(r+d, h.IsCompressed.V || !h.IsCompressed.Valid); err != nil || r < 0 || d < 0 {
			return nil, nil, nil, 0, cmp.Or(err, errDamaged)
		}
		return data[:r], data[r : r+d], data[r+d:], h.Encoding, nil
	}
	h := s.header.Data
	data, err = s.unpack(0, true)
	levels := func(most uint32, encoding format.Encoding) (section []byte) {
		if err == nil && most > 0 {
			if section, data, err = cutSized(data); encoding != format.RLE {
				err = errDamaged
			}
		}
		return section
	}
	repetitions, definitions = levels(p.leaf.repetition, h.Repetitions), levels(p.leaf.definition, h.Definitions)
	return repetitions, definitions, data, h.Encoding, err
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
	p.values, p.codes = p.dictionary.values, make([]uint32, p.n)
	if err := decodeRuns(p.codes[:n], data[1:], uint(data[0])); err != nil {
		return err
	}
	if int64(slices.Max(p.codes[:n])) >= int64(p.values.n) {
		return errDamaged
	}
	return nil
}

// spread moves the values that are there to their places among the nulls.
func (p *page) spread(there int) {
	if p.codes == nil {
		p.codes = make([]uint32, p.n)
		for i := range there {
			p.codes[i] = uint32(i)
		}
	}
	for i, level := range slices.Backward(p.definitions) {
		code := uint32(p.values.n)
		if level == p.leaf.definition {
			there--
			code = p.codes[there]
		}
		p.codes[i] = code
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
	case t.physical == format.Float:
		for at := v.data; len(at) >= 4; at = at[4:] {
			if f := math.Float32frombits(le.Uint32(at)); f == 0 || f != f {
				le.PutUint32(at, math.Float32bits(float32(plainFloat(float64(f)))))
			}
		}
	case t.physical == format.Double:
		for at := v.data; len(at) >= 8; at = at[8:] {
			if f := math.Float64frombits(le.Uint64(at)); f == 0 || f != f {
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
