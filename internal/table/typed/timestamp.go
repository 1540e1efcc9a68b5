package typed

import (
	"bytes"
	"time"

	"github.com/scrim/scrim/internal/model/value"
)

// ParseTime is value.ParseTime for the spellings that programs export as well: with a space
// in place of the T, and with an offset of hours alone.
func ParseTime(text []byte) (at time.Time, zoned, ok bool) {
	var buf [48]byte
	if len(text) < len(time.DateTime) || len(text) > len(buf) {
		return value.ParseTime(text)
	}
	plain := append(buf[:0], text...)
	if plain[len(time.DateOnly)] == ' ' {
		plain[len(time.DateOnly)] = 'T'
	}
	sign := plain[len(plain)-len("+00")]
	if sign == '+' || sign == '-' {
		plain = append(plain, ":00"...)
	}
	return value.ParseTime(plain)
}

// timeForm is the way in which a timestamp is spelt.
type timeForm struct {
	separator byte   // between the date and the time
	zone      string // how UTC is written, or ""
	places    int    // digits in the fraction of a second
	padded    bool   // the fraction ends in 0
}

// formOf reports false for a timestamp that has more to say than its instant, such as an offset from UTC.
func formOf(text []byte) (form timeForm, ok bool) {
	if len(text) < len(time.DateTime) || text[len("2006-01-02T15")] != ':' {
		return form, false
	}
	form.separator = text[len(time.DateOnly)]
	fraction := text[len(time.DateTime):]
	for _, zone := range []string{"Z", "+00:00", "+00"} {
		if before, ok := bytes.CutSuffix(fraction, []byte(zone)); ok {
			form.zone = zone
			fraction = before
			break
		}
	}
	if len(fraction) == 0 {
		return form, true
	}
	form.places = len(fraction) - 1
	form.padded = fraction[form.places] == '0'
	const nanosecondPlaces = 9
	return form, string(bytes.TrimRight(fraction, "0123456789")) == "." && form.places <= nanosecondPlaces
}

// timeForms checks that no instant in a column of text could have two spellings. Only then
// is nothing lost when the column becomes one of timestamps.
type timeForms struct {
	first   timeForm
	places  int  // of the first fraction
	mixed   bool // the separators or the zones differ
	ragged  bool // the fractions differ in length
	padded  bool // some fraction ends in 0
	none    bool // some timestamp has no fraction
	allZero bool // some fraction is all zeros
}

func (f *timeForms) add(text []byte, at time.Time) {
	form, _ := formOf(text)
	if f.first.separator == 0 {
		f.first = form
	}
	f.mixed = f.mixed || form.separator != f.first.separator || form.zone != f.first.zone
	if form.places == 0 {
		f.none = true
		return
	}
	f.ragged = f.ragged || f.places > 0 && form.places != f.places
	f.places = form.places
	f.padded = f.padded || form.padded
	f.allZero = f.allZero || at.Nanosecond() == 0
}

func (f *timeForms) oneSpellingEach() bool {
	return !f.mixed && !(f.ragged && f.padded) && !(f.none && f.allZero)
}

// plain reports whether every timestamp is spelt as value.AppendTimestamp would spell it.
func (f *timeForms) plain() bool {
	return f.first.separator != ' ' && len(f.first.zone) <= len("Z") && !f.padded
}
