package parquet

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go/format"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table/typed"
)

var le = binary.LittleEndian

// integer reads a value of 4 or 8 bytes.
func integer(raw []byte) int64 {
	if len(raw) == 4 {
		return int64(int32(le.Uint32(raw)))
	}
	return int64(le.Uint64(raw))
}

// appendText appends the plain spelling of a stored value.
func (t *leafType) appendText(dst, raw []byte) []byte {
	switch t.logical {
	case jsonKind:
		if nested, ok := value.AppendJSON(dst, raw); ok && utf8.Valid(raw) {
			return nested
		}
		return append(dst, raw...)
	case stringKind:
		return append(dst, raw...)
	case decimalKind:
		return t.appendDecimal(dst, raw)
	case dateKind, instantKind:
		return t.appendMoment(dst, integer(raw))
	case timeKind:
		return t.appendClock(dst, integer(raw))
	case intervalKind:
		return appendInterval(dst, raw)
	case durationKind:
		return typed.AppendDuration(dst, integer(raw), uint64(perSecond[t.unit]))
	case periodKind:
		dst, _ = appendPeriod(dst, t.frequency, integer(raw))
		return dst
	case uuidKind:
		return fmt.Appendf(dst, "%x-%x-%x-%x-%x", raw[:4], raw[4:6], raw[6:8], raw[8:10], raw[10:])
	case halfKind:
		return value.AppendFloat(dst, half(le.Uint16(raw)), 32)
	}
	switch t.physical {
	case format.Boolean:
		return strconv.AppendBool(dst, raw[0] != 0)
	case format.Int32, format.Int64:
		if t.unsigned {
			return strconv.AppendUint(dst, uint64(integer(raw))&(math.MaxUint64>>(64-8*len(raw))), 10)
		}
		return strconv.AppendInt(dst, integer(raw), 10)
	case format.Int96:
		days := integer(raw[8:]) - julianEpoch
		return value.AppendTimestamp(dst, time.Unix(days*secondsADay, integer(raw[:8])), false)
	case format.Float:
		return value.AppendFloat(dst, float64(math.Float32frombits(le.Uint32(raw))), 32)
	case format.Double:
		return value.AppendFloat(dst, math.Float64frombits(le.Uint64(raw)), 64)
	}
	return hex.AppendEncode(dst, raw)
}

// half reads a float of 16 bits.
func half(h uint16) float64 {
	sign := 1 - 2*float64(h>>15)
	exponent := int(h >> 10 & 31)
	fraction := float64(h & 1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

func (t *leafType) appendDecimal(dst, raw []byte) []byte {
	var buf [48]byte
	var digits []byte
	if t.physical < format.ByteArray {
		digits = strconv.AppendInt(buf[:0], integer(raw), 10)
	} else { // two's complement, high byte first
		v := new(big.Int).SetBytes(raw)
		if len(raw) > 0 && raw[0] >= 0x80 {
			v.Sub(v, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
		}
		digits = v.Append(nil, 10)
	}
	if digits[0] == '-' {
		dst = append(dst, '-')
		digits = digits[1:]
	}
	whole := max(len(digits)-t.scale, 0)
	dst = append(dst, digits[:whole]...)
	if whole == 0 {
		dst = append(dst, '0')
	}
	if t.scale > 0 {
		dst = append(dst, '.')
		for range t.scale - len(digits) {
			dst = append(dst, '0')
		}
	}
	return append(dst, digits[whole:]...)
}

// appendStored is the inverse of appendText. It reports false if t cannot hold
// the value exactly.
func (t *leafType) appendStored(dst, text []byte) ([]byte, bool) {
	switch t.logical {
	case jsonKind:
		return append(dst, text...), json.Valid(text)
	case stringKind:
		return append(dst, text...), t.length == 0 || t.length == len(text)
	case decimalKind:
		return t.appendUnscaled(dst, text)
	case dateKind, instantKind:
		stored, exact := t.storedMoment(text)
		return t.appendInteger(dst, stored), exact
	case timeKind:
		at, err := time.Parse(clockLayout, string(text))
		v, exact := t.ticks(at.AddDate(1970, 0, 0))
		return t.appendInteger(dst, v), err == nil && exact
	case uuidKind:
		dst, err := hex.AppendDecode(dst, bytes.ReplaceAll(text, []byte("-"), nil))
		return dst, err == nil && len(text) == 36 && bytes.Count(text, []byte("-")) == 4
	case halfKind, intervalKind, durationKind, periodKind:
		return dst, false
	}
	switch t.physical {
	case format.Boolean:
		if typed.IsTrue(text) {
			return append(dst, 1), true
		}
		return append(dst, 0), true
	case format.Int32, format.Int64:
		if t.unsigned {
			v, err := strconv.ParseUint(string(text), 10, t.bits)
			return t.appendInteger(dst, int64(v)), err == nil
		}
		bits := t.bits
		if bits == 0 {
			bits = 8 * t.width()
		}
		v, err := strconv.ParseInt(string(text), 10, bits)
		return t.appendInteger(dst, v), err == nil
	case format.Int96:
		at, zoned, ok := value.ParseTime(text)
		day := at.Truncate(24 * time.Hour)
		return le.AppendUint32(le.AppendUint64(dst, uint64(at.Sub(day))),
			uint32(day.Unix()/secondsADay+julianEpoch)), ok && !zoned
	case format.Float:
		f, ok := value.ParseFloat(text, 32)
		var buf [32]byte
		return le.AppendUint32(dst, math.Float32bits(float32(plainFloat(f)))), ok &&
			bytes.Equal(value.AppendFloat(buf[:0], f, 32), text)
	case format.Double:
		f, ok := value.ParseFloat(text, 64)
		return le.AppendUint64(dst, math.Float64bits(plainFloat(f))), ok
	}
	dst, err := hex.AppendDecode(dst, text)
	return dst, err == nil && (t.length == 0 || 2*t.length == len(text))
}

func (t *leafType) appendInteger(dst []byte, v int64) []byte {
	if t.physical == format.Int32 {
		return le.AppendUint32(dst, uint32(v))
	}
	return le.AppendUint64(dst, uint64(v))
}

func (t *leafType) appendUnscaled(dst, text []byte) ([]byte, bool) {
	n, ok := value.SplitNumber(text)
	if !ok || len(n.Exponent) > 0 || len(n.Fraction) > t.scale ||
		len(bytes.TrimLeft(n.Whole, "0")) > t.precision-t.scale {
		return dst, false
	}
	var buf [maxPrecision + 2]byte
	digits := buf[:0]
	if n.Negative {
		digits = append(digits, '-')
	}
	digits = append(append(digits, n.Whole...), n.Fraction...)
	for range t.scale - len(n.Fraction) {
		digits = append(digits, '0')
	}
	if t.physical < format.ByteArray {
		v, err := strconv.ParseInt(string(digits), 10, 8*t.width())
		return t.appendInteger(dst, v), err == nil
	}
	v, _ := new(big.Int).SetString(string(digits), 10)
	size := v.BitLen()/8 + 1
	if t.length > 0 {
		if size > t.length {
			return dst, false
		}
		size = t.length
	}
	if v.Sign() < 0 {
		v.Add(v, new(big.Int).Lsh(big.NewInt(1), uint(8*size)))
	}
	return append(dst, v.FillBytes(make([]byte, size))...), true
}
