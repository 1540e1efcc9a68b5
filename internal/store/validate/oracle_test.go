package validate

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/testkit/cases"
)

// goodRows is the model's definition, with nothing done for speed: the rows that
// are in the domains, follow the given functions, and agree with the good rows before.
func goodRows(w *model.Workflow, rows [][]value.Value) (good [][]value.Value) {
	calls := map[string]value.Value{}
	for _, row := range rows {
		ok, with := true, maps.Clone(calls)
		for it, v := range row {
			_, admitted := w.Items[it].Domain.Admit(v)
			ok = ok && admitted
		}
		for s := range w.Steps {
			step := &w.Steps[s]
			var inputs []value.Value
			for _, it := range step.Inputs {
				inputs = append(inputs, row[it])
			}
			for o, out := range step.Outputs {
				key := fmt.Sprint(step.Places[0], o, inputs)
				before, called := with[key]
				ok, with[key] = ok && (!called || before == row[out]), row[out]
				if step.Known() {
					want, err := w.Eval(s, o, inputs)
					ok = ok && err == nil && want == row[out]
				}
			}
		}
		if ok {
			good, calls = append(good, row), with
		}
	}
	return good
}

func TestAgreesWithTheDefinition(t *testing.T) {
	skipped := 0
	for seed := range uint64(400) {
		c, r := cases.Random(t, seed, cases.Shape{Functions: true}), rand.New(rand.NewPCG(seed, 1))
		w := c.W
		rows, g := [][]value.Value{}, grid{w.Names(w.Set().Complement().List())}
		for i := range 40 {
			row := slices.Clone(c.Rows[r.IntN(len(c.Rows))])
			if i > 0 && r.IntN(4) == 0 {
				row[r.IntN(len(row))] = value.Num(float64(r.IntN(4)))
			}
			rows, g = append(rows, row), append(g, spell(row))
		}
		good := goodRows(w, rows)
		skipped += len(rows) - len(good)
		var want lines
		for _, row := range good {
			want = append(want, strings.Join(spell(row), "|"))
		}
		got, facts, err := copyAll(t, g, w, store.Need{Runs: true}, skipping())
		if err != nil || !slices.Equal(got, want) {
			t.Fatalf("seed %d: %v\n got %v\nwant %v\n%s", seed, err, got, want, c.YAML)
		}
		runs := model.NewRuns(w, good)
		runs.Row = facts.Runs.Row
		if !reflect.DeepEqual(runs, facts.Runs) {
			t.Fatalf("seed %d: the distinct runs are %v, want %v", seed, facts.Runs, runs)
		}
		if _, err := Rows(t.Context(), g, w, store.Need{}, store.Options{}); (err == nil) != (len(good) == len(rows)) {
			t.Fatalf("seed %d: with %d good rows of %d: %v", seed, len(good), len(rows), err)
		}
	}
	if skipped < 1000 {
		t.Errorf("only %d rows were bad", skipped)
	}
}

func spell(row []value.Value) (cells []string) {
	for _, v := range row {
		cells = append(cells, v.String())
	}
	return cells
}

func TestIndexIsAMap(t *testing.T) {
	var x index[int]
	want, h, r := map[digest]int{}, newHasher(), rand.New(rand.NewPCG(1, 1))
	for i := range 200_000 {
		key := h.number(r.Uint64N(50_000))
		key.low += r.Uint64N(2) << 40 // keys that only their entries tell apart
		x.prefetch([]digest{key})
		value, known := want[key]
		got := x.find(key)
		if (got != nil) != known || known && *got != value {
			t.Fatalf("step %d: found %v, want %v, %v", i, got, value, known)
		}
		if !known {
			want[key] = i
			x.add(key, i)
		}
	}
}
