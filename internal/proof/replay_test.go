package proof_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

func someOf(r *rand.Rand, items []int) []int {
	return slices.DeleteFunc(slices.Clone(items), func(int) bool { return r.IntN(2) == 0 })
}

// someValue returns a value of a domain, or now and then one outside it.
func someValue(r *rand.Rand, d *value.Domain) value.Value {
	i := r.Int64N(int64(d.Size()) + r.Int64N(8)/7)
	if i == int64(d.Size()) {
		return value.Num(99)
	}
	return d.At(i)
}

// claim is a family of worlds that may be nonsense.
type claim struct {
	items  []int
	copies []int32
	runs   [][]int
	cells  [][]value.Value
}

func replayClaims(c cases.Case, runs *model.Runs, hidden model.Set, d model.Demand, claims []claim) *proof.Replay {
	replay := proof.NewReplay(c.W, runs, hidden, d)
	for _, k := range claims {
		f := replay.Family(k.items, k.copies)
		for i := range k.runs {
			f.World(k.runs[i], k.cells[i])
		}
	}
	return replay
}

// A search that makes its worlds up, and keeps whichever pass, still gets no more than the truth.
func TestReplayCannotBeTalkedIntoTooMuch(t *testing.T) {
	gains := 0
	for seed := range uint64(1200) {
		c := cases.Random(t, seed, cases.Shape{Functions: seed%3 == 0, Closeness: seed >= 600, AcrossRows: seed >= 1000})
		r := rand.New(rand.NewPCG(seed, 3))
		all := c.W.Set().Complement().List()
		runs := c.Runs()
		hidden := c.W.Set(someOf(r, all)...)
		d := c.W.Demands[r.IntN(len(c.W.Demands))]
		var claims []claim
		for range 12 {
			k := claim{items: someOf(r, hidden.List()), runs: [][]int{nil}, cells: [][]value.Value{nil}}
			if r.IntN(8) == 0 {
				k.items = someOf(r, all)
			}
			for run := range runs.Len() {
				from := r.IntN(3 * runs.Len())
				if from < run {
					k.copies = append(k.copies, k.copies[from])
					continue
				}
				k.copies = append(k.copies, int32(run))
				k.runs[0] = append(k.runs[0], run)
				for _, it := range k.items {
					k.cells[0] = append(k.cells[0], runs.At(run, it))
				}
			}
			passes := func(k claim) bool { return replayClaims(c, runs, hidden, d, append(claims, k)).Err() == nil }
			if len(k.items) == 0 || !passes(k) {
				continue
			}
			for range 40 {
				moved := someOf(r, k.runs[0])
				more := k
				var cells []value.Value
				for range moved {
					for _, it := range k.items {
						cells = append(cells, someValue(r, c.W.Items[it].Domain))
					}
				}
				more.runs = append(k.runs, moved)
				more.cells = append(k.cells, cells)
				if passes(more) {
					k = more
				}
			}
			claims = append(claims, k)
		}
		got, ok := replayClaims(c, runs, hidden, d, claims).Amount()
		if !ok || got > worlds.New(c.W, c.Rows, hidden).Amount(d) {
			t.Fatalf("%s, hiding %v: %+v is given %v, %t by %v\n%s%s",
				c.Name, c.W.Names(hidden.List()), d, got, ok, claims, c.YAML, c.CSV())
		}
		idle, _ := replayClaims(c, runs, hidden, d, nil).Amount()
		if got > idle {
			gains++
		}
	}
	if gains < 10 {
		t.Errorf("made-up worlds raised Γ only %d times, so little was tested", gains)
	}
}

func TestReplayNamesWhatIsWrong(t *testing.T) {
	c := cases.New(t, `
data: {a: {range: [0, 3]}}
steps:
  p: {visibility: private, gamma: 2, inputs: [x], outputs: [a]}
  half: {visibility: public, inputs: [a], outputs: [b], expr: {b: floor(a / 2)}}
  q: {visibility: private, gamma: 1, inputs: [a], outputs: [c]}`, "x,a,b,c\n1,0,0,u\n2,1,0,v\n3,2,1,w\n")
	a, _ := c.W.Item("a")
	b, _ := c.W.Item("b")
	cells := func(numbers ...float64) (cells []value.Value) {
		for _, n := range numbers {
			cells = append(cells, value.Num(n))
		}
		return cells
	}
	own := []int32{0, 1, 2}
	base := cells(0, 1, 2)
	for want, k := range map[string]claim{
		"which is visible":          {items: []int{b}, copies: own},
		"row 2 cannot copy row 1":   {items: []int{a}, copies: []int32{0, 0, 2}},
		"leaves runs out":           {[]int{a}, own, [][]int{{0, 1}}, [][]value.Value{cells(0, 1)}},
		`"half" cannot give its`:    {[]int{a}, own, [][]int{{0, 1, 2}, {0}}, [][]value.Value{base, cells(3)}},
		`"p" cannot give its`:       {[]int{a}, own, [][]int{{0, 1, 2}, {2}}, [][]value.Value{base, cells(2.5)}},
		"two outputs for one input": {[]int{a}, own, [][]int{{0, 1, 2}, {0}}, [][]value.Value{base, cells(1)}},
		"row 1 is out of place":     {[]int{a}, own, [][]int{{0, 1, 2}, {0, 0}}, [][]value.Value{base, cells(0, 0)}},
	} {
		replay := replayClaims(c, c.Runs(), c.W.Set(a), c.W.Demands[0], []claim{k})
		if _, ok := replay.Amount(); ok || !strings.Contains(replay.Err().Error(), want) {
			t.Errorf("got %v, want %s", replay.Err(), want)
		}
	}
}

func TestStretchesAreChecked(t *testing.T) {
	const steps = `
data: {a: {range: [0, 99]}}
steps:
  p: {visibility: private, gamma: 2, inputs: [x], outputs: [a]}
  f: {visibility: public, inputs: [a, s], outputs: [b], expr: {b: a >= s}}`
	const reader = "\n  q: {visibility: private, gamma: 1, inputs: [a], outputs: [c]}"
	for name, k := range map[string]struct {
		more      string
		stretches [][2]int64
		want      float64 // 0 if they are refused
	}{
		"whole":                 {stretches: [][2]int64{{20, 59}}, want: 40},
		"in two":                {stretches: [][2]int64{{20, 29}, {50, 59}}, want: 20},
		"twice":                 {stretches: [][2]int64{{20, 59}, {20, 59}}},
		"too low for one run":   {stretches: [][2]int64{{19, 59}}},
		"too high for the next": {stretches: [][2]int64{{20, 60}}},
		"past the range":        {stretches: [][2]int64{{20, 100}}},
		"a private reader":      {more: reader, stretches: [][2]int64{{20, 59}}},
	} {
		c := cases.New(t, steps+k.more, "x,a,s,b,c\n1,30,20,true,u\n1,30,60,false,u")
		hidden := cases.Set(t, c.W, "a")
		replay := proof.NewReplay(c.W, c.Runs(), hidden, c.W.Demands[0])
		family := replay.Family(hidden.List(), []int32{0, 1})
		for _, s := range k.stretches {
			family.Stretch(0, s[0], s[1])
		}
		got, _ := replay.Amount()
		if got != k.want || (replay.Err() != nil) != (k.want == 0) {
			t.Errorf("%s: got %v, %v", name, got, replay.Err())
		}
	}
}

func TestStandaloneIsALowerBound(t *testing.T) {
	for seed := range uint64(1500) {
		c := cases.Random(t, seed, cases.Shape{Functions: seed%3 == 0})
		r := rand.New(rand.NewPCG(seed, 4))
		for _, p := range c.W.Privates() {
			base := someOf(r, c.W.Steps[p].Items())
			got := proof.Standalone(c.W, c.Runs(), nil, p, base)
			if got > 1 && !worlds.New(c.W, c.Rows, c.W.Set(base...)).Keeps(p, got) {
				t.Fatalf("%s: hiding %v is said to give step %d Γ %d\n%s%s",
					c.Name, c.W.Names(base), p, got, c.YAML, c.CSV())
			}
		}
	}
	c := cases.Folder(t, "cases", "paper-standalone")
	for hidden, want := range map[[2]string]value.Count{{"a2", "a4"}: 4, {"a3", "a4"}: 4, {"a1", "a2"}: 3} {
		got := proof.Standalone(c.W, c.Runs(), nil, 0, cases.Set(t, c.W, hidden[:]...).List())
		if got != want {
			t.Errorf("hiding %v gives Γ %d, want %d", hidden, got, want)
		}
	}
}
