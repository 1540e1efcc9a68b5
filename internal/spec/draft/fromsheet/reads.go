package fromsheet

import (
	"maps"
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/spec/formula"
)

// reads is what the formulas of one of a table's columns read. Columns count from 0.
type reads struct {
	fills []stretch // the column's formulas, the commonest first

	ownRow    []int // columns that are read in the formula's own row
	otherRows []int // columns that are read in other rows, or through cells outside the table
	// anything says that a formula works out for itself what to read, so otherRows has every column.
	anything bool
	across   bool // a formula reads other rows of the sheet, even if they are not the table's
	// outside says that the result depends on something that changes by row, and is in no column.
	outside bool
	// sources has the columns outside the table from which it takes a different cell in each row.
	sources []source
	// fixed has the cells that every row reads, and parameters those of them that are no look-up by row.
	fixed, parameters []region
}

// region is some cells of a sheet.
type region struct {
	sheet *sheet
	area  formula.Area
}

func (t *tracer) regionOf(f *fill, reference formula.Reference, firstRow, lastRow int) region {
	return region{sheet: t.book.sheetOf(f, reference), area: f.area(reference, firstRow, lastRow)}
}

// noteFixed records the fixed cells of a formula that a column reads. Where a formula has no
// copies, every reference is fixed.
func (t *tracer) noteFixed(r *reads, f *fill, allFixed bool) {
	parameters := f.formula.Parameters()
	for _, reference := range f.formula.References {
		cells := t.regionOf(f, reference, f.firstRow, f.lastRow)
		if reference.FixedRows() || allFixed {
			r.fixed = append(r.fixed, cells)
		}
		if slices.Contains(parameters, reference) || allFixed {
			r.parameters = append(r.parameters, cells)
		}
	}
}

// source is a column of some sheet.
type source struct {
	sheet  *sheet
	column int
}

// sourcesOf returns the columns outside the table that a formula moves along as it is filled down.
func (t *tracer) sourcesOf(f *fill, firstRow, lastRow int) []source {
	var sources []source
	for _, reference := range f.formula.References {
		s := t.book.sheetOf(f, reference)
		area := f.area(reference, firstRow, lastRow)
		_, inTable := area.Overlap(t.data)
		if reference.FixedRows() || firstRow == lastRow || inTable && s == t.sheet {
			continue
		}
		for c := max(area.Left, 1); c <= min(area.Right, s.lastColumn); c++ {
			sources = append(sources, source{sheet: s, column: c})
		}
	}
	return sources
}

func (r *reads) all() []int {
	all := slices.Concat(r.ownRow, r.otherRows)
	slices.Sort(all)
	return slices.Compact(all)
}

// repeats reports whether one of the column's formulas has all or most of one of another column's in it.
func (r *reads) repeats(other *reads) bool {
	const mostCompared = 4 // of the other's formulas
	for _, part := range other.fills[:min(len(other.fills), mostCompared)] {
		partAt := formula.Cell{Row: part.first, Column: part.column}
		for _, f := range r.fills {
			if f.formula.References == nil {
				continue
			}
			at := formula.Cell{Row: part.first, Column: f.column}
			if f.formula.Contains(at, part.formula, partAt) || f.formula.SharesMostOf(at, part.formula, partAt) {
				return true
			}
		}
	}
	return false
}

// sharesRowsWith reports whether two columns read the same column outside the table, and
// some formula goes through it row by row. It then holds results, and is no mere table of rates.
func (r *reads) sharesRowsWith(other *reads) bool {
	return slices.ContainsFunc(r.sources, other.readsColumn) || slices.ContainsFunc(other.sources, r.readsColumn)
}

func (r *reads) readsColumn(s source) bool {
	return slices.Contains(r.sources, s) || slices.ContainsFunc(r.fixed, func(cells region) bool {
		a := cells.area
		return cells.sheet == s.sheet && a.Top < a.Bottom && a.Left <= s.column && s.column <= a.Right
	})
}

// tracer follows references from a table, through the cells outside it, back to its columns.
type tracer struct {
	book *book
	block
	direct map[*fill]trail // what each formula outside the table reads
}

// trail is the table's columns, and the formulas outside it, that lie in some cells.
type trail struct {
	columns []int
	fills   []*fill
}

func newTracer(b *book, table block) *tracer {
	return &tracer{book: b, block: table, direct: map[*fill]trail{}}
}

// reads returns what one column reads, or nil if it has no formula.
func (t *tracer) reads(column int) *reads {
	r := &reads{fills: t.fills(column)}
	if r.fills == nil {
		return nil
	}
	ownRow := map[int]bool{}
	otherRows := map[int]bool{}
	var outside []*fill
	for _, f := range r.fills {
		r.anything = r.anything || f.formula.Unknown
		r.outside = r.outside || f.formula.Volatile
		r.sources = append(r.sources, t.sourcesOf(f.fill, f.first, f.last)...)
		t.noteFixed(r, f.fill, false)
		for _, reference := range f.formula.References {
			s := t.book.sheetOf(f.fill, reference)
			area := f.area(reference, f.first, f.last)
			found := t.within(s, area)
			outside = append(outside, found.fills...)
			inOwnRow := s == t.sheet && reference.OwnRow() && f.origin == nil
			for _, c := range found.columns {
				ownRow[c] = ownRow[c] || inOwnRow
				otherRows[c] = otherRows[c] || !inOwnRow
			}
			moves := !reference.FixedRows() && f.size > 1
			inside, _ := area.Overlap(t.data)
			r.across = r.across || moves && s == t.sheet && !inOwnRow
			r.outside = r.outside || moves && (s != t.sheet || inside != area)
		}
	}
	for _, f := range graph.Reach(outside, func(f *fill) []*fill { return t.trailOf(f).fills }) {
		r.anything = r.anything || f.formula.Unknown
		r.sources = append(r.sources, t.sourcesOf(f, f.firstRow, f.lastRow)...)
		t.noteFixed(r, f, f.cells == 1)
		for _, c := range t.trailOf(f).columns {
			otherRows[c] = true
		}
	}
	for c := range t.width() {
		if ownRow[c] {
			r.ownRow = append(r.ownRow, c)
		}
		if otherRows[c] || r.anything && len(t.cells(c)) > 0 {
			r.otherRows = append(r.otherRows, c)
		}
	}
	r.across = r.across || r.otherRows != nil
	return r
}

// fills returns the formulas in the table's rows of a column.
func (t *tracer) fills(column int) []stretch {
	var fills []stretch
	places := map[*fill]int{}
	for _, c := range t.cells(column) {
		if c.fill == nil {
			continue
		}
		place, ok := places[c.fill]
		if !ok {
			place = len(fills)
			places[c.fill] = place
			fills = append(fills, stretch{fill: c.fill, first: int(c.row)})
		}
		fills[place].last = int(c.row)
		fills[place].size++
	}
	slices.SortStableFunc(fills, func(a, b stretch) int { return b.size - a.size })
	return fills
}

// within returns what lies in an area of a sheet. A formula counts as a whole, with all its
// copies in its column, which can only add to what is read.
func (t *tracer) within(s *sheet, area formula.Area) trail {
	var found trail
	inTable, overlaps := area.Overlap(t.data)
	overlaps = overlaps && s == t.sheet
	for c := max(area.Left, 1); c <= min(area.Right, s.lastColumn); c++ {
		col := s.columns[c]
		if col == nil {
			continue
		}
		parts := [][2]int{{area.Top, area.Bottom}}
		if overlaps && c >= inTable.Left && c <= inTable.Right {
			found.columns = append(found.columns, c-t.data.Left)
			parts = [][2]int{{area.Top, inTable.Top - 1}, {inTable.Bottom + 1, area.Bottom}}
		}
		for _, rows := range parts {
			found.fills = append(found.fills, s.fillsBetween(c, rows[0], rows[1])...)
		}
	}
	return found
}

// fillsBetween returns the formulas of a column that may have a cell in some rows. It goes
// through the cells or the formulas, whichever are fewer.
func (s *sheet) fillsBetween(c, firstRow, lastRow int) []*fill {
	var fills []*fill
	cells := s.between(c, firstRow, lastRow)
	if len(cells) > len(s.columns[c].fills) {
		for _, f := range s.columns[c].fills {
			if f.firstRow <= lastRow && f.lastRow >= firstRow {
				fills = append(fills, f)
			}
		}
		return fills
	}
	for _, cell := range cells {
		if cell.fill != nil {
			fills = append(fills, cell.fill)
		}
	}
	return fills
}

// trailOf returns what a formula outside the table reads directly.
func (t *tracer) trailOf(f *fill) trail {
	known, ok := t.direct[f]
	if ok || t.book.ctx.Err() != nil {
		return known
	}
	columns := map[int]bool{}
	for _, reference := range f.formula.References {
		found := t.within(t.book.sheetOf(f, reference), f.area(reference, f.firstRow, f.lastRow))
		known.fills = append(known.fills, found.fills...)
		for _, c := range found.columns {
			columns[c] = true
		}
	}
	known.columns = slices.Collect(maps.Keys(columns))
	t.direct[f] = known
	return known
}

// untangle returns the inputs of each column's step, such that the steps form no cycle, and
// which of them differ from what the formulas read. Columns can read each other in a circle
// where one reads an earlier row, as a balance and its interest do.
//
// Whatever reaches a column in the workbook still reaches it in the steps, unless that column
// is private, and so protected by its own demands, or both lie on a circle of public columns,
// which are then hidden or shown together.
func untangle(columns []*reads, private []int) (inputs [][]int, changed []bool) {
	inputs = make([][]int, len(columns))
	changed = make([]bool, len(columns))
	for c, r := range columns {
		if r != nil {
			inputs[c] = r.all()
		}
	}
	// circle returns the columns that both reach c and are reached by it.
	circle := func(c int) []int {
		readers := map[int][]int{}
		for _, reader := range upstreamOf(inputs, c) {
			for _, input := range inputs[reader] {
				readers[input] = append(readers[input], reader)
			}
		}
		return graph.Reach([]int{c}, func(c int) []int { return readers[c] })
	}
	drop := func(c int, dropped func(input int) bool) {
		before := len(inputs[c])
		inputs[c] = slices.DeleteFunc(inputs[c], dropped)
		changed[c] = changed[c] || len(inputs[c]) < before
	}
	for _, p := range private {
		members := circle(p)
		drop(p, func(input int) bool { return slices.Contains(members, input) })
	}
	// First cut the links to other rows. If a circle is left, cut all its links.
	for _, keepOwnRow := range []bool{true, false} {
		done := make([]bool, len(columns))
		for c := range columns {
			if done[c] || columns[c] == nil {
				continue
			}
			members := circle(c)
			var sources []int
			for _, m := range members {
				sources = append(sources, inputs[m]...)
			}
			sources = slices.DeleteFunc(sources, func(s int) bool { return slices.Contains(members, s) })
			for _, m := range members {
				done[m] = true
				drop(m, func(input int) bool {
					kept := keepOwnRow && input != m && slices.Contains(columns[m].ownRow, input)
					return slices.Contains(members, input) && !kept
				})
				if changed[m] {
					inputs[m] = slices.Compact(slices.Sorted(slices.Values(slices.Concat(inputs[m], sources))))
				}
			}
		}
	}
	return inputs, changed
}
