package worlds_test

import (
	"math"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

func TestEachKeyOnAnExample(t *testing.T) {
	const (
		private = "p: {visibility: private, gamma: 1, inputs: [x], outputs: [a]"
		side    = "\n  f: {visibility: public, inputs: [a, s], outputs: [b], expr: {b: '(a ?? 0) >= s'}}"
		ranked  = "\n  f: {visibility: public, inputs: [a], outputs: [b], across_rows: true}"
		twice   = "x,a,s,b\n1,3,2,true\n1,3,5,false"
	)
	for name, c := range map[string]struct {
		a, steps, runs, hide string
		want                 float64
	}{
		"count":        {a: "gamma: 2", steps: private + "}" + side, runs: twice, hide: "a", want: 3},
		"spread":       {a: "spread: 1", steps: private + "}" + side, runs: twice, hide: "a", want: 2},
		"relative":     {a: "spread: 1%", steps: private + "}" + side, runs: twice, hide: "a", want: 50},
		"shown":        {a: "spread: 1", steps: private + "}" + side, runs: twice, hide: "b", want: 0},
		"random":       {a: "gamma: 2", steps: private + ", random: true}" + side, runs: twice, hide: "a", want: 5},
		"secret input": {a: "spread: 1", steps: side, runs: twice, hide: "a", want: 4},
		"a shown rank": {a: "gamma: 2", steps: private + "}" + ranked, runs: "x,a,b\n1,3,true", hide: "a", want: 1},
		"a hidden rank": {
			a:     "gamma: 2",
			steps: private + "}" + ranked,
			runs:  "x,a,b\n1,3,true",
			hide:  "a b",
			want:  10,
		},
		"empty counts":   {a: "gamma: 2, nullable: true", steps: side, runs: "a,s,b\n1,2,false", hide: "a", want: 3},
		"empty is known": {a: "gamma: 2, nullable: public", steps: side, runs: "a,s,b\n1,2,false", hide: "a", want: 2},
		"waived": {
			a: "gamma: 2, nullable: public", steps: side, runs: "a,s,b\n,2,false", hide: "b", want: math.Inf(1),
		},
	} {
		data := "data: {x: {}, s: {range: [0, 9]}, b: {values: [false, true]}, a: {range: [0, 9], " + c.a + "}}"
		k := cases.New(t, data+"\nsteps:\n  "+c.steps, c.runs)
		search := worlds.New(k.W, k.Rows, cases.Set(t, k.W, strings.Fields(c.hide)...))
		d := k.W.ItemDemands()[0]
		if search.Amount(d) != c.want || search.Safe() != (c.want >= d.Required()) {
			t.Errorf("%s: got %v and safe = %t, want %v", name, search.Amount(d), search.Safe(), c.want)
		}
	}
}

func TestRandomCasesUseEveryKeyAndAreWorlds(t *testing.T) {
	var all strings.Builder
	for seed := range uint64(200) {
		c := cases.Random(t, seed, cases.Shape{Functions: seed%4 == 0, Closeness: true, AcrossRows: seed%3 == 0})
		if worlds.New(c.W, c.Rows, c.W.Set()).Count() != 1 {
			t.Fatalf("the runs of %s are not a world\n%s%s", c.Name, c.YAML, c.CSV())
		}
		c.Withheld(t)
		all.WriteString(c.YAML + strings.Join(c.W.StepNames(c.W.Privates()), " "))
	}
	for _, key := range []string{", gamma:", "spread:", "%", "public}", "random:", "across_rows:", "secret input"} {
		if !strings.Contains(all.String(), key) {
			t.Errorf("no case has %q", key)
		}
	}
}
