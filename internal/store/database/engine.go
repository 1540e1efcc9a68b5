// Package database reads runs from a table on a server, and publishes live views
// of it. Each engine is a package below this one, and registers itself.
//
// The server groups and counts; it never judges a value. Its groups go through
// the same checker as the rows of a file, so a table gives the same result as
// its rows would as CSV. That holds as long as a group never joins two cells
// that Scrim tells apart, which is what Dialect.Keys promises.
package database

import (
	"context"

	"github.com/scrim/scrim/internal/table"
)

// Engine is one kind of server.
type Engine struct {
	Name    string   // also the format in a live view's certificate
	Schemes []string // of its URLs
	Options []string // the URL parameters that it takes, besides table, view, user and password
	// Port returns the port to use where the URL gives none.
	Port func(*Location) string
	// Snapshot says that all queries after Dialect.Begin see the same rows.
	Snapshot bool
	// Isolated says that one database of a server cannot see the tables of another.
	Isolated bool
	// Caveat, if set, is what the owner of a new view must know.
	Caveat string
	// Connect reaches the location's host and port, and nothing else.
	Connect func(ctx context.Context, at *Location) (Conn, error)
}

var engines []*Engine

// Register adds an engine. It is called from init functions.
func Register(e *Engine) { engines = append(engines, e) }

// Conn is one connection. Its errors are an engine's own words for an error
// code: a server's text may quote a cell, and a driver's may quote a password.
type Conn interface {
	Dialect
	// Describe looks a name up in the catalogue. It reads no row of the table.
	Describe(ctx context.Context, name Name) (*Relation, error)
	Exec(ctx context.Context, statement string) error
	// Query starts a query whose first columns are the given ones, as
	// Dialect.Text selects them.
	Query(ctx context.Context, query string, columns []Column) (Result, error)
	Close()
}

// Dialect is how an engine spells SQL.
type Dialect interface {
	Quote(name string) string
	// Keys returns what to group and sort a column by. Cells with equal keys are
	// spelt alike, whatever the column's collation or equality operator.
	Keys(c Column) []string
	// Text returns what to select for a column that is grouped by its Keys.
	Text(c Column) string
	// OneIn returns a condition that holds at random for about one row in every n.
	OneIn(n int64) string
	// Begin returns the statements that come before a pass over the runs.
	Begin() []string
	// Settings returns the SETTINGS, if any, under which a query fails rather than
	// answer in part.
	Settings() string
	// CreateView returns the statements that make a view of a query, dropping the
	// view of that name first if replace is set.
	CreateView(name, query string, replace bool) []string
	DropView(name string) string
}

// Result is the rows of a query.
type Result interface {
	// Next fills in a row, in plain spelling. It returns io.EOF only once the
	// server has said that the result is complete.
	Next(row []table.Cell) error
	// Close ends the query. If that is early, the connection is of no more use.
	Close()
}

// Name names a table or a view. Schema is the database in ClickHouse.
type Name struct{ Schema, Table string }

func (n Name) String() string {
	if n.Schema == "" {
		return n.Table
	}
	return n.Schema + "." + n.Table
}

// In returns the name as SQL.
func (n Name) In(d Dialect) string {
	if n.Schema == "" {
		return d.Quote(n.Table)
	}
	return d.Quote(n.Schema) + "." + d.Quote(n.Table)
}

// Relation is what the catalogue says of a name.
type Relation struct {
	Name    Name // with its schema; if it does not exist, where it would be made
	Exists  bool
	Columns []Column
	// Query is the SELECT of a view that is of the sort that CreateView makes, as
	// the server spells it. It is empty for anything else.
	Query string
}

// Column is one column of a relation.
type Column struct {
	Name string
	Type table.Type
}
