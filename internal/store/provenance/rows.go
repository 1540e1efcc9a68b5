package provenance

import (
	"context"
	"io"
	"strconv"
	"strings"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store/provenance/record"
	"github.com/scrim/scrim/internal/table"
)

// isRunColumn reports whether a column numbers the runs. No package has it, but a
// step that is not deterministic takes it as an input.
func isRunColumn(name string) bool { return record.Unnumbered(name) == "run" }

// isPlaceColumn reports whether a column tells the places of one tool apart, where their
// inputs do not match port for port. No package has it: each of its cells is its own name.
func isPlaceColumn(name string) bool { return strings.HasSuffix(record.Unnumbered(name), ".place") }

// rows is runs as a table: a row for each run, and a column for each item.
type rows struct {
	name    string
	runs    []*record.Run
	columns []table.Column
	items   []string        // by column: the graph's item, or nothing
	blank   map[string]bool // items whose cells are left empty
}

// newRows returns the table of a set, with the columns that w expects.
func newRows(name string, set *record.Set, w *model.Workflow) *rows {
	t := &rows{name: name, runs: set.Runs}
	add := func(column, item string) {
		t.columns = append(t.columns, table.Column{Name: column})
		t.items = append(t.items, item)
	}
	taken := map[string]bool{}
	for _, it := range w.Items {
		taken[it.Column] = true
	}
	for _, it := range set.Graph.Items {
		// What was exported from a table goes by its items' names.
		if i, ok := w.Item(it.Name); ok && !taken[it.Name] && set.Graph.Item(w.Items[i].Column) == nil {
			add(w.Items[i].Column, it.Name)
		} else {
			add(it.Name, it.Name)
		}
	}
	for _, it := range w.Items {
		made := isRunColumn(it.Column) || isPlaceColumn(it.Column)
		if made && set.Graph.Item(it.Column) == nil && set.Graph.Item(it.Name) == nil {
			add(it.Column, "")
		}
	}
	return t
}

func (t *rows) Rows(context.Context) (table.Reader, error) {
	return &rowReader{rows: t, cells: make([]table.Cell, len(t.columns))}, nil
}

type rowReader struct {
	*rows
	next  int
	cells []table.Cell
}

func (r *rowReader) Columns() []table.Column { return r.columns }
func (r *rowReader) Apart()                  {}
func (r *rowReader) Close() error            { return nil }

func (r *rowReader) Position() (string, int64) {
	if r.next == 0 {
		return r.name, 0
	}
	return r.runs[r.next-1].At.File, int64(r.next)
}

func (r *rowReader) Next() ([]table.Cell, error) {
	if r.next == len(r.runs) {
		return nil, io.EOF
	}
	run := r.runs[r.next]
	r.next++
	for i, c := range r.columns {
		v := run.Values[r.items[i]]
		switch {
		case r.blank[r.items[i]]:
			r.cells[i] = table.Cell{Null: true}
		case v != nil:
			r.cells[i] = table.Cell{Text: []byte(v.Cell()), Null: v.Cell() == "", Type: cellTypes[v.Kind]}
		case isRunColumn(c.Name):
			r.cells[i] = table.Cell{Text: strconv.AppendInt(nil, int64(r.next), 10)}
		default:
			r.cells[i] = table.Cell{Text: []byte(c.Name)}
		}
	}
	return r.cells, nil
}

var cellTypes = map[record.Kind]table.Type{record.Bool: table.Bool, record.Text: table.String}
