package typed

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

func TestFloatsHaveOneSpelling(t *testing.T) {
	for f, want := range map[float64]string{
		21.7131: "21.7131", 1e15: "1000000000000000", 1e16: "1e+16", 1e-9: "0.000000001", -1e-10: "-1e-10",
		math.Copysign(0, -1): "0", math.Inf(1): "Inf", math.Inf(-1): "-Inf", math.NaN(): "NaN",
	} {
		got := string(value.AppendFloat(nil, f, 64))
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// A cell of CSV that is given a type must keep its value when that type spells it.
func FuzzGuess(f *testing.F) {
	for _, seed := range []string{
		"1", "-0", "1.50", "1e-7", "1E+400", "0.1234567890123456789", "9007199254740993.0", "007", "1.", "2024-01-31",
		"2024-01-31T10:00:00Z", "tRUE", "1e+0005",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var number json.Number
		valid := len(text) > 0 && text[len(text)-1]-'0' <= 9 && text[0] > ' ' && json.Unmarshal(text, &number) == nil
		if _, ok := value.SplitNumber(text); ok != valid {
			t.Fatalf("%q is a number: %v; to encoding/json: %v", text, ok, valid)
		}
		kind := guess(text)
		if kind == table.Integer || kind == table.Float {
			f, _ := value.ParseFloat(text, 64)
			spelt := value.AppendFloat(nil, f, 64)
			if value.Parse(string(spelt)) != value.Parse(string(text)) {
				t.Fatalf("%q becomes %q", text, spelt)
			}
		}
	})
}
