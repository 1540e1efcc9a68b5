package value

import (
	"errors"
	"strconv"
	"testing"
	"time"
)

func TestRead(t *testing.T) {
	number := func(c Certainty, plain, or string) Reading { return Reading{Certainty: c, Plain: plain, Or: or} }
	date := func(c Certainty, plain, or string) Reading {
		return Reading{Certainty: c, Plain: plain, Or: or, Date: true}
	}
	for _, c := range []struct {
		text  string
		style Style
		want  Reading
	}{
		{text: "1,234.5", want: number(Certain, "1234.5", "")},
		{text: "1.234,5", want: number(Certain, "1234.5", "")},
		{text: "1\u00a0234,5", want: number(Certain, "1234.5", "")},
		{text: "1’234.5", want: number(Certain, "1234.5", "")},
		{text: "12,34,567", want: number(Likely, "1234567", "")},
		{text: "12,5", want: number(Likely, "12.5", "")},
		{text: "−１２", want: number(Certain, "-12", "")},
		{text: "(12.5)", want: number(Likely, "-12.5", "")},
		{text: "12-", want: number(Likely, "-12", "")},
		{text: "$12", want: number(Likely, "12", "")},
		{text: "1,234", want: number(Likely, "1234", "1.234")},
		{text: "1,234", style: Style{Decimal: Point}, want: number(Likely, "1234", "")},
		{text: "1,234", style: Style{Decimal: Comma}, want: number(Likely, "1.234", "")},
		{text: "Yes", want: number(Possible, "true", "")},

		{text: "31 Jan 2024", want: date(Certain, "2024-01-31", "")},
		{text: "January 31, 2024", want: date(Certain, "2024-01-31", "")},
		{text: "2024/1/31", want: date(Certain, "2024-01-31", "")},
		{text: "1/31/2024", want: date(Certain, "2024-01-31", "")},
		{text: "01.02.2024", want: date(Certain, "2024-02-01", "")},
		{text: "01/02/2024", want: date(Likely, "2024-02-01", "2024-01-02")},
		{text: "01/02/2024", style: Style{Dates: MonthFirst}, want: date(Certain, "2024-01-02", "")},
		{text: "2024-01-31 00:00:00", want: date(Possible, "2024-01-31", "")},
		{text: "2024-01-31T12:00:00+01:00", want: date(Possible, "2024-01-31T11:00:00Z", "")},
		{text: "2024-01-31T12:00:00+0530", want: date(Possible, "2024-01-31T06:30:00Z", "")},

		{text: "007"}, {text: "1,2,3"}, {text: "12%"}, {text: "30/02/2024"}, {text: "1/2/24"},
		{text: "Mayfair 12 2024"}, {text: "2024-01-31"}, {text: "--5"}, {text: "()"}, {text: "$"},
		{text: "1/31/2024", style: Style{Dates: DayFirst}},
	} {
		got := Interpret(c.text, c.style, Possible)
		if got != c.want {
			t.Errorf("Interpret(%q, %v) = %v, want %v", c.text, c.style, got, c.want)
		}
	}
}

// FuzzRead checks that every reading is a plain number, date, time or truth.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		"1,234", "(1 234,5e3)", "€-", "1 Feb 2024 3:04 PM", "01/02/2024 10:00", "no", "\u00a0", "+,5",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		r := Interpret(s, Style{}, Possible)
		for i, plain := range []string{r.Plain, r.Or} {
			if r.Certainty == NoReading || i == 1 && plain == "" || plain == "true" || plain == "false" {
				continue
			}
			_, err := strconv.ParseFloat(plain, 64)
			if r.Date {
				_, err = time.Parse(time.DateOnly, plain)
				if err != nil {
					_, err = time.Parse(time.RFC3339Nano, plain)
				}
			}
			if err != nil && !errors.Is(err, strconv.ErrRange) {
				t.Errorf("Interpret(%q) = %v", s, r)
			}
		}
	})
}
