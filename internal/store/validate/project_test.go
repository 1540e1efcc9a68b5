package validate

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/testkit/cases"
)

const grading = `
gamma: 2
data:
  name: {show: never}
  region: {values: [North, South], column: Sales Region}
  score: {range: [0, 9]}
steps:
  p: {visibility: private, inputs: [region], outputs: [score]}
  g: {visibility: public, inputs: [score], outputs: [grade], expr: {grade: 'score > 4 ? "A" : "B"'}}`

// hiding returns the projection of a workflow that hides some items.
func hiding(t *testing.T, w *model.Workflow, items ...string) *store.Projection {
	return &store.Projection{Workflow: w, View: cases.Proved(w, cases.Set(t, w, items...), model.Future)}
}

// project returns a view as gridOf reads it, header included.
func project(t *testing.T, runs Table, view *store.Projection) (string, error) {
	var out lines
	_, err := Project(t.Context(), runs, view, func(header store.Header) (table.Writer, error) {
		out = lines{strings.Join(table.Names(header.Columns), "|")}
		return &out, nil
	})
	return strings.Join(out, " / "), err
}

func TestASinkGetsOnlyTheVisibleItems(t *testing.T) {
	runs := gridOf("GRADE|name|other|score|sales_region / a|ann|x|7|north / B|bob|y|1|South")
	got, err := project(t, runs, hiding(t, cases.Parse(t, grading), "score"))
	const want = "grade|Sales Region / A|North / B|South"
	if err != nil || got != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

// batchSpy is a sink that is given whole batches.
type batchSpy struct{ lines }

func (s *batchSpy) Encode(dst []byte, b *table.Batch, _ []int, _ []bool) []byte {
	for c := range b.Columns {
		dst = append(append(dst, b.Columns[c].Cell(0).Text...), '|')
	}
	return dst
}

func (s *batchSpy) WriteChunk(encoded []byte) error {
	s.lines = append(s.lines, string(encoded))
	return nil
}

func TestABatchOfTheViewHasNoHiddenColumn(t *testing.T) {
	var spy batchSpy
	runs := gridOf("grade|name|score|Sales Region / A|ann|7|North")
	view := hiding(t, cases.Parse(t, grading), "score")
	_, err := Project(t.Context(), runs, view, func(store.Header) (table.Writer, error) { return &spy, nil })
	if err != nil || !slices.Equal(spy.lines, lines{"A|North|"}) {
		t.Errorf("got %q, %v", spy.lines, err)
	}
}

func TestHiddenCellsAreCheckedToo(t *testing.T) {
	runs := gridOf("grade|name|score|Sales Region / A|ann|1|North")
	_, err := project(t, runs, hiding(t, cases.Parse(t, grading), "score"))
	if err == nil || !strings.Contains(err.Error(), "disagrees") {
		t.Errorf("got %v", err)
	}
}

// failingSink fails to take a row, or to close.
type failingSink struct{ writing, closing error }

func (s failingSink) Write([]table.Cell) error { return s.writing }
func (s failingSink) Close() error             { return s.closing }

func TestASinksErrorEndsTheProjection(t *testing.T) {
	runs := gridOf("grade|name|score|Sales Region / A|ann|7|North")
	view := hiding(t, cases.Parse(t, grading), "score")
	for _, sink := range []failingSink{{writing: io.ErrShortWrite}, {closing: io.ErrShortWrite}} {
		_, err := Project(t.Context(), runs, view, func(store.Header) (table.Writer, error) { return sink, nil })
		if !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("%+v gives %v", sink, err)
		}
	}
}
