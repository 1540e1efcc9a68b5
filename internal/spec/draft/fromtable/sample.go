package fromtable

import (
	"math/rand/v2"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// The sample has at most so many rows, and fewer if the table is wide.
const (
	sampleRows  = 2000
	sampleCells = 1 << 18
)

// Sample is rows drawn evenly from a whole table. The same table gives the same sample.
type Sample struct {
	rows    [][]value.Value
	offered int
	random  *rand.Rand
	columns []column
}

// column is one column of the sample, in the forms that the search needs.
type column struct {
	values    []value.Value // the distinct ones, in order
	codes     []int32       // by row: the place of its value among those
	commonest int32         // the code that most rows have
	others    int           // the rows that have another
	// numeric says that all its values are numbers, but for the empty cell.
	numeric bool
}

// Offer gives the sample the next row, which it reads only if it keeps it.
func (s *Sample) Offer(width int, valueOf func(column int) value.Value) {
	if s.random == nil {
		s.random = rand.New(rand.NewPCG(1, 1))
	}
	s.offered++
	place := len(s.rows)
	if place < min(sampleRows, max(sampleCells/max(width, 1), 100)) {
		s.rows = append(s.rows, make([]value.Value, width))
	} else {
		place = s.random.IntN(s.offered)
	}
	if place < len(s.rows) {
		for c := range width {
			s.rows[place][c] = valueOf(c).Clone()
		}
	}
}

// prepare codes the columns. It first drops repeated rows, in which every column would seem to
// follow from every other, and shuffles the rest, as their order is then a fair baseline.
func (s *Sample) prepare() {
	if s.columns != nil {
		return
	}
	slices.SortFunc(s.rows, func(a, b []value.Value) int { return slices.CompareFunc(a, b, value.Compare) })
	s.rows = slices.CompactFunc(s.rows, slices.Equal)
	s.random.Shuffle(len(s.rows), func(i, j int) { s.rows[i], s.rows[j] = s.rows[j], s.rows[i] })
	s.columns = make([]column, len(s.rows[0]))
	for c := range s.columns {
		s.columns[c] = s.code(c)
	}
}

func (s *Sample) code(c int) column {
	isText := func(v value.Value) bool {
		return v.Kind() == value.Bool || v.Kind() == value.Text && !value.Missing(v.String())
	}
	col := column{codes: make([]int32, len(s.rows))}
	col.numeric = !slices.ContainsFunc(s.rows, func(row []value.Value) bool { return isText(row[c]) })
	for _, row := range s.rows {
		if col.numeric && row[c].Kind() != value.Number {
			row[c] = value.Value{}
		}
		col.values = append(col.values, row[c])
	}
	slices.SortFunc(col.values, value.Compare)
	col.values = slices.Compact(col.values)
	counts := make([]int, len(col.values))
	for r, row := range s.rows {
		code, _ := slices.BinarySearchFunc(col.values, row[c], value.Compare)
		col.codes[r] = int32(code)
		counts[code]++
	}
	col.commonest = int32(slices.Index(counts, slices.Max(counts)))
	col.others = len(s.rows) - slices.Max(counts)
	return col
}

// sortedBy returns the rows in the order of a column. Ties stay in their shuffled order.
func (s *Sample) sortedBy(c int) []int32 {
	order := s.shuffled()
	codes := s.columns[c].codes
	slices.SortStableFunc(order, func(a, b int32) int { return int(codes[a] - codes[b]) })
	return order
}

func (s *Sample) shuffled() []int32 {
	order := make([]int32, len(s.rows))
	for r := range order {
		order[r] = int32(r)
	}
	return order
}
