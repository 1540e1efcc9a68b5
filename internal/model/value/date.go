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
	if colon := strings.IndexByte(s, ':'); colon >= 0 {
		return readTimestamp(s, colon, order)
	}
	if len(s) == 10 && s[4] == '-' && s[7] == '-' {
		return Reading{} // plain already
	}
	return readDay(s, order)
}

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
	if n < len(parts) || !isDigit(s[len(s)-1]) || !isDigit(s[0]) && !letter(s[0]) {
		return Reading{}
	}
	a, b, c := parts[0], parts[1], parts[2]
	var first, second string
	switch {
	case month(a) > 0:
		first = day(c, month(a), small(b))
	case month(b) > 0 && len(a) == 4:
		first = day(a, month(b), small(c))
	case month(b) > 0:
		first = day(c, month(b), small(a))
	case strings.ContainsAny(s, ", "):
	case len(a) == 4:
		first = day(a, small(b), small(c))
	case order == MonthFirst:
		first = day(c, small(a), small(b))
	case order == DayFirst || strings.Contains(s, "."): // where dates have dots, the day is first
		first = day(c, small(b), small(a))
	default:
		first, second = day(c, small(b), small(a)), day(c, small(a), small(b))
	}
	switch {
	case first == "" && second == "":
		return Reading{}
	case first == "" || first == second:
		first, second = second, ""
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
	for _, layout := range []string{"15:04:05Z07:00", "15:04:05", "15:04", "15:04:05Z07", "15:04:05Z0700", "15:04:05 Z0700", "15:04:05 Z07:00", "15:04:05 MST", "3:04:05 PM", "3:04 PM"} {
		at := func(date string) string {
			t, err := time.ParseInLocation("2006-01-02 "+layout, date+" "+s[split+1:], time.UTC)
			if zone, _ := t.Zone(); err != nil || zone != "" && zone != "UTC" {
				return ""
			}
			return strings.TrimSuffix(t.UTC().Format(time.RFC3339Nano), "T00:00:00Z")
		}
		if plain := at(r.Plain); plain != "" {
			return Reading{Certainty: Possible, Plain: plain, Or: at(r.Or), Date: true}
		}
	}
	return Reading{}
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

// small returns the number that one or two digits spell, or 0.
func small(s string) int {
	if number, rest := splitDigits(s); rest == "" && len(number) <= 2 {
		n, _ := strconv.Atoi(number)
		return n
	}
	return 0
}

// month returns the number of a month, from three or more letters of its English name, or 0.
func month(s string) int {
	if len(s) < 3 || !letter(s[0]) {
		return 0
	}
	for m := time.January; m <= time.December; m++ {
		if name := m.String(); name[0] == s[0]&^0x20 && len(s) <= len(name) && strings.EqualFold(name[:len(s)], s) {
			return int(m)
		}
	}
	return 0
}
