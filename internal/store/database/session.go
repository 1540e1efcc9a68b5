package database

import (
	"context"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/scrim/scrim/internal/table"
)

// session is a connection that is reading one table or view.
type session struct {
	Conn
	at       *Location
	relation *Relation
	failure  error // why an answer could not be had, if one could not
	finished bool  // the last query was read to its end
}

// open connects and describes a relation. It reads no row.
func open(ctx context.Context, at *Location, name Name) (*session, error) {
	conn, err := at.engine.Connect(ctx, at)
	if err != nil {
		return nil, err
	}
	s := &session{Conn: conn, at: at}
	if err = execAll(ctx, conn, conn.Begin()); err == nil {
		s.relation, err = conn.Describe(ctx, name)
	}
	if err == nil && !s.relation.Exists {
		err = at.Place.Errorf("there is no table or view %q", s.relation.Name.String()).
			Hint("check the database, and the name's letter case; write SCHEMA.NAME for one in another schema")
	}
	if err != nil {
		conn.Close()
		return nil, err
	}
	return s, nil
}

func execAll(ctx context.Context, conn Conn, statements []string) error {
	for _, statement := range statements {
		if err := conn.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

// list joins what spell gives for each column.
func list(columns []Column, spell func(Column) string) string {
	parts := make([]string, len(columns))
	for i, c := range columns {
		parts[i] = spell(c)
	}
	return strings.Join(parts, ", ")
}

// keys lists the columns' keys, each followed by direction.
func (s *session) keys(columns []Column, direction string) string {
	return list(columns, func(c Column) string { return strings.Join(s.Keys(c), direction+", ") + direction })
}

func (s *session) from() string { return " FROM " + s.relation.Name.In(s) }

// counter names the count of a group, with a name that shadows no column.
func (s *session) counter() string {
	name := "runs"
	for slices.ContainsFunc(s.relation.Columns, func(c Column) bool { return c.Name == name }) {
		name += "_"
	}
	return name
}

func (s *session) countQuery() string { return "SELECT count(*)" + s.from() }

func (s *session) grouped(columns []Column) string {
	return "SELECT " + list(columns, s.Text) + ", count(*) AS " + s.counter() + s.from() + " GROUP BY " + s.keys(columns, "")
}

// groupQuery has the commonest groups first. Where a step has two outputs for
// one input, the checker then blames the rarer.
func (s *session) groupQuery(columns []Column) string {
	if len(columns) == 0 {
		return s.countQuery()
	}
	return s.grouped(columns) + " ORDER BY " + s.counter() + " DESC, " + s.keys(columns, " DESC")
}

// rarestQuery gives the last n lines of groupQuery, in reverse.
func (s *session) rarestQuery(columns []Column, n int64) string {
	return s.grouped(columns) + " ORDER BY " + s.counter() + ", " + s.keys(columns, "") + " LIMIT " + strconv.FormatInt(n, 10)
}

func (s *session) rowQuery(columns, order []Column) string {
	query := "SELECT " + list(columns, s.Text) + s.from()
	if len(order) > 0 {
		query += " ORDER BY " + s.keys(order, "")
	}
	return query
}

// viewQuery sorts by the visible columns. The order in which a table is stored
// may follow a hidden one, and a view would inherit it.
func (s *session) viewQuery(visible []Column) string {
	return "SELECT " + list(visible, func(c Column) string { return s.Quote(c.Name) }) + s.from() + " ORDER BY " + s.keys(visible, "")
}

func (s *session) count(ctx context.Context) (int64, error) {
	r, err := s.read(ctx, s.countQuery(), nil, true)
	if err != nil {
		return 0, err
	}
	defer r.Close()
	for err == nil {
		_, err = r.Next()
	}
	if err != io.EOF {
		return 0, err
	}
	if r.lines != 1 {
		return 0, s.incomplete()
	}
	return r.rows, nil
}

func (s *session) incomplete() error {
	s.failure = s.at.Place.Errorf("the server's answer does not account for every row of the table").
		Hint("if rows were deleted or merged meanwhile, try again; else look for a setting or a proxy that cuts answers short")
	return s.failure
}

// read starts a query for the given columns, followed by a count if counted is set.
func (s *session) read(ctx context.Context, query string, columns []Column, counted bool) (*reader, error) {
	if settings := s.Settings(); settings != "" {
		query += " SETTINGS " + settings
	}
	s.finished = false
	result, err := s.Query(ctx, query, columns)
	if err != nil {
		s.failure = err
		return nil, err
	}
	r := &reader{session: s, result: result, columns: columns, cells: make([]table.Cell, len(columns)), weight: 1}
	if counted {
		r.cells = append(r.cells, table.Cell{})
	}
	return r, nil
}

// handOver reads a query that covers every row, and gives the session to the
// reader to close.
func (s *session) handOver(ctx context.Context, query string, columns []Column, counted bool) (table.Reader, error) {
	var r *reader
	rows, err := s.count(ctx)
	if err == nil {
		r, err = s.read(ctx, query, columns, counted)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	r.least, r.owner = rows, true
	return r, nil
}

// reader is a result as a table.Reader. A line is a row, or a group of rows.
type reader struct {
	session *session
	result  Result
	columns []Column
	cells   []table.Cell

	weight      int64 // the rows in the last line
	lines, rows int64 // so far
	least       int64 // fewer rows than this in all is an error
	end         error // io.EOF, or what went wrong
	owner       bool  // the session closes with the reader
}

func (r *reader) Columns() []table.Column { return tableColumns(r.columns) }

func (r *reader) Position() (string, int64) { return r.session.at.Place.File, r.lines }

// Weight returns how many rows the last line stands for.
func (r *reader) Weight() int64 { return r.weight }

func (r *reader) Next() ([]table.Cell, error) {
	if r.end == nil {
		if r.end = r.advance(); r.end == io.EOF {
			r.session.finished = true
		} else if r.end != nil {
			r.session.failure = r.end
		}
	}
	if r.end != nil {
		return nil, r.end
	}
	return r.cells[:len(r.columns)], nil
}

func (r *reader) advance() error {
	err := r.result.Next(r.cells)
	if err == io.EOF && r.rows < r.least {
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
	if last := len(r.columns); last < len(r.cells) {
		if r.weight, err = strconv.ParseInt(string(r.cells[last].Text), 10, 64); err != nil {
			return r.session.incomplete()
		}
	}
	r.lines, r.rows = r.lines+1, r.rows+r.weight
	return nil
}

func (r *reader) Close() error {
	r.result.Close()
	if r.owner {
		r.session.Close()
	}
	return nil
}

func tableColumns(columns []Column) []table.Column {
	plain := make([]table.Column, len(columns))
	for i, c := range columns {
		plain[i] = table.Column{Name: c.Name, Type: c.Type}
	}
	return plain
}
