package validate

import (
	"context"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// The runs have no column for a level of bands: a pass derives it from its item. A published
// view has the column of one level in the item's place, and the coarser levels are derived from that.

// BindLevels gives some levels of bands their columns, in a table that is a view. A level whose
// column is not there is left without one.
func (b *Binding) BindLevels(w *model.Workflow, columns []table.Column, levels []int) {
	index := table.NewIndex(columns)
	for _, level := range levels {
		found := index.Find(w.Items[level].Column)
		if len(found) != 1 || slices.Contains(b.Column, found[0]) {
			continue
		}
		b.Column[level] = found[0]
		b.Order = append(b.Order, level)
	}
	b.arrange(columns)
}

// levelsIn works out which levels a view holds, where nothing says so. For each absent item
// with a column of bands, it is the finest level that has all of the column's cells.
func levelsIn(
	ctx context.Context, t Table, w *model.Workflow, columns []table.Column, absent model.Set,
) ([]int, error) {
	type guess struct {
		column int
		levels []int // those that fit the cells so far
	}
	var guesses []guess
	readers := map[int]*value.Reader{}
	index := table.NewIndex(columns)
	for _, item := range absent.List() {
		levels := w.Items[item].Levels
		if len(levels) == 0 {
			continue
		}
		found := index.Find(w.Items[levels[0]].Column)
		if len(found) == 1 {
			guesses = append(guesses, guess{column: found[0], levels: slices.Clone(levels)})
		}
		for _, level := range levels {
			readers[level] = &value.Reader{Domain: w.Items[level].Domain}
		}
	}
	if guesses == nil {
		return nil, nil
	}
	err := eachRow(ctx, t, func(cells []table.Cell) bool {
		undecided := false
		for i := range guesses {
			g := &guesses[i]
			fitting := slices.DeleteFunc(slices.Clone(g.levels), func(level int) bool {
				_, problem := readers[level].Code(cells[g.column].Text, value.Style{})
				return problem != value.NoProblem
			})
			if len(fitting) > 0 { // otherwise the pass will report the cell
				g.levels = fitting
			}
			undecided = undecided || len(g.levels) > 1
		}
		return undecided
	})
	var levels []int
	for _, g := range guesses {
		levels = append(levels, g.levels[0])
	}
	return levels, err
}

// withLevels returns the absent items, with each level of bands marked as absent exactly if it
// has no column and cannot be derived.
func withLevels(w *model.Workflow, b *Binding, absent model.Set) model.Set {
	absent = slices.Clone(absent)
	for it := range w.Items { // a level comes after what it is derived from
		band := w.Items[it].Band
		if band != nil {
			absent[it] = b.Column[it] < 0 && absent[band.From]
		}
	}
	return absent
}

// mustDerive has the checker compute a level that has no column, and those that it is derived from.
func (r *rules) mustDerive(level int) {
	f := &r.fields[level]
	if f.column >= 0 || f.derived {
		return
	}
	from := r.w.Items[level].Band.From
	if r.w.Items[from].Band != nil {
		r.mustDerive(from)
	} else {
		r.fields[from].read = true
	}
	f.derived = true
}

// deriveLevel gives a level of bands its code in each row.
func (k *checker) deriveLevel(level int) {
	item := &k.w.Items[level]
	from := &k.columns[item.Band.From]
	c := &k.columns[level]
	c.codes = resize(c.codes, len(from.codes))
	tab := k.w.Steps[item.Producer].Tabs[0]
	for row, code := range from.codes {
		switch {
		case code < 0:
			c.codes[row] = code
		case tab != nil:
			c.codes[row] = int64(tab.Codes[code])
		default: // a range that is too large to list
			c.codes[row] = int64(item.Band.Number(from.at(row)))
		}
	}
}

// labelled returns the column of a level that c has derived. The labels are kept in buffer between batches.
func (c *column) labelled(buffer *table.Vector) table.Vector {
	if len(buffer.Spans) == 0 {
		for code := range int64(c.Domain.Size()) {
			label := c.Domain.At(code)
			empty := label.Kind() == value.Null
			buffer.Append(table.Cell{Text: []byte(label.String()), Null: empty, Type: table.String})
		}
	}
	buffer.Codes = resize(buffer.Codes, len(c.codes))
	for row, code := range c.codes {
		buffer.Codes[row] = uint32(max(code, 0)) // a bad row is never written
	}
	return *buffer
}
