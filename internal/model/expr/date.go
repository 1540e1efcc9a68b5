package expr

import (
	"errors"
	"math"
	"strings"
	"time"

	"github.com/scrim/scrim/internal/model/value"
)

// A date is a text such as 2024-01-31, or a timestamp. A serial counts days as spreadsheets do,
// from 30 December 1899. These are the serials of the first and last days of the years 0 to 9999.
const (
	firstSerial = -693959
	lastSerial  = 2958465
	unixSerial  = 25569 // of 1 January 1970
	daySeconds  = 24 * 60 * 60
)

var (
	errNotDate   = errors.New("a value that is not a date is used as one")
	errDateRange = errors.New("a date is outside the years 0 to 9999")
)

func yearOf(t time.Time) int  { return t.Year() }
func monthOf(t time.Time) int { return int(t.Month()) }
func dayOf(t time.Time) int   { return t.Day() }

func timeOf(s scalar) (time.Time, error) {
	t, ok := value.ReadTime(s.text)
	if !ok || t.Year() < 0 || t.Year() > 9999 {
		return time.Time{}, errNotDate
	}
	return t, nil
}

// datePart makes a function from a date to a whole number between two limits.
func datePart(part func(time.Time) int, low, high float64) *function {
	ofDate := func(s scalar) (scalar, error) {
		t, err := timeOf(s)
		return number(float64(part(t))), err
	}
	return &function{one: ofDate, rule: givesWhole(low, high, WrongType)}
}

// serialOf gives the time of day as the fraction.
func serialOf(s scalar) (scalar, error) {
	t, err := timeOf(s)
	seconds := float64(t.Unix()+unixSerial*daySeconds) + float64(t.Nanosecond())/1e9
	return number(seconds / daySeconds), err
}

// dateOfSerial gives a date or, if the serial has a fraction, a timestamp to the millisecond.
func dateOfSerial(s scalar) (scalar, error) {
	if s.kind != value.Number {
		return scalar{}, notNumber(s)
	}
	if s.num < firstSerial || s.num > lastSerial+0.99999999 {
		return scalar{}, errDateRange
	}
	t := time.UnixMilli(int64(math.Round((s.num - unixSerial) * daySeconds * 1000)))
	return text(strings.TrimSuffix(string(value.AppendTimestamp(nil, t, false)), "T00:00:00")), nil
}

// dateOfParts is a spreadsheet's DATE: month 13 is January of the next year, and day 0 is the last
// of the month before.
func dateOfParts(year, month, day scalar) (scalar, error) {
	var parts [3]int
	for i, part := range []scalar{year, month, day} {
		n, err := position(part)
		if err != nil {
			return scalar{}, err
		}
		parts[i] = n
	}
	t := time.Date(parts[0], time.Month(parts[1]), parts[2], 0, 0, 0, 0, time.UTC)
	if t.Year() < 0 || t.Year() > 9999 {
		return scalar{}, errDateRange
	}
	return text(t.Format(time.DateOnly)), nil
}
