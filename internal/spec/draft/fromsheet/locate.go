package fromsheet

import (
	"maps"
	"regexp"
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/spec/formula"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/xlsx"
)

// mostTables is how many tables are looked for on one sheet.
const mostTables = 16

// block is a table on a sheet.
type block struct {
	sheet  *sheet
	header int          // its row
	data   formula.Area // the rows below that
}

// stretch is the part of a fill that lies in one table.
type stretch struct {
	*fill
	first, last, size int
}

// tables finds the tables that have filled-down formulas, the longest fill first. It starts
// from a fill and grows outwards, so titles, side blocks and totals are left out.
func (s *sheet) tables() []block {
	var stretches []stretch
	for _, c := range slices.Sorted(maps.Keys(s.columns)) {
		stretches = append(stretches, s.columns[c].stretches()...)
	}
	slices.SortStableFunc(stretches, func(a, b stretch) int { return b.size - a.size })
	var found []block
	for tried, seed := range stretches {
		area := formula.Area{Top: seed.first, Left: seed.column, Bottom: seed.last, Right: seed.column}
		taken := slices.ContainsFunc(found, func(b block) bool {
			_, ok := b.data.Overlap(area)
			return ok
		})
		if len(found) == mostTables || tried > 100*mostTables {
			break
		}
		if !taken {
			if b, ok := s.grow(seed, stretches); ok {
				found = append(found, b)
			}
		}
	}
	return found
}

// stretches returns the runs of two or more copies of a formula. An empty cell and then typed
// text is the end of one table and the header of the next.
func (col *column) stretches() []stretch {
	var all []stretch
	open := map[*fill]int{} // the place in all of each fill's current stretch
	for i, c := range col.cells {
		if i > 0 && c.fill == nil && c.isText() && c.row > col.cells[i-1].row+1 {
			clear(open)
		}
		if c.fill == nil || c.fill.cells < 2 {
			continue
		}
		place, ok := open[c.fill]
		if !ok {
			place = len(all)
			open[c.fill] = place
			all = append(all, stretch{fill: c.fill, first: int(c.row)})
		}
		all[place].last = int(c.row)
		all[place].size++
	}
	return slices.DeleteFunc(all, func(s stretch) bool { return s.size < 2 })
}

func (s *sheet) grow(seed stretch, stretches []stretch) (block, bool) {
	// Formula columns belong together if they stand beside the seed and read a common column.
	beside := slices.DeleteFunc(slices.Clone(stretches), func(o stretch) bool {
		return 2*(min(o.last, seed.last)-max(o.first, seed.first)+1) < seed.last-seed.first+1
	})
	linked := map[int][]int{}
	for _, o := range beside {
		for _, c := range o.ownRowColumns() {
			linked[o.column] = append(linked[o.column], c)
			linked[c] = append(linked[c], o.column)
		}
	}
	columns := graph.Reach([]int{seed.column}, func(c int) []int { return linked[c] })
	b := block{sheet: s, data: formula.Area{
		Top: seed.first, Bottom: seed.last, Left: slices.Min(columns), Right: slices.Max(columns),
	}}
	for _, o := range beside {
		if slices.Contains(columns, o.column) {
			b.data.Top = min(b.data.Top, o.first)
			b.data.Bottom = max(b.data.Bottom, o.last)
		}
	}
	for b.data.Top > 2 && b.looksLikeRun(b.data.Top-1) {
		b.data.Top--
	}
	const mostGap = 2 // empty rows below a header
	b.header = b.data.Top - 1
	for b.header > 1 && b.header >= b.data.Top-mostGap && b.isEmpty(b.header) {
		b.header--
	}
	if b.headedByWeights(seed) {
		b.header--
	}
	if b.header < 1 || b.isEmpty(b.header) {
		return block{}, false
	}
	b.data.Left = b.widen(b.data.Left, -1, beside)
	b.data.Right = b.widen(b.data.Right, 1, beside)
	for b.looksLikeRun(b.data.Bottom+1) && !b.isTotals(b.data.Bottom+1) {
		b.data.Bottom++
	}
	for b.data.Bottom > b.data.Top && b.isTotals(b.data.Bottom) {
		b.data.Bottom--
	}
	b.data.Top = b.header + 1
	return b, true
}

// headedByWeights reports whether the row that was taken for the header has a formula's weights:
// numbers that it reads, over columns that it reads, under their true names.
func (b block) headedByWeights(seed stretch) bool {
	for _, c := range seed.ownRowColumns() {
		weight := b.sheet.cell(b.header, c)
		at := formula.Area{Top: b.header, Left: c, Bottom: b.header, Right: c}
		isRead := slices.ContainsFunc(seed.formula.Parameters(), func(r formula.Reference) bool {
			_, ok := seed.area(r, seed.first, seed.last).Overlap(at)
			return ok && r.Sheet == ""
		})
		if isRead && weight.exists() && !weight.isText() && b.sheet.cell(b.header-1, c).isText() {
			return true
		}
	}
	return false
}

// ownRowColumns returns the columns that a formula reads in its own row and sheet.
func (f *fill) ownRowColumns() []int {
	var columns []int
	for _, r := range f.formula.References {
		if r.Sheet == "" && r.OwnRow() && f.origin == nil {
			area := f.area(r, f.firstRow, f.firstRow)
			for c := max(area.Left, 1); c <= min(area.Right, f.sheet.lastColumn); c++ {
				columns = append(columns, c)
			}
		}
	}
	return columns
}

func (b block) isEmpty(row int) bool {
	for c := b.data.Left; c <= b.data.Right; c++ {
		if b.sheet.cell(row, c).exists() {
			return false
		}
	}
	return true
}

// looksLikeRun reports whether a row next to the table is like its rows, and not like a header
// or a note. It has no text where they have numbers, and a formula or number where they do.
func (b block) looksLikeRun(row int) bool {
	middle := (b.data.Top + b.data.Bottom) / 2
	alike := false
	for c := b.data.Left; c <= b.data.Right; c++ {
		this := b.sheet.cell(row, c)
		usual := b.sheet.cell(middle, c)
		_, usualHasValue := usual.sort()
		switch {
		case !this.exists() || !usual.exists():
		case this.isText() && usualHasValue && !usual.isText():
			return false
		case usual.fill != nil:
			alike = alike || this.fill != nil
		case !usual.isText():
			alike = true
		}
	}
	return alike
}

var totalsLabel = regexp.MustCompile(`(?i)^\s*((grand|sub) ?)?(totals?|sum)\s*:?\s*$`)

// isTotals reports whether a row is labelled as totals, or has a formula of its own that
// reads most of the rows above it.
func (b block) isTotals(row int) bool {
	for c := b.data.Left; c <= b.data.Right; c++ {
		this := b.sheet.cell(row, c)
		if this.fill == nil && totalsLabel.MatchString(this.text) {
			return true
		}
		if this.fill == nil || this.fill == b.sheet.cell(row-1, c).fill {
			continue
		}
		for _, r := range this.fill.formula.References {
			read, ok := this.fill.area(r, row, row).Overlap(b.data)
			if ok && r.Sheet == "" && read.Bottom > read.Top && 2*(read.Bottom-read.Top+1) >= row-b.data.Top {
				return true
			}
		}
	}
	return false
}

// widen returns the table's last column in a direction. It takes in the columns that have a
// header, unless they hold parameters, and crosses one empty column to a full one.
func (b block) widen(edge, direction int, beside []stretch) int {
	for {
		next := edge + direction
		switch {
		case b.hasHeader(next) && (b.isFull(next) || !b.holdsParameters(next, beside)), b.isFull(next):
			edge = next
		case b.sheet.between(next, b.header, b.data.Bottom) == nil || b.filled(next) == 0 && !b.hasHeader(next):
			if !b.hasHeader(next+direction) || !b.isFull(next+direction) || b.holdsParameters(next+direction, beside) {
				return edge
			}
			edge = next + direction
		default:
			return edge
		}
	}
}

func (b block) hasHeader(c int) bool { return b.sheet.cell(b.header, c).exists() }

func (b block) filled(c int) int { return len(b.sheet.between(c, b.data.Top, b.data.Bottom)) }

func (b block) isFull(c int) bool { return 10*b.filled(c) >= 9*(b.data.Bottom-b.data.Top+1) }

// holdsParameters reports whether a formula reads fixed cells of a column, beside the table's rows.
func (b block) holdsParameters(c int, beside []stretch) bool {
	column := formula.Area{Top: b.data.Top, Bottom: b.data.Bottom, Left: c, Right: c}
	return slices.ContainsFunc(beside, func(o stretch) bool {
		return slices.ContainsFunc(o.formula.References, func(r formula.Reference) bool {
			_, ok := o.area(r, o.first, o.last).Overlap(column)
			return ok && r.Sheet == "" && r.FixedRows()
		})
	})
}

// blockAt returns the table in a range that the user gave.
func (s *sheet) blockAt(r table.Range) block {
	b := block{sheet: s, header: r.Top, data: formula.Area(r)}
	b.data.Top++
	if r.Bottom == 0 || r.Bottom > s.lastRow {
		b.data.Bottom = max(s.lastRow, r.Top)
	}
	for b.data.Bottom > b.header && b.isEmpty(b.data.Bottom) {
		b.data.Bottom--
	}
	return b
}

// address returns the table's range. It is open at the end if nothing stands below the table,
// so that rows which are added later are read too.
func (b block) address() string {
	start := formula.Cell{Row: b.header, Column: b.data.Left}.String() + ":"
	for c := b.data.Left; c <= b.data.Right; c++ {
		if len(b.sheet.between(c, b.data.Bottom+1, formula.LastRow)) > 0 {
			return start + formula.Cell{Row: b.data.Bottom, Column: b.data.Right}.String()
		}
	}
	return start + formula.ColumnLetters(b.data.Right)
}

// headers returns the names that the reader of runs gives the table's columns.
func (b block) headers() []string {
	row := func(number int) (cells []table.Cell) {
		for c := b.data.Left; c <= b.data.Right; c++ {
			stored := b.sheet.cell(number, c)
			cells = append(cells, table.Cell{Text: []byte(stored.text), Type: stored.kind})
		}
		return cells
	}
	return xlsx.HeaderNames(b.data.Left, row(b.header-1), row(b.header))
}

// cells returns the cells of one of the table's columns, which count from 0.
func (b block) cells(c int) []cell { return b.sheet.between(b.data.Left+c, b.data.Top, b.data.Bottom) }

func (b block) width() int { return b.data.Right - b.data.Left + 1 }

// formulas returns how many of a column's cells have one.
func (b block) formulas(c int) (n int) {
	for _, cell := range b.cells(c) {
		if cell.fill != nil {
			n++
		}
	}
	return n
}
