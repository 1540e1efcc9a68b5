package validate

import (
	"slices"
	"testing"

	"github.com/scrim/scrim/internal/model/value"
)

func sampleOf(size, rows int) (sample, head []int) {
	s := newSampler(size)
	for row := range rows {
		if s.wants() {
			s.take([]value.Value{value.Num(float64(row))})
		}
	}
	for i, row := range s.rows() {
		sample = append(sample, int(row[0].Float()))
		head = append(head, int(s.head[i][0].Float()))
	}
	return sample, head
}

func TestTheSampleSpansTheTable(t *testing.T) {
	sample, head := sampleOf(1000, 1_000_000)
	if len(sample) != 1000 || !slices.IsSorted(sample) || head[0] != 0 || head[999] != 999 {
		t.Fatalf("got %v, and the first rows %v", sample, head)
	}
	var tenths [10]int
	for _, row := range sample {
		tenths[row/100_000]++
	}
	if slices.Min(tenths[:]) < 65 || slices.Max(tenths[:]) > 135 {
		t.Errorf("the tenths of the table gave %v rows", tenths)
	}
	again, _ := sampleOf(1000, 1_000_000)
	if !slices.Equal(sample, again) {
		t.Error("the same table gave two samples")
	}
}

func TestAShortTableIsItsOwnSample(t *testing.T) {
	all, _ := sampleOf(5, 3)
	none, _ := sampleOf(0, 3)
	if !slices.Equal(all, []int{0, 1, 2}) || none != nil {
		t.Errorf("got %v and %v", all, none)
	}
}
