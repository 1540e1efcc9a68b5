package value

import (
	"strconv"
	"strings"
	"time"
)

// readDate reads a date whose year has four digits, or such a date and a time.
func readDate(s, order string) Reading {
	if len(s) < 8 {
		return Reading{}
	}
	colon := strings.IndexByte(s, ':')
	if colon >= 0 {
		return readTimestamp(s, colon, order)
	}
	if len(s) == 10 && s[4] == '-' && s[7] == '-' {
		return Reading{} // plain already
	}
	return readDay(s, order)
}

// readDay reads a date of three parts. order says where the day is, if the date itself does not.
func readDay(s, order string) Reading {
	var parts [3]string
	n := 0
	for part := range strings.FieldsFuncSeq(s, func(r rune) bool { return strings.ContainsRune("/.-, ", r) }) {
		if n == len(parts) {
			return Reading{}
		}
		parts[n] = part
		n++
	}
	if n < len(parts) || !isDigit(s[len(s)-1]) || !isDigit(s[0]) && !isLetter(s[0]) {
		return Reading{}
	}
	a, b, c := parts[0], parts[1], parts[2]
	var first, second string
	switch {
	case month(a) > 0:
		first = day(c, month(a), dayOrMonth(b))
	case month(b) > 0 && len(a) == 4:
		first = day(a, month(b), dayOrMonth(c))
	case month(b) > 0:
		first = day(c, month(b), dayOrMonth(a))
	case strings.ContainsAny(s, ", "):
	case len(a) == 4:
		first = day(a, dayOrMonth(b), dayOrMonth(c))
	case order == MonthFirst:
		first = day(c, dayOrMonth(a), dayOrMonth(b))
	case order == DayFirst || strings.Contains(s, "."): // where dates have dots, the day is first
		first = day(c, dayOrMonth(b), dayOrMonth(a))
	default:
		first = day(c, dayOrMonth(b), dayOrMonth(a))
		second = day(c, dayOrMonth(a), dayOrMonth(b))
	}
	switch {
	case first == "" && second == "":
		return Reading{}
	case first == "" || first == second:
		first = second
		second = ""
	}
	if second != "" {
		return Reading{Certainty: Likely, Plain: first, Or: second, Date: true}
	}
	return Reading{Certainty: Certain, Plain: first, Date: true}
}

// readTimestamp spells a time in UTC, and midnight as its date alone, as
// spreadsheets do not tell the two apart.
func readTimestamp(s string, colon int, order string) Reading {
	split := strings.LastIndexAny(s[:colon], "T ")
	if split < 8 {
		return Reading{}
	}
	r := readDay(s[:split], order)
	if r.Certainty == NoReading {
		return r
	}
	clock := s[split+1:]
	for _, layout := range clockLayouts {
		plain := instant(r.Plain, clock, layout)
		if plain != "" {
			return Reading{Certainty: Possible, Plain: plain, Or: instant(r.Or, clock, layout), Date: true}
		}
	}
	return Reading{}
}

var clockLayouts = []string{
	"15:04:05Z07:00", "15:04:05", "15:04", "15:04:05Z07", "15:04:05Z0700", "15:04:05 Z0700", "15:04:05 Z07:00",
	"15:04:05 MST", "3:04:05 PM", "3:04 PM",
}

// instant returns the plain spelling of a time of day on a date, or "" if the time does not have the layout.
// A zone's name other than UTC is not understood.
func instant(date, clock, layout string) string {
	t, err := time.ParseInLocation("2006-01-02 "+layout, date+" "+clock, time.UTC)
	zone, _ := t.Zone()
	if err != nil || zone != "" && zone != "UTC" {
		return ""
	}
	return strings.TrimSuffix(t.UTC().Format(time.RFC3339Nano), "T00:00:00Z")
}

// day returns a date's plain spelling, or "" if there is no such date.
func day(year string, month, day int) string {
	y, err := strconv.Atoi(year)
	if err != nil || len(year) != 4 || y < 1000 || month < 1 || month > 12 || day < 1 {
		return ""
	}
	t := time.Date(y, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if t.Day() != day {
		return ""
	}
	return t.Format(time.DateOnly)
}

// dayOrMonth returns the number that one or two digits spell, or 0.
func dayOrMonth(s string) int {
	number, rest := splitDigits(s)
	if rest == "" && len(number) <= 2 {
		n, _ := strconv.Atoi(number)
		return n
	}
	return 0
}

// month returns the number of a month, from three or more letters of its English name, or 0.
func month(s string) int {
	if len(s) < 3 || !isLetter(s[0]) {
		return 0
	}
	for m := time.January; m <= time.December; m++ {
		name := m.String()
		if name[0] == s[0]&^0x20 && len(s) <= len(name) && strings.EqualFold(name[:len(s)], s) {
			return int(m)
		}
	}
	return 0
}

// ReadTime reads a date or a timestamp in any spelling that has only one reading. A time with a zone
// is given in UTC, so that every spelling of one instant has the same date.
func ReadTime(s string) (time.Time, bool) {
	s = strings.TrimSpace(s)
	if t, _, ok := ParseTime([]byte(s)); ok {
		return t.UTC(), true
	}
	reading := Interpret(s, Style{}, Possible)
	if !reading.Date || reading.Or != "" {
		return time.Time{}, false
	}
	t, _, ok := ParseTime([]byte(reading.Plain))
	return t, ok
}
