package value

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"
)

func listOf(cells ...string) *Domain {
	var values []Value
	for _, cell := range cells {
		values = append(values, Parse(cell))
	}
	return List(values)
}

func TestReadingACellOfAListedDomain(t *testing.T) {
	grid, _ := NewGrid(0, 0.5)
	numbers, _ := Range(grid, 2000, false)
	nullable, _ := Range(grid, 2000, true)
	for _, c := range []struct {
		domain     *Domain
		cell, want string
		problem    Problem
	}{
		{domain: numbers, cell: " 1.50 ", want: "1.5"},
		{domain: numbers, cell: "1,234.5", want: "1234.5"},
		{domain: numbers, cell: "1,500", problem: AmbiguousNumber},
		{domain: numbers, cell: "1,234", want: "1234"},
		{domain: numbers, cell: "0.25", problem: Outside},
		{domain: numbers, cell: "many", problem: NotNumber},
		{domain: numbers, cell: "NA", problem: Blank},
		{domain: nullable, cell: "NA", want: ""},
		{domain: listOf("North", "South"), cell: "NORTH", want: "North"},
		{domain: listOf("b", "B"), cell: "B", want: "B"},
		{domain: listOf("ab", "AB"), cell: "Ab", problem: Outside},
		{domain: listOf("true", "false"), cell: "1", want: "true"},
		{domain: listOf("true", "false"), cell: "2", problem: Outside},
		{domain: listOf("yes", "no"), cell: "FALSE", want: "no"},
		{domain: listOf("2024-01-02", "2024-02-01"), cell: "01/02/2024", problem: AmbiguousDate},
		{domain: listOf("2024-01-02", "2024-03-01"), cell: "01/02/2024", want: "2024-01-02"},
	} {
		r := &Reader{Domain: c.domain}
		code, problem := r.Code([]byte(c.cell), Style{})
		if problem != c.problem || problem == NoProblem && c.domain.At(code).String() != c.want {
			t.Errorf("%q is value %d, problem %d; want %q, problem %d", c.cell, code, problem, c.want, c.problem)
		}
	}
}

func TestReadingACellWithNoDomain(t *testing.T) {
	for _, c := range []struct {
		least      Certainty
		cell, want string
	}{
		{least: Certain, cell: "-0.0", want: "0"},
		{least: Certain, cell: "31 Jan 2024", want: "2024-01-31"},
		{least: Certain, cell: "12,5", want: "12,5"},
		{least: Likely, cell: "12,5", want: "12.5"},
		{least: Likely, cell: "007", want: "007"},
	} {
		r := &Reader{Least: c.least}
		got, problem := r.Value([]byte(c.cell), Style{})
		if problem != NoProblem || got != Parse(c.want) {
			t.Errorf("%q reads as %q, not %q", c.cell, got, c.want)
		}
	}
}

func TestMeanings(t *testing.T) {
	for cell, want := range map[string][]Value{
		"yes":        {Truth(true)},
		"N/A":        {{}},
		"01/02/2024": {Parse("2024-02-01"), Parse("2024-01-02")},
		"north":      nil,
		"12":         nil,
	} {
		got := Parse(cell).Meanings(Style{})
		if !slices.Equal(got, want) {
			t.Errorf("%q may mean %v, not %v", cell, want, got)
		}
	}
}

// Every fast path must give what Parse and Fold give.
func FuzzFastPaths(f *testing.F) {
	for _, cell := range []string{"0", "-0", "12.50", "007", "0.5", ".5", "5.", "1.2.3", "Two  Words", "ÉCOLE", "-"} {
		f.Add(cell)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		v := Parse(cell)
		check := func(mantissa int64, places int, ok bool) {
			if ok && Num(float64(mantissa)/float64(Powers[places])) != v {
				t.Errorf("%q is read as %d with %d places", cell, mantissa, places)
			}
		}
		check(Decimal([]byte(cell)))
		if len(cell) >= 1 && len(cell) <= 8 {
			check(ShortDecimal(binary.LittleEndian.Uint64([]byte(cell+"99999999")), len(cell)))
		}
		if !bytes.Equal(v.AppendFoldedKey(nil), v.Fold().AppendKey(nil)) {
			t.Errorf("the folded key of %q is not the key of its fold", cell)
		}
	})
}

func TestNestedValuesHaveOneSpelling(t *testing.T) {
	got, ok := AppendJSON(nil, []byte(` {"b": [1.0, -0.0, 12345678901234567890], "a": "<"} `))
	if !ok || string(got) != `{"a":"<","b":[1,0,12345678901234567890]}` {
		t.Errorf("got %s", got)
	}
}
