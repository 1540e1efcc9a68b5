package expr

import (
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model/value"
)

var (
	names  = []string{"n", "word", "none", "flag"}
	values = []value.Value{value.Num(7351), value.Parse("Secret"), {}, value.Truth(true)}
)

func TestResults(t *testing.T) {
	for source, want := range map[string]string{
		"n / 2":                       "3675.5",
		"n % 10":                      "1",
		"-2 ** 2":                     "-4",
		"1 / 3 * 3 == 1":              "true",
		"0.1 + 0.2":                   "0.3",
		"floor(0.29 * 100)":           "29",
		"round(2.5)":                  "3",
		"round(-2.5)":                 "-3",
		"round(1.005, 2)":             "1.01",
		"int(-1.9)":                   "-1",
		"max(1, n, 3)":                "7351",
		"bitxor(6, 3)":                "5",
		"9223372036854775807 + 1 > 0": "true",
		`n >= 700 ? "A" : "B"`:        "A",
		`word in ["a", "Secret"]`:     "true",
		"n not in [1, 2]":             "true",
		`lower(word) + "!"`:           "secret!",
		`word matches "^S"`:           "true",
		"none ?? 4":                   "4",
		"none == nil":                 "true",
		"flag && not false":           "true",
		"false && 1 / 0 > 0":          "false",
		"let half = n / 2; half * 2":  "7351",
		`{"Secret": 1}[word]`:         "1",
		"[5, 6][2]":                   "",
		`"2" == 2`:                    "true",
		"if flag { 1 } else { 2 }":    "1",
	} {
		f, problem := Parse(source, Options{Inputs: names})
		if problem != nil {
			t.Errorf("%s: %v", source, problem)
			continue
		}
		got, err := f.Eval(values)
		if err != nil || got.String() != want {
			t.Errorf("%s gives %q, %v; want %q", source, got, err, want)
		}
	}
}

// What could read an input unseen, loop or look at the clock is refused.
func TestRefusals(t *testing.T) {
	for _, source := range []string{
		`$env["n"]`, "$env.n", "now()", "1..n", "map([1], # + 1)", "word.x",
		"sum(1..3)", "count([1], # > 0)", `split(word, "e")`, "mean()",
		"other",
		"let n = 1; n", "abs(1, 2)", "n +", "word matches word", `word matches "("`,
		strings.Repeat("1+", 40_000) + "1", strings.Repeat("(", 30_000),
	} {
		_, problem := Parse(source, Options{Inputs: names})
		if problem == nil || problem.Remedy == "" {
			t.Errorf("%.40s is not refused with a remedy", source)
		}
	}
}

func TestErrorsHoldNoValue(t *testing.T) {
	for _, source := range []string{
		"n / 0", "n % 0", "n ** 1000", "sqrt(-n)", "word * 2", "word < n", "n ? 1 : 2", "none + n", "n % 0.5",
		"float(word)",
	} {
		f, _ := Parse(source, Options{Inputs: names})
		_, err := f.Eval(values)
		if err == nil || strings.Contains(err.Error(), "7351") || strings.Contains(err.Error(), "Secret") {
			t.Errorf("%s: %v", source, err)
		}
	}
}

// Dependence rests on Reads: no other input may change the result.
func FuzzReads(f *testing.F) {
	for _, source := range []string{
		"n + 1", `flag ? word : none ?? "x"`, "let a = n; [a, 2][0]", "$env", `{"a": n}.a`,
	} {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		formula, problem := Parse(source, Options{Inputs: names})
		if problem != nil {
			return
		}
		others := slices.Repeat([]value.Value{value.Num(2)}, len(values))
		for _, port := range formula.Reads() {
			others[port] = values[port]
		}
		a, errA := formula.Eval(values)
		b, errB := formula.Eval(others)
		if a != b || (errA == nil) != (errB == nil) {
			t.Errorf("%s reads more than %v", source, formula.Reads())
		}
	})
}

func BenchmarkEval(b *testing.B) {
	tree, _ := Parse(`let half = n / 2; half > 9000 ? 3 : word in ["a", "Secret"] ? round(half * 1.5 + n) : 0`,
		Options{Inputs: names})
	for b.Loop() {
		if _, err := tree.Eval(values); err != nil {
			b.Fatal(err)
		}
	}
}
