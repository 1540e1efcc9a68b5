package fromsheet

import (
	"errors"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/spec/formula"
)

// This file keeps back the columns that a step names, but that the owner may not mean to publish.

// withholdParameters keeps back the columns in which a private formula finds its constants. A block
// of weights beside the table, or a row of them under its header, can look like part of the runs.
func (d *drafter) withholdParameters(private int) {
	reads := d.runs.reads[private]
	if reads == nil {
		return
	}
	name := d.Items[private].Name
	ownInputs := upstreamOf(d.inputs, reads.ownRow...)
	for _, fixed := range reads.fixed {
		area, ok := fixed.area.Overlap(d.runs.data)
		for column := area.Left; ok && fixed.sheet == d.runs.sheet && column <= area.Right; column++ {
			c := column - d.runs.data.Left
			var holders []int
			if d.isSideBlock(c, area) {
				holders = without(upstreamOf(d.inputs, c), ownInputs...)
			} else if d.isRowOfParameters(private, c, area) {
				holders = []int{c}
			}
			for _, holder := range without(holders, d.private...) {
				d.opaque[holder] = errShowsPrivate
				d.keepBack(holder, "it may hold a parameter of "+name)
			}
		}
	}
}

// isSideBlock reports whether fixed cells lie in a column that no formula reads row by row, and
// are typed or only a part of it.
func (d *drafter) isSideBlock(column int, cells formula.Area) bool {
	readsByRow := func(r *reads) bool { return r != nil && slices.Contains(r.ownRow, column) }
	partly := cells.Bottom-cells.Top+1 < len(d.runs.rows)
	return !slices.ContainsFunc(d.runs.reads, readsByRow) && (partly || d.runs.mostlyTyped(column))
}

// isRowOfParameters reports whether a few fixed cells of a column lie in a row to which the private
// formula was not filled.
func (d *drafter) isRowOfParameters(private, column int, cells formula.Area) bool {
	held := d.runs.sheet.between(d.runs.data.Left+column, cells.Top, cells.Bottom)
	return 2*len(held) < len(d.runs.rows) && slices.ContainsFunc(held, func(c cell) bool {
		return d.runs.sheet.cell(int(c.row), d.runs.data.Left+private).fill != d.runs.reads[private].fills[0].fill
	})
}

// keepBack withholds a column, and tells the user the first reason for that.
func (d *drafter) keepBack(column int, why string) {
	it := d.Items[column]
	if it.Show == "" && it.Gamma == 0 {
		d.Withhold(column, why+"; take show: never off to publish it")
		d.Assume("%s is kept out, as %s", it.Name, why)
	}
}

// withholdHidden keeps back the columns that the sheet hides. If a private column is computed
// from one, its formula stays out of the draft too.
func (d *drafter) withholdHidden() {
	behindPrivate := upstreamOf(d.inputs, d.private...)
	for c := range d.inputs {
		isRead := slices.ContainsFunc(d.inputs, func(inputs []int) bool { return slices.Contains(inputs, c) })
		inStep := isRead || d.inputs[c] != nil || d.runs.reads[c] != nil
		if !inStep || !d.runs.sheet.hidden[d.runs.data.Left+c] {
			continue
		}
		d.keepBack(c, "the sheet hides it")
		if slices.Contains(behindPrivate, c) {
			d.opaque[c] = errors.New("the sheet hides it, and a private column is computed from it")
		}
	}
}

// withholdUnread keeps back the typed columns that a step names only because some formula may read
// anything, or because they have a formula here and there. Nothing says that the owner wants them published.
func (d *drafter) withholdUnread() {
	read := map[int]bool{}
	for reader, r := range d.runs.reads {
		if r == nil {
			continue
		}
		columns := r.ownRow
		if !r.anything {
			columns = r.all()
		}
		for _, c := range without(columns, reader) {
			read[c] = true
		}
	}
	for c, it := range d.Items {
		if d.runs.mostlyTyped(c) && !read[c] && !it.Suggested && it.Show == "" && !slices.Contains(d.named, c) {
			d.Withhold(c, "no formula is known to read it; take show: never off to publish it")
		}
	}
}

// noteHelpers names the public formulas from which a private column is computed. The owner may
// think of them as part of the private one.
func (d *drafter) noteHelpers(private int) {
	var helpers []int
	for _, c := range without(upstreamOf(d.inputs, private), d.private...) {
		if !d.runs.mostlyTyped(c) && d.opaque[c] == nil {
			helpers = append(helpers, c)
		}
	}
	slices.Sort(helpers)
	if helpers != nil {
		d.Assume("the formulas that lead up to %s are public: %s. Add any that is a secret to --private",
			d.Items[private].Name, diag.Some(d.Names(helpers), 12))
	}
}

// showsParameter reports whether a translation writes out a private formula's parameter, which
// lies in a range where this column looks up its own keys. It tries the translation with other values.
func (d *drafter) showsParameter(column int, source string) bool {
	var secret []region
	for _, p := range d.private {
		if d.runs.reads[p] != nil {
			secret = append(secret, d.runs.reads[p].parameters...)
		}
	}
	if secret == nil {
		return false
	}
	main := d.runs.reads[column].fills[0]
	own := main.formula.Parameters()
	altered, err := main.formula.Translate(func(reference formula.Reference) ([][]formula.Operand, error) {
		rows, err := d.runs.operandsOf(main, reference)
		if slices.Contains(own, reference) {
			return rows, err
		}
		read := d.runs.regionOf(main.fill, reference, main.first, main.first)
		for _, parameter := range secret {
			alter(rows, read, parameter)
		}
		return rows, err
	}, d.runs.operands[column].Kind)
	return err != nil || altered.Expr != source
}

// alter changes the constant numbers that lie in a part of the region that was read.
func alter(rows [][]formula.Operand, read, part region) {
	area, ok := read.area.Overlap(part.area)
	if !ok || read.sheet != part.sheet {
		return
	}
	for row := area.Top - read.area.Top; row <= min(area.Bottom-read.area.Top, len(rows)-1); row++ {
		for c := area.Left - read.area.Left; c <= min(area.Right-read.area.Left, len(rows[row])-1); c++ {
			operand := &rows[row][c]
			if operand.Input == "" && !operand.Blank && operand.Kind == formula.Number {
				operand.Value = "-987654.321"
			}
		}
	}
}
