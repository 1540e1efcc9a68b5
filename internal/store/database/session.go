package database

import (
	"context"
	"io"

	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/typed"
)

// session is a connection that is reading one table or view.
type session struct {
	Conn
	at       *Location
	relation *Relation
	marks    *typed.Marks // set if it holds runs, whose texts may be numbers with a decimal comma
	failure  error        // why an answer could not be had, if one could not
	finished bool         // the last query was read to its end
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
		Hint("if rows were deleted or merged meanwhile, try again; " +
			"else look for a setting or a proxy that cuts answers short")
	return s.failure
}

// read starts a query for the given columns, followed by a count if counted is set.
func (s *session) read(ctx context.Context, query string, columns []Column, counted bool) (*reader, error) {
	settings := s.Settings()
	if settings != "" {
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

// readAndClose reads a query that covers every row, and gives the session to the
// reader to close.
func (s *session) readAndClose(
	ctx context.Context, query string, columns []Column, counted bool,
) (table.Reader, error) {
	var r *reader
	rows, err := s.count(ctx)
	if err == nil {
		r, err = s.read(ctx, query, columns, counted)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	r.minRows = rows
	r.ownsSession = true
	return r, nil
}
