package typed

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/workflow"
)

func TestFloatsHaveTheirShortestSpelling(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 200_000 {
		f := float64(r.Int64N(1<<r.IntN(54))+1) / math.Pow10(r.IntN(9))
		if r.IntN(4) == 0 {
			f = -math.Nextafter(f, 0)
		}
		if got, want := string(AppendFloat(nil, f, 64)), strconv.FormatFloat(f, 'f', -1, 64); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
	if got := string(AppendFloat(nil, math.Copysign(0, -1), 64)); got != "0" {
		t.Errorf("negative zero is %s", got)
	}
}

// A cell of CSV that is given a type must keep its value when that type spells it.
func FuzzGuess(f *testing.F) {
	for _, seed := range []string{"1", "-0", "1.50", "1e-7", "1E+400", "0.1234567890123456789", "9007199254740993.0", "007", "1.", "2024-01-31", "2024-01-31T10:00:00Z", "tRUE", "1e+0005"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var number json.Number
		valid := len(text) > 0 && text[len(text)-1]-'0' <= 9 && text[0] > ' ' && json.Unmarshal(text, &number) == nil
		if _, ok := SplitNumber(text); ok != valid {
			t.Fatalf("%q is a number: %v; to encoding/json: %v", text, ok, valid)
		}
		if kind := guess(text); kind == table.Integer || kind == table.Float {
			f, _ := ParseFloat(text, 64)
			if spelt := AppendFloat(nil, f, 64); workflow.Parse(string(spelt)) != workflow.Parse(string(text)) {
				t.Fatalf("%q becomes %q", text, spelt)
			}
		}
	})
}
