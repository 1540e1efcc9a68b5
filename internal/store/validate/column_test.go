package validate

import (
	"math/rand/v2"
	"testing"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// fastColumns has a column for each of the fast ways to read a cell.
func fastColumns(t testing.TB) []*column {
	columns := []*column{{field: &field{Reader: value.Reader{Domain: value.List([]value.Value{
		value.Num(1), value.Num(0.5), value.Parse("007"), value.Parse("e"), value.Parse("a text of 23 characters"), {},
	})}}}}
	for _, r := range [][3]float64{{0, 1, 1e9}, {-100, 0.01, 1e6}, {0.5, 2.5, 1e4}, {0, 1e-7, 100}} {
		g, err := value.NewGrid(r[0], r[1])
		if err != nil {
			t.Fatal(err)
		}
		d, err := value.Range(g, r[2], false)
		if err != nil {
			t.Fatal(err)
		}
		columns = append(columns, &column{field: &field{Reader: value.Reader{Domain: d}}})
	}
	for _, c := range columns[:len(columns):len(columns)] {
		columns = append(columns, &column{field: &field{Reader: value.Reader{Domain: c.Domain}, canonical: true}})
	}
	return columns
}

// agreeWithParse holds those ways against value.Parse and the domain. after is
// what lies beyond the cell in memory.
func agreeWithParse(t *testing.T, columns []*column, cell, after string) {
	v := &table.Vector{Data: []byte(cell + after), Spans: []table.Span{{End: uint32(len(cell))}}}
	for i, c := range columns {
		c.load(v, 1)
		got := c.codes[0]
		want := c.readListed([]byte(cell))
		if got != want {
			t.Fatalf("%q before %q has code %d in domain %d, want %d", cell, after, got, i, want)
		}
	}
	parsed := value.Parse(cell)
	n := shortened([]byte(cell), parsed)
	if n >= 0 && cell[:n] != parsed.String() {
		t.Fatalf("%q is shortened to %q, and its value is spelt %q", cell, cell[:n], parsed)
	}
	mantissa, places, ok := value.Decimal([]byte(cell))
	if ok && value.Num(float64(mantissa)/float64(value.Powers[places])) != value.Parse(cell) {
		t.Fatalf("%q is read as %d with %d places", cell, mantissa, places)
	}
}

func TestFastCellsAgreeWithParse(t *testing.T) {
	columns, r := fastColumns(t), rand.New(rand.NewPCG(1, 1))
	text := func(n int) string {
		const alphabet = "0000115579990123456789...-e, /:\x00\xb0"
		b := make([]byte, n)
		for i := range b {
			b[i] = alphabet[r.IntN(len(alphabet))]
		}
		return string(b)
	}
	for _, cell := range []string{"0.000000001", "0.0000000001", "0.0000000010", "0.0000000000", "-0.0", "-.5", "100"} {
		agreeWithParse(t, columns, cell, "")
	}
	for range 50_000 {
		agreeWithParse(t, columns, text(r.IntN(10)), text(r.IntN(40)))
	}
}

func TestVectorInstructionsAgreeWithPortableCode(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	read := 0
	for _, c := range fastColumns(t) {
		if c.Domain.Grid() == nil {
			continue
		}
		u, _ := c.units()
		for range 2000 {
			var v table.Vector
			for range r.IntN(30) {
				cell := make([]byte, r.IntN(11))
				for i := range cell {
					const alphabet = "00000000111222345678901234567890123456789.....-/:\x1e\x2f\x39\xb0\xae"
					cell[i] = alphabet[r.IntN(len(alphabet))]
				}
				v.Append(table.Cell{Text: cell})
			}
			got := make([]int64, len(v.Spans))
			want := make([]int64, len(v.Spans))
			unitsOf(got, v.Data, v.Spans, &u)
			unitsPortable(want, v.Data, v.Spans, &u)
			for i := range got {
				if got[i] != want[i] {
					t.Fatalf("%q is %d units, want %d, in %+v", v.Text(i), got[i], want[i], u)
				}
				if got[i] != unread {
					read++
				}
			}
		}
	}
	if read < 20_000 {
		t.Errorf("only %d cells were read", read)
	}
}

func FuzzCell(f *testing.F) {
	for _, seed := range []string{
		"0", "007", "0.5", ".5", "5.", "-1.25", "99999999", "1.2.3", "123456789012345",
		"a text of 23 characters", "1,234", "",
	} {
		f.Add(seed, "0123456789.0123456789.0123456789")
	}
	columns := fastColumns(f)
	f.Fuzz(func(t *testing.T, cell, after string) { agreeWithParse(t, columns, cell, after) })
}
