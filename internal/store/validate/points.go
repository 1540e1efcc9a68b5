package validate

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// Most cells of a range are short decimals such as 712 or 0.035. This file finds their points by
// arithmetic on whole units of the range's last decimal place, and leaves all other cells to readCached.

// unread is the code of a cell that a fast way has left to a slower one.
const unread = math.MinInt64

// units describes a range for unitsOf. The assembly code relies on the order of its fields.
type units struct {
	// factors has, by a cell's number of decimal places, the units in its last place. It is 0 where
	// that is not a whole number that fits.
	factors [8]uint32
	origin  int64 // the range's low end, in units
	span    int64 // the units from there to just past its high end
	padded  int64 // what to add for a fraction that ends in 0: respelt, or 0
}

func (c *column) units() (u units, step int64) {
	origin, step, scale := c.Domain.Grid().Units()
	u.origin = origin
	u.span = (c.Domain.Points()-1)*step + 1
	for places := range u.factors {
		factor := scale / value.Powers[places]
		if factor <= math.MaxUint32 {
			u.factors[places] = uint32(factor)
		}
	}
	if c.canonical {
		u.padded = respelt
	}
	return u, step
}

// unitsPortable gives each cell its distance from the range's low end, in units. It reads only decimals
// of up to eight bytes that start with a digit and lie within the range. All other cells are unread.
func unitsPortable(dst []int64, data []byte, spans []table.Span, u *units) {
	for i, span := range spans {
		dst[i] = unread
		start := int(span.Start)
		length := int(span.End - span.Start)
		if length < 1 || length > 8 || start+8 > len(data) || data[start] == '.' {
			continue
		}
		mantissa, places, ok := value.ShortDecimal(binary.LittleEndian.Uint64(data[start:]), length)
		distance := mantissa*int64(u.factors[places]) - u.origin
		if !ok || u.factors[places] == 0 || distance < 0 || distance >= u.span {
			continue
		}
		if places > 0 && data[start+length-1] == '0' {
			distance += u.padded
		}
		dst[i] = distance
	}
}

// readRange reads the entries of a column whose domain is a range.
func (c *column) readRange(v *table.Vector, codes []int64) {
	u, step := c.units()
	unitsOf(codes, v.Data[:cap(v.Data)], v.Spans, &u)
	if step == 1 && marks(codes) >= 0 {
		return
	}
	c.cache.prepare(c.Domain.Size(), len(codes))
	scalePlaces := c.scalePlaces()
	for i, code := range codes {
		if code == unread {
			code = c.longUnits(v.Text(i), &u, scalePlaces)
		}
		if step != 1 && code != unread {
			distance := uint64(code &^ respelt)
			code = int64(distance/uint64(step)) | code&respelt
			if distance%uint64(step) != 0 {
				code = unread
			}
		}
		if code == unread {
			code = c.readCached(v.Text(i))
		}
		codes[i] = code
	}
}

func (c *column) scalePlaces() int {
	_, _, scale := c.Domain.Grid().Units()
	return slices.Index(value.Powers[:], scale)
}

// longUnits is unitsPortable for one cell, which may be longer or have a sign.
func (c *column) longUnits(cell []byte, u *units, scalePlaces int) int64 {
	mantissa, places, ok := value.Decimal(cell)
	shift := scalePlaces - places
	if !ok || shift < 0 || len(cell)+shift > 18 {
		return unread
	}
	distance := mantissa*value.Powers[shift] - u.origin
	if distance < 0 || distance >= u.span {
		return unread
	}
	if !isCanonical(cell, mantissa, places) {
		distance += u.padded
	}
	return distance
}

// marks returns the bitwise or of some codes. It is negative if any is bad or unread, and has the
// bit respelt if any has.
func marks(codes []int64) int64 {
	var all int64
	for ; len(codes) >= 8; codes = codes[8:] {
		all |= codes[0] | codes[1] | codes[2] | codes[3] | codes[4] | codes[5] | codes[6] | codes[7]
	}
	for _, code := range codes {
		all |= code
	}
	return all
}
