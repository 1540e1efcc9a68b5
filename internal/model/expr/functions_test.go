package expr

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/scrim/scrim/internal/model/value"
)

func TestFunctions(t *testing.T) {
	for source, want := range map[string]string{
		"word[0:1]":                         "S",
		`"naïve"[2:]`:                       "ïve",
		"word[:-2]":                         "Secr",
		"word[4:2]":                         "",
		"n[1:99]":                           "351",
		"left(word, 2) + right(word, 2)":    "Seet",
		"right(word, 99) + left(word, 0)":   "Secret",
		"mid(word, 2, 3)":                   "ecr",
		`indexOf("naïve", "v")`:             "3",
		`find(word, "e") + find(word, "x")`: "2",
		`replace(word, "e", "--")`:          "S--cr--t",
		`split("a-b-c", "-")[1]`:            "b",
		`split("a-b-c", "-")[-1]`:           "c",
		`split("a-b-c", "-")[3] == nil`:     "true",
		`number("06") + 1`:                  "7",
		"mean(1, none, 2)":                  "1.5",
		"mean([1, none, 2])":                "1.5",
		"mean(none) == nil":                 "true",
		"sum(1, none, 2) + sum(none)":       "3",
		"count(1, none, word)":              "2",
		"min(none, 3, 2) + max(4, none)":    "6",
		"mod(-7, 3) + mod(0.3, 0.1)":        "2",
		"sign(-3) + sign(0)":                "-1",
		"try(n / 0, 5) + try(1, 9)":         "6",
		"isNumber(n) && !isNumber(word)":    "true",
		`year("2024-02-29")`:                "2024",
		`month("2024-02-29T23:00:00")`:      "2",
		`day("2024-02-29T23:00:00-05:00")`:  "1",
		`day("29 Feb 2024")`:                "29",
		`days("2024-01-01T12:00:00")`:       "45292.5",
		"date(45292)":                       "2024-01-01",
		"date(45292.25)":                    "2024-01-01T06:00:00",
		"date(2024, 15, 0)":                 "2025-02-28",
		`flag ? "1.10" : "1.1"`:             "1.10",
		"round(100.005 - 100, 2)":           "0.01",
		"let d = 100.1 - 100; d >= 0.1":     "true",
		"floor((1 / 3 - 0.3) * 150)":        "5",
		"100.1 - 100":                       "0.0999999999999943",
	} {
		tree, problem := Parse(source, Options{Inputs: names})
		if problem != nil {
			t.Errorf("%s: %v", source, problem)
			continue
		}
		got, err := tree.Eval(values)
		if err != nil || got.String() != want {
			t.Errorf("%s gives %q, %v; want %q", source, got, err, want)
		}
	}
}

func TestACodeIsTextThatCanBeUsedAsANumber(t *testing.T) {
	for source, want := range map[string]string{
		"a": "1.10", "a == b": "false", `b == "1.10"`: "false", `a == "1.10"`: "true", "a == 1.1": "true",
		"a * 2": "2.2", `"v" + a`: "v1.10", `{"1.1": 1, "1.10": 2}[a]`: "2",
	} {
		tree, _ := Parse(source, Options{Inputs: []string{"a", "b"}})
		got, err := tree.Eval([]value.Value{value.Code("1.10"), value.Code("1.1")})
		if err != nil || got.String() != want {
			t.Errorf("%s gives %q, %v; want %q", source, got, err, want)
		}
	}
}

// Exact fractions are the oracle. big.Rat rounds ties away from zero too.
func TestTiesRoundAsDecimalsDo(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	cents, _ := value.NewGrid(0, 0.01)
	tree, _ := Parse("a * rate - b", Options{Inputs: []string{"a", "rate", "b"}, Rounded: true})
	for range 5000 {
		base := r.Int64N(value.Powers[2+r.IntN(8)])
		rate := []int64{1000, 1100, 1250, 70}[r.IntN(4)]
		a := big.NewRat(base+r.Int64N(5), 100)
		b := big.NewRat(base*rate/500*5+5*r.Int64N(9), 1000)
		exact := new(big.Rat).Mul(a, big.NewRat(rate, 1000))
		exact.Sub(exact, b)
		inputs := []value.Value{
			value.Parse(a.FloatString(2)), value.Parse(fmt.Sprint(rate, "e-3")), value.Parse(b.FloatString(3)),
		}
		got, _ := tree.Eval(inputs)
		if cents.Nearest(got) != value.Parse(exact.FloatString(2)) {
			t.Fatalf("%v gives %v, not %v", inputs, cents.Nearest(got), exact.FloatString(2))
		}
	}
}
