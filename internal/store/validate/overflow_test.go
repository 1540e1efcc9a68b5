package validate

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/testkit/cases"
)

// useTinyBudget makes a table of a few rows go through every stage of a spill, until the test ends.
func useTinyBudget(t *testing.T) {
	usual := defaultBudget
	t.Cleanup(func() { defaultBudget = usual })
	defaultBudget = budget{
		tableCalls: 2, earlyCalls: 2, heldCalls: 1, blockCalls: 1, searchedCalls: 2, contestedInputs: 99,
	}
}

func TestASpillAgreesWithTheDefinition(t *testing.T) {
	useTinyBudget(t)
	refused := 0
	for seed := range uint64(150) {
		c := cases.Random(t, seed, cases.Shape{Functions: true})
		r := rand.New(rand.NewPCG(seed, 2))
		var rows [][]value.Value
		g := grid{c.W.Names(c.W.Set().Complement().List())}
		for i := range 30 {
			row := slices.Clone(c.Rows[r.IntN(len(c.Rows))])
			if i > 0 && r.IntN(20) == 0 {
				row[r.IntN(len(row))] = value.Num(float64(r.IntN(2)))
			}
			rows = append(rows, row)
			g = append(g, spell(row))
		}
		var want lines
		for _, row := range goodRows(c.W, rows) {
			want = append(want, strings.Join(spell(row), "|"))
		}
		got, _, err := copyAll(t, g, c.W, store.Need{}, skipping())
		if err != nil || !slices.Equal(got, want) {
			t.Fatalf("seed %d: %v\n got %v\nwant %v\n%s", seed, err, got, want, c.YAML)
		}
		_, err = Rows(t.Context(), g, c.W, store.Need{}, store.Options{})
		if (err == nil) != (len(want) == len(rows)) {
			t.Fatalf("seed %d: with %d good rows of %d: %v", seed, len(want), len(rows), err)
		}
		if err != nil && strings.Contains(err.Error(), "two outputs") {
			refused++
		}
	}
	if refused < 20 {
		t.Errorf("only %d tables had a contradiction", refused)
	}
}

// numbered returns runs of x and y in which every row has its own x, followed by more.
func numbered(rows int, more ...[]string) grid {
	g := grid{{"x", "y"}}
	for i := range rows {
		g = append(g, []string{fmt.Sprint(i), "a"})
	}
	return append(g, more...)
}

func TestASpillReportsWhatMemoryDoes(t *testing.T) {
	var late [][]string
	for i := range 60 {
		late = append(late, []string{fmt.Sprint(i * 37), []string{"a", "b", "c"}[i%3]})
	}
	g := numbered(3000, late...)
	w := secret(t, "")
	_, want := Rows(t.Context(), g, w, store.Need{}, store.Options{})
	useTinyBudget(t)
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	_, got := Rows(t.Context(), g, w, store.Need{}, store.Options{})
	if want == nil || got == nil || got.Error() != want.Error() || !strings.Contains(got.Error(), "40 of 3,060 rows") {
		t.Errorf("got %v\nwant %v", got, want)
	}
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("the spill left %v, %v", left, err)
	}
}

func TestASpillThatCannotBeWrittenIsAnError(t *testing.T) {
	useTinyBudget(t)
	nowhere := filepath.Join(t.TempDir(), "missing")
	t.Setenv("TMPDIR", nowhere)
	t.Setenv("TMP", nowhere)
	_, err := Rows(t.Context(), numbered(3000), secret(t, ""), store.Need{}, store.Options{})
	if err == nil || !strings.Contains(err.Error(), "TMPDIR") {
		t.Errorf("got %v", err)
	}
}

func TestRunsThatChangeBetweenTwoReadingsAreRefused(t *testing.T) {
	useTinyBudget(t)
	readings := []grid{numbered(20, []string{"15", "b"}), numbered(20)}
	runs := TableFunc(func(ctx context.Context) (table.Reader, error) {
		g := readings[0]
		readings = readings[1:]
		return g.Rows(ctx)
	})
	_, err := Rows(t.Context(), runs, secret(t, ""), store.Need{}, skipping())
	if err == nil || !strings.Contains(err.Error(), "changed while") {
		t.Errorf("got %v", err)
	}
}

func TestTooManyContradictionsAreNotSkipped(t *testing.T) {
	useTinyBudget(t)
	g := numbered(200)
	for i := range 100 {
		g = append(g, []string{fmt.Sprint(i), "b"})
	}
	_, err := Rows(t.Context(), g, secret(t, ""), store.Need{}, skipping())
	if err == nil || !strings.Contains(err.Error(), "too many to skip") {
		t.Errorf("got %v", err)
	}
}
