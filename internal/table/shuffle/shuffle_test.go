package shuffle

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/table"
)

type collector struct {
	rows   []string
	closed bool
}

func (c *collector) Close() error { c.closed = true; return nil }
func (c *collector) Write(row []table.Cell) error {
	c.rows = append(c.rows, fmt.Sprint(row))
	return nil
}

func feed(t *testing.T, w table.Writer, rows int) {
	t.Helper()
	for i := range rows {
		row := []table.Cell{
			{Text: fmt.Append(nil, i), Type: table.Integer}, {Null: true, Type: table.Date},
			{Text: []byte(strings.Repeat("x", i%200))},
		}
		if err := w.Write(row); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
}

func TestKeepsEveryRow(t *testing.T) {
	var want collector
	feed(t, &want, 2000)
	for _, room := range []int{memory, 20_000, 4_000} { // held, dealt once, dealt twice
		var got collector
		w := NewWriter(t.Context(), &got)
		w.memory = room
		feed(t, w, 2000)
		if slices.Equal(got.rows, want.rows) || !got.closed {
			t.Errorf("in %d bytes: not shuffled, or not closed", room)
		}
		if !slices.Equal(slices.Sorted(slices.Values(got.rows)), slices.Sorted(slices.Values(want.rows))) {
			t.Errorf("in %d bytes: the rows changed", room)
		}
		if cap(w.held) > 2*room {
			t.Errorf("in %d bytes: held %d", room, cap(w.held))
		}
	}
}

func TestOrdersAreEquallyLikely(t *testing.T) {
	for room, trials := range map[int]int{memory: 6000, 40: 120} {
		counts := map[string]float64{}
		random := rand.New(rand.NewPCG(1, 1))
		for range trials {
			var got collector
			w := NewWriter(t.Context(), &got)
			w.memory = room
			w.random = random
			feed(t, w, 3)
			counts[fmt.Sprint(got.rows)]++
		}
		chi := 0.0
		mean := float64(trials) / 6
		for _, n := range counts {
			chi += (n - mean) * (n - mean) / mean
		}
		if len(counts) != 6 || chi > 30 {
			t.Errorf("in %d bytes: %d orders, χ² = %.1f", room, len(counts), chi)
		}
	}
}

func TestKeyIsFresh(t *testing.T) {
	var a, b collector
	feed(t, NewWriter(t.Context(), &a), 50)
	feed(t, NewWriter(t.Context(), &b), 50)
	if slices.Equal(a.rows, b.rows) {
		t.Error("two shuffles gave one order")
	}
}
