package validate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// sampler keeps the first rows of a table, and a uniform sample of all of it. This is reservoir sampling
// that works out how many rows to skip (Li's Algorithm L), so a skipped row costs one comparison.
// Its seed is fixed: a table always gives the same sample.
type sampler struct {
	size   int
	seen   int64 // rows so far
	next   int64 // the number of the next row to take, from 1
	chance float64
	random *rand.Rand

	head [][]value.Value
	kept []sampledRow
}

type sampledRow struct {
	number int64
	values []value.Value
}

func newSampler(size int) *sampler {
	return &sampler{size: size, next: int64(min(size, 1)), chance: 1, random: rand.New(rand.NewPCG(1, 1))}
}

// wants counts one more row, and reports whether to pass it to take.
func (s *sampler) wants() bool {
	s.seen++
	return s.seen == s.next
}

func (s *sampler) take(values []value.Value) {
	row := sampledRow{number: s.seen, values: values}
	if len(s.kept) < s.size {
		s.head = append(s.head, values)
		s.kept = append(s.kept, row)
	} else {
		s.kept[s.random.IntN(s.size)] = row
	}
	s.next++
	if len(s.kept) == s.size {
		s.chance *= math.Exp(-s.random.ExpFloat64() / float64(s.size))
		s.next += int64(min(s.random.ExpFloat64()/-math.Log1p(-s.chance), 1<<50))
	}
}

// rows returns the sample in the order of the table.
func (s *sampler) rows() (rows [][]value.Value) {
	slices.SortFunc(s.kept, func(a, b sampledRow) int { return cmp.Compare(a.number, b.number) })
	for _, row := range s.kept {
		rows = append(rows, row.values)
	}
	return rows
}
