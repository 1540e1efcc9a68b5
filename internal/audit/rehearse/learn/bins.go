package learn

import (
	"math"
	"slices"
)

// bins has each feature cut into at most 256 bins, between which a tree may split. The bins of
// all features together are the slots of a histogram.
type bins struct {
	features []Feature
	byRow    [][]uint8   // by feature, then row
	tops     [][]float64 // by feature, then bin: the highest number in it
	start    []int       // by feature: its first slot. One more entry gives the number of slots
	slots    []uint32    // row by row: the slot of each feature
}

func newBins(features []Feature, rows int, effort Effort) *bins {
	limit := 255
	if effort == Quick && len(features) > 8 {
		limit = 24
	}
	b := &bins{features: features, start: []int{0}, slots: make([]uint32, rows*len(features))}
	for i, f := range features {
		codes := f.codes
		var tops []float64
		if f.numbers != nil {
			codes, tops = quantileBins(f.numbers, limit)
		}
		b.tops = append(b.tops, tops)
		for row, code := range codes {
			b.slots[row*len(features)+i] = uint32(b.start[i]) + uint32(code)
		}
		b.byRow = append(b.byRow, codes)
		b.start = append(b.start, b.start[i]+int(slices.Max(codes))+1)
	}
	return b
}

// quantileBins puts missing numbers in bin 0, and the others in at most limit bins after it. Each
// distinct number has a bin of its own if there is room, and otherwise the bins are equally full.
func quantileBins(numbers []float64, limit int) (codes []uint8, tops []float64) {
	sorted := slices.DeleteFunc(slices.Clone(numbers), math.IsNaN)
	slices.Sort(sorted)
	tops = slices.Compact(slices.Clone(sorted))
	if len(tops) > limit {
		tops = tops[:limit]
		for i := range tops {
			tops[i] = sorted[(i+1)*len(sorted)/limit-1]
		}
		tops = slices.Compact(tops)
	}
	codes = make([]uint8, len(numbers))
	for row, x := range numbers {
		if !math.IsNaN(x) {
			bin, _ := slices.BinarySearch(tops, x)
			codes[row] = uint8(bin + 1)
		}
	}
	return codes, slices.Insert(tops, 0, math.Inf(-1))
}

// A tally packs a count of rows and the sum of their slopes into one integer, so that adding a row
// to a histogram takes one addition for each feature, and subtracting histograms is exact.
type tally int64

const (
	countBits = 22
	slopeUnit = 1 << 18 // what the largest slope of a round is rounded to
)

// oneRow returns the tally of a row whose slope is from -1 to 1.
func oneRow(slope float64) tally { return tally(slope*slopeUnit)<<countBits + 1 }

func (t tally) count() int { return int(t & (1<<countBits - 1)) }

func (t tally) sum() float64 { return float64(t >> countBits) }

// explained returns how much of the rows' squared slopes their mean accounts for.
func (t tally) explained() float64 { return t.sum() * t.sum() / float64(t.count()) }

// fill makes a histogram of the given rows.
func (b *bins) fill(histogram []tally, rows []int32, byRow []tally) {
	clear(histogram)
	width := len(b.features)
	for _, row := range rows {
		t := byRow[row]
		for _, slot := range b.slots[int(row)*width:][:width] {
			histogram[slot] += t
		}
	}
}
