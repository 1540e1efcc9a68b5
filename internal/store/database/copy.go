package database

import (
	"cmp"
	"context"
	"encoding/binary"
	"io"
	"slices"

	"github.com/scrim/scrim/internal/store"
	_ "github.com/scrim/scrim/internal/store/files" // the sink for tables
	"github.com/scrim/scrim/internal/store/validate"
	"github.com/scrim/scrim/internal/table"
)

// Project checks and passes on the rows of one query, so the view holds just the
// rows that were checked, even while the table changes.
func (r *runs) Project(ctx context.Context, p *store.Projection, create store.Create) (*store.Facts, error) {
	var last *pass
	rows := validate.TableFunc(func(ctx context.Context) (table.Reader, error) {
		var err error
		last, err = r.begin(ctx, p.Workflow, nil)
		if err != nil {
			return nil, err
		}
		return last.copyRows(ctx)
	})
	facts, err := validate.Project(ctx, rows, p, sorted(ctx, p, create))
	if err != nil {
		if last != nil && last.finished && !r.o.SkipBadRows {
			// Every row was read, so some may be bad. Check says how to find them.
			_, better := r.Check(ctx, p.Workflow, p.Need)
			err = cmp.Or(better, err)
		}
		return nil, err
	}
	facts.Reordered = true
	facts.Unnamed = last.binding.Unnamed
	facts.Contradicted = append(facts.Contradicted, last.outvotedIn...)
	if facts.Skipped > 0 {
		r.o.Notify("those rows are numbered as lines of: %s", last.copyQuery())
	}
	return facts, nil
}

// sorted puts the published rows in order on their way to a sink, unless they are to be shuffled.
func sorted(ctx context.Context, p *store.Projection, create store.Create) store.Create {
	return func(header store.Header) (table.Writer, error) {
		out, err := create(header)
		if _, ok := out.(*newTable); ok || err != nil || p.Options.Shuffle {
			return out, err // a new table sorts its rows itself
		}
		return &sortingWriter{sorter: sorter{ctx: ctx}, out: out}, nil
	}
}

// copyQuery reads every row. It is sorted if a notice may name its lines, so that they can be found again.
func (p *pass) copyQuery() string {
	columns := p.columns(p.binding.Order)
	if p.o.SkipBadRows {
		return p.rowQuery(columns, columns)
	}
	return p.rowQuery(columns, nil)
}

// copyRows gives the pass to the reader to close.
func (p *pass) copyRows(ctx context.Context) (table.Reader, error) {
	rows := &filteredRows{}
	var err error
	if p.o.SkipBadRows {
		items := p.checked(store.Need{})
		for _, it := range items {
			rows.checked = append(rows.checked, slices.Index(p.binding.Order, it))
		}
		rows.outvoted, err = p.outvoted(ctx, items)
		if err != nil {
			p.Close()
			return nil, err
		}
	}
	rows.Reader, err = p.readAndClose(ctx, p.copyQuery(), p.columns(p.binding.Order), false)
	return rows, err
}

// outvoted returns, by their cells, the groups that a check leaves out because a
// commoner one has another output for the same input. A file must leave out the
// same rows, and not those that its order happens to put second.
func (p *pass) outvoted(ctx context.Context, items []int) (map[string]*validate.Problem, error) {
	r, err := p.groups(ctx, part{items: items})
	if err != nil {
		return nil, err
	}
	_, problems, err := p.judge(ctx, r, items, store.Need{})
	if err != nil {
		return nil, err
	}
	p.outvotedIn = p.contradictions(problems, r)
	lines := map[int64]*validate.Problem{}
	for i, problem := range problems {
		for _, offence := range problem.First {
			if offence.Against.Row > 0 {
				lines[offence.At.Row] = &problems[i]
			}
		}
	}
	if len(lines) == 0 {
		return nil, nil
	}
	r, err = p.groups(ctx, part{items: items})
	if err != nil {
		return nil, err
	}
	defer r.Close()
	found := map[string]*validate.Problem{}
	for {
		cells, err := r.Next()
		if err == io.EOF {
			return found, nil
		} else if err != nil {
			return nil, err
		}
		problem := lines[r.lines]
		if problem != nil {
			var key []byte
			for _, cell := range cells {
				key = appendCell(key, cell)
			}
			found[string(key)] = problem
		}
	}
}

func appendCell(key []byte, cell table.Cell) []byte {
	return append(binary.AppendUvarint(key, uint64(len(cell.Text))), cell.Text...)
}

// filteredRows reports the rows of outvoted groups as broken.
type filteredRows struct {
	table.Reader
	outvoted map[string]*validate.Problem
	checked  []int // the columns of their keys
	key      []byte
}

func (r *filteredRows) Next() ([]table.Cell, error) {
	cells, err := r.Reader.Next()
	if err != nil || r.outvoted == nil {
		return cells, err
	}
	r.key = r.key[:0]
	for _, c := range r.checked {
		r.key = appendCell(r.key, cells[c])
	}
	problem := r.outvoted[string(r.key)]
	if problem != nil {
		name, row := r.Position()
		return nil, &table.Broken{Name: name, Row: row, Why: problem.What, Hint: problem.Hint}
	}
	return cells, nil
}
