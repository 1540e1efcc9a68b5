package database

import (
	"context"
	"io"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store/validate"
	"github.com/scrim/scrim/internal/table"
)

// All that can be asked of a step whose function is not given is one output for each input.
// Where the step has many inputs, the server looks for those with several outputs, and sends
// only their groups. Scrim then judges those, as the outputs may be spellings of one value.
//
// The server compares cells as they are stored, so it would miss two spellings of one input.
// Each input column is therefore checked first to have one spelling for each value. If it has
// not, all of the step's groups are fetched.

// fewGroups is how many groups are simply fetched, as that takes fewer queries.
var fewGroups int64 = 10_000

// maxRemembered is how many distinct texts of one column are compared with each other.
const maxRemembered = 100_000

// split returns the parts that check the same as the groups of one step's items, with less sent.
// It returns just the step's own part where that is as good.
func (p *pass) split(ctx context.Context, whole part) ([]part, error) {
	if len(whole.uses) == 0 || p.rows <= fewGroups {
		return []part{whole}, nil
	}
	parts := p.singlesBeside(whole)
	for _, use := range whole.uses {
		inputs, contradicted, err := p.survey(ctx, use)
		if err != nil || inputs <= fewGroups {
			return []part{whole}, err
		}
		for _, it := range use.Inputs {
			ok, err := p.hasOneSpellingEach(ctx, it)
			if err != nil || !ok {
				return []part{whole}, err
			}
		}
		if contradicted > 0 {
			parts = append(parts, p.contradictedRows(use, contradicted))
		}
	}
	return parts, nil
}

// singles returns a part for each item of whole that can have a bad cell, or is counted.
func (p *pass) singles(whole part) []part {
	var parts []part
	for _, it := range whole.items {
		if hasBounds(p.w, it) || slices.Contains(p.need.Count, it) || p.column(it).Type == table.String {
			parts = append(parts, part{items: []int{it}})
		}
	}
	return parts
}

// singlesBeside leaves out the inputs whose bad cells hasOneSpellingEach finds anyway.
func (p *pass) singlesBeside(whole part) []part {
	return slices.DeleteFunc(p.singles(whole), func(single part) bool {
		it := single.items[0]
		isRead := slices.Contains(whole.uses[0].Inputs, it) && !p.isExact(it)
		isCounted := slices.Contains(p.need.Count, it) || hasBounds(p.w, it) && !p.w.Items[it].Domain.Listed()
		return isRead && !isCounted
	})
}

// byInput is a query with a line for each input of a step. Inputs with one hash share a line,
// which can only make the server send more.
func (p *pass) byInput(use validate.Use, selected string) string {
	return "SELECT " + selected + p.from() + " GROUP BY " + p.Hash(p.columns(use.Inputs))
}

// surveyQuery has a line for the inputs with one output, and one for those with several.
func (p *pass) surveyQuery(use validate.Use) string {
	several := p.unusedName("several")
	inner := p.byInput(use, "CASE WHEN "+p.Differ(p.columns(use.Outputs))+" THEN 1 ELSE 0 END AS "+several+
		", count(*) AS "+p.counter())
	columns := surveyColumns(several)
	return "SELECT " + list(columns, p.Text) + ", sum(" + p.counter() + ") FROM (" + inner + ") AS inputs GROUP BY " +
		several
}

func surveyColumns(several string) []Column {
	return []Column{{Name: several, Type: table.Integer}, {Expression: "count(*)", Type: table.Integer}}
}

// survey returns how many inputs a step has, and how many rows have one with several outputs.
func (p *pass) survey(ctx context.Context, use validate.Use) (inputs, contradicted int64, err error) {
	r, err := p.read(ctx, p.surveyQuery(use), surveyColumns(""), true)
	if err != nil {
		return 0, 0, err
	}
	defer r.Close()
	r.minRows = p.rows
	for {
		cells, err := r.Next()
		if err == io.EOF {
			return inputs, contradicted, p.accountFor(r.rows, p.rows)
		} else if err != nil {
			return 0, 0, err
		}
		inputs += int64(value.Parse(string(cells[1].Text)).Float())
		if string(cells[0].Text) != "0" {
			contradicted += r.Weight()
		}
	}
}

// contradictedRows returns the part that has the rows whose input has several outputs.
func (p *pass) contradictedRows(use validate.Use, rows int64) part {
	hash := p.Hash(p.columns(use.Inputs))
	having := " HAVING " + p.Differ(p.columns(use.Outputs))
	return part{
		items: p.present(slices.Concat(use.Inputs, use.Outputs)),
		where: " WHERE " + hash + " " + p.In() + " (" + p.byInput(use, hash) + having + ")",
		rows:  rows,
	}
}

// isExact reports whether an item's column has one spelling for each value by its type alone.
func (p *pass) isExact(it int) bool {
	switch p.column(it).Type {
	case table.Integer, table.Bool, table.Date:
		return true
	}
	return false
}

// distinctQuery has a line for each distinct cell of a column. Numbers come in order.
func (p *pass) distinctQuery(it int) string {
	columns := p.columns([]int{it})
	if !isNumeric(columns[0]) {
		return p.grouped(columns)
	}
	return p.grouped(columns) + " ORDER BY " + p.keys(columns, "")
}

func isNumeric(c Column) bool { return c.Type == table.Float || c.Type == table.Decimal }

// hasOneSpellingEach reports whether no two distinct cells of an item are one value. It may say
// no wrongly, but never yes. It keeps a bounded number of cells.
func (p *pass) hasOneSpellingEach(ctx context.Context, it int) (bool, error) {
	if p.isExact(it) {
		return true, nil
	}
	if answer, ok := p.oneSpelling[it]; ok {
		return answer, nil
	}
	r, err := p.read(ctx, p.distinctQuery(it), p.columns([]int{it}), true)
	if err != nil {
		return false, err
	}
	defer r.Close()
	r.minRows = p.rows
	valueOf := validate.CellReader(p.w, it, p.o)
	spellings := spellingCheck{sorted: isNumeric(p.column(it)), seen: map[value.Value]bool{}}
	for {
		cells, err := r.Next()
		if err == io.EOF {
			p.oneSpelling[it] = spellings.passed()
			return spellings.passed(), nil
		} else if err != nil {
			return false, err
		}
		v, ok := valueOf(cells[0])
		if ok {
			spellings.add(cells[0], v)
		} else {
			spellings.unreadable = true
		}
	}
}

// spellingCheck looks for two distinct cells with one value.
type spellingCheck struct {
	sorted     bool // numbers come in order, so those with one value come together
	last       value.Value
	seen       map[value.Value]bool
	unreadable bool // some cell breaks the model, which the step's groups will show
	repeated   bool // two cells were found to be one value
	forgot     bool // some value did not fit in seen
	unusual    bool // some cell is not its value's own spelling, so a forgotten one could be its twin
}

func (c *spellingCheck) add(cell table.Cell, v value.Value) {
	if c.sorted && v.Kind() == value.Number {
		c.repeated = c.repeated || v == c.last
		c.last = v
		return
	}
	c.repeated = c.repeated || c.seen[v]
	if len(c.seen) < maxRemembered || v.Kind() == value.Null {
		c.seen[v.Clone()] = true
	} else {
		c.forgot = true
	}
	c.unusual = c.unusual || v.Kind() != value.Null && string(cell.Text) != v.String()
}

func (c *spellingCheck) passed() bool {
	return !c.unreadable && !c.repeated && !(c.forgot && c.unusual)
}
