package parquet

import (
	"fmt"
	"math"
	"time"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table/typed"
)

const (
	secondsADay = 24 * 60 * 60
	julianEpoch = 2440588 // the Julian day of 1970-01-01
	clockLayout = "15:04:05.999999999"
)

var perSecond = [...]int64{seconds: 1, millis: 1e3, micros: 1e6, nanos: 1e9}

// infinity is how DuckDB stores a date or a timestamp that is later than all others. Its negation is earlier.
func (t *leafType) infinity() int64 {
	if t.logical == dateKind {
		return math.MaxInt32
	}
	return math.MaxInt64
}

// appendMoment spells a date or a timestamp.
func (t *leafType) appendMoment(dst []byte, stored int64) []byte {
	switch {
	case stored == t.infinity():
		return append(dst, "infinity"...)
	case stored == -t.infinity():
		return append(dst, "-infinity"...)
	case t.logical == dateKind:
		return time.Unix(stored*secondsADay, 0).UTC().AppendFormat(dst, time.DateOnly)
	}
	return value.AppendTimestamp(dst, t.instant(stored), t.zoned)
}

// storedMoment is the inverse of appendMoment. It reports false if t cannot hold the value exactly.
func (t *leafType) storedMoment(text []byte) (int64, bool) {
	switch string(text) {
	case "infinity":
		return t.infinity(), true
	case "-infinity":
		return -t.infinity(), true
	}
	at, zoned, ok := typed.ParseTime(text)
	if t.logical == dateKind {
		return at.Unix() / secondsADay, ok
	}
	stored, exact := t.ticks(at)
	return stored, ok && exact && zoned == t.zoned
}

// instant returns the time that is some of t's units after 1970.
func (t *leafType) instant(ticks int64) time.Time {
	per := perSecond[t.unit]
	return time.Unix(ticks/per, ticks%per*(1e9/per)).UTC()
}

// ticks counts t's units from 1970 to an instant, and reports whether that is exact.
func (t *leafType) ticks(at time.Time) (int64, bool) {
	per := perSecond[t.unit]
	ticks := at.Unix()*per + int64(at.Nanosecond())/(1e9/per)
	return ticks, t.instant(ticks).Equal(at)
}

// appendClock spells a time of day.
func (t *leafType) appendClock(dst []byte, ticks int64) []byte {
	if ticks == secondsADay*perSecond[t.unit] {
		return append(dst, "24:00:00"...)
	}
	return t.instant(ticks).AppendFormat(dst, clockLayout)
}

// appendInterval spells months, days and milliseconds as SQL does: 1 year 2 months 3 days 04:05:06.
func appendInterval(dst, raw []byte) []byte {
	start := len(dst)
	count := func(n uint32, unit string) {
		if n == 1 {
			dst = fmt.Appendf(dst, "1 %s ", unit)
		} else if n > 1 {
			dst = fmt.Appendf(dst, "%d %ss ", n, unit)
		}
	}
	months := le.Uint32(raw)
	count(months/12, "year")
	count(months%12, "month")
	count(le.Uint32(raw[4:]), "day")
	milliseconds := le.Uint32(raw[8:])
	if milliseconds == 0 && len(dst) > start {
		return dst[:len(dst)-1]
	}
	return typed.AppendDuration(dst, int64(milliseconds), 1000)
}

// appendPeriod spells the nth period after 1970, as pandas prints it. It reports false for a
// frequency that is not known here.
func appendPeriod(dst []byte, frequency string, n int64) ([]byte, bool) {
	const year0 = 1970
	every := func(seconds int64, layout string) ([]byte, bool) {
		return time.Unix(n*seconds, 0).UTC().AppendFormat(dst, layout), true
	}
	switch frequency {
	case "Y", "A":
		return fmt.Appendf(dst, "%d", year0+n), true
	case "Q":
		return fmt.Appendf(dst, "%dQ%d", (4*year0+n)/4, (4*year0+n)%4+1), true
	case "M":
		return fmt.Appendf(dst, "%04d-%02d", (12*year0+n)/12, (12*year0+n)%12+1), true
	case "D":
		return every(secondsADay, time.DateOnly)
	case "h", "H":
		return every(60*60, "2006-01-02 15:04")
	case "min", "T":
		return every(60, "2006-01-02 15:04")
	case "s", "S":
		return every(1, time.DateTime)
	}
	return dst, false
}

// readable reports false for a period whose frequency is not known here.
func (t *leafType) readable() bool {
	_, known := appendPeriod(nil, t.frequency, 0)
	return known || t.logical != periodKind
}
