package parquet

import (
	"github.com/parquet-go/parquet-go/format"

	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/typed"
)

// Logical types, by their field in the format's LogicalType union.
const (
	plain       = 0
	stringKind  = 1
	mapKind     = 2
	listKind    = 3
	enumKind    = 4
	decimalKind = 5
	dateKind    = 6
	timeKind    = 7
	instantKind = 8
	integerKind = 10
	jsonKind    = 12
	uuidKind    = 14
	halfKind    = 15

	// These have no field there.
	intervalKind = -1
	durationKind = -2
	periodKind   = -3
)

// maxPrecision is the most digits that a decimal has, in any program that writes Parquet.
const maxPrecision = 76

// Units of time, by their field in the format's TimeUnit union.
const (
	seconds = iota // only a duration has it
	millis
	micros
	nanos
)

// leafType is a column's type, and its table.Column.Native. It has room for
// nothing else, so that no metadata can pass from a source to a view.
type leafType struct {
	physical         format.Type
	length           int // of a fixed-length array
	logical          int
	scale, precision int
	unit             int
	zoned            bool
	bits             int
	unsigned         bool
	frequency        string // of a period, as pandas names it. A view has such a column as text
}

// width returns the bytes that a value takes in memory, or 0 if that varies.
func (t leafType) width() int {
	switch t.physical {
	case format.Boolean:
		return 1
	case format.Int32, format.Float:
		return 4
	case format.Int64, format.Double:
		return 8
	case format.Int96:
		return 12
	}
	return t.length
}

// checked returns t with only the fields that its logical type uses, and false
// if it makes no sense. A logical type that is not known here is dropped.
func (t leafType) checked() (leafType, bool) {
	if t.physical < format.Boolean || t.physical > format.FixedLenByteArray ||
		t.physical == format.FixedLenByteArray && (t.length < 1 || t.length > table.MaxRow) {
		return t, false
	}
	u := leafType{physical: t.physical, logical: t.logical}
	ok := true
	if t.physical == format.FixedLenByteArray {
		u.length = t.length
	}
	integer := t.physical == format.Int32 || t.physical == format.Int64
	switch t.logical {
	case stringKind, enumKind:
		u.logical = stringKind
		ok = t.physical >= format.ByteArray
	case jsonKind:
		ok = t.physical == format.ByteArray
	case decimalKind:
		u.scale = t.scale
		u.precision = t.precision
		ok = (integer || t.physical >= format.ByteArray) && 0 <= t.scale && t.scale <= t.precision &&
			t.precision <= maxPrecision
	case dateKind:
		ok = t.physical == format.Int32
	case timeKind, instantKind:
		u.unit = t.unit
		u.zoned = t.zoned
		ok = integer && t.unit >= millis && t.unit <= nanos
	case integerKind:
		ok = integer && (t.bits == 8 || t.bits == 16 || t.bits == 32 || t.bits == 64) &&
			(t.bits == 64) == (t.physical == format.Int64)
		u.bits = t.bits
		u.unsigned = t.unsigned
		if !t.unsigned && t.bits >= 32 {
			u = leafType{physical: t.physical}
		}
	case intervalKind:
		ok = u.length == 12
	case uuidKind:
		ok = u.length == 16
	case halfKind:
		ok = u.length == 2
	default:
		u.logical = plain
	}
	return u, ok
}

func (t leafType) cellType() table.Type {
	switch t.logical {
	case stringKind, timeKind, uuidKind, intervalKind, durationKind, periodKind:
		return table.String
	case jsonKind:
		return table.JSON
	case decimalKind:
		return table.Decimal
	case dateKind:
		return table.Date
	case instantKind:
		return table.Timestamp
	case halfKind:
		return table.Float
	}
	switch t.physical {
	case format.Boolean:
		return table.Bool
	case format.Int32, format.Int64:
		return table.Integer
	case format.Int96:
		return table.Timestamp
	case format.Float, format.Double:
		return table.Float
	}
	return table.Bytes
}

var textType = leafType{physical: format.ByteArray, logical: stringKind}

// typeFor returns the type for a column that comes from another format.
func typeFor(c typed.Column) leafType {
	digits := c.Whole + c.Scale
	switch {
	case c.Type == table.Integer:
		return leafType{physical: format.Int64}
	case c.Type == table.Float:
		return leafType{physical: format.Double}
	case c.Type == table.Decimal && digits <= 18:
		return leafType{physical: format.Int64, logical: decimalKind, scale: c.Scale, precision: 18}
	case c.Type == table.Decimal && digits <= 38:
		return leafType{
			physical:  format.FixedLenByteArray,
			length:    16,
			logical:   decimalKind,
			scale:     c.Scale,
			precision: 38,
		}
	case c.Type == table.Bool:
		return leafType{physical: format.Boolean}
	case c.Type == table.Date:
		return leafType{physical: format.Int32, logical: dateKind}
	case c.Type == table.Timestamp && c.Nanoseconds:
		return leafType{physical: format.Int64, logical: instantKind, unit: nanos, zoned: c.Zoned}
	case c.Type == table.Timestamp:
		return leafType{physical: format.Int64, logical: instantKind, unit: micros, zoned: c.Zoned}
	case c.Type == table.Bytes:
		return leafType{physical: format.ByteArray}
	case c.Type == table.JSON:
		return leafType{physical: format.ByteArray, logical: jsonKind}
	}
	return textType
}
