package database

import (
	"errors"
	"io"
	"strconv"

	"github.com/scrim/scrim/internal/diag"

	"github.com/scrim/scrim/internal/table"
)

// reader is a result as a table.Reader. A line is a row, or a group of rows.
type reader struct {
	session *session
	result  Result
	columns []Column
	where   string // what picks the rows of a grouped query, if it does not have all
	cells   []table.Cell

	weight      int64 // the rows in the last line
	lines, rows int64 // so far
	minRows     int64 // fewer rows than this in all is an error
	end         error // io.EOF, or what went wrong
	ownsSession bool  // the session closes with the reader
}

func (r *reader) Columns() []table.Column { return tableColumns(r.columns) }

func (r *reader) Position() (string, int64) { return r.session.at.Place.File, r.lines }

// Weight returns how many rows the last line stands for.
func (r *reader) Weight() int64 { return r.weight }

func (r *reader) Next() ([]table.Cell, error) {
	if r.end == nil {
		r.end = r.advance()
		if r.end == io.EOF {
			r.session.finished = true
		} else if r.end != nil {
			r.session.failure = copyOf(r.end)
		}
	}
	if r.end != nil {
		return nil, r.end
	}
	return r.cells[:len(r.columns)], nil
}

func (r *reader) advance() error {
	err := r.result.Next(r.cells)
	if err == io.EOF && r.rows < r.minRows {
		return r.session.incomplete()
	} else if err != nil {
		return err
	}
	size := 0
	for _, cell := range r.cells {
		size += len(cell.Text)
	}
	if size > table.MaxRow {
		return table.TooLong(r.session.at.Place)
	}
	last := len(r.columns)
	if last < len(r.cells) {
		r.weight, err = strconv.ParseInt(string(r.cells[last].Text), 10, 64)
		if err != nil {
			return r.session.incomplete()
		}
	}
	r.lines++
	r.rows += r.weight
	return r.settleMarks()
}

// settleMarks applies --decimal comma to stored cells. One that a view computes stays as its reader sees it.
func (r *reader) settleMarks() error {
	marks := r.session.marks
	if marks == nil || marks.Idle() {
		return nil
	}
	for i, c := range r.columns {
		if c.Expression != "" || c.Type != table.String {
			continue
		}
		if err := marks.Settle(&r.cells[i], r.session.at.Place, c.Name); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) Close() error {
	r.result.Close()
	if r.ownsSession {
		r.session.Close()
	}
	return nil
}

func tableColumns(columns []Column) []table.Column {
	plain := make([]table.Column, len(columns))
	for i, c := range columns {
		plain[i] = table.Column{Name: c.Name, Type: c.Type, Declared: c.Declared}
	}
	return plain
}

// copyOf returns a failure that stays as it is when a caller makes a verdict of the original.
func copyOf(err error) error {
	if e, ok := errors.AsType[*diag.Error](err); ok {
		copied := *e
		return &copied
	}
	return err
}
