// Package database reads runs from a table on a server, and publishes views there: as a new
// table, or as a live view over the runs. Each engine is a package below this one, and
// registers itself.
//
// The server groups and counts, but never judges a value. Its groups go through the same
// checks as the rows of a file, so a table gives the same result as its rows would as CSV.
// That holds as long as a group never joins two cells that Scrim tells apart, which is what
// Dialect.Keys promises.
package database

import (
	"context"
	"iter"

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
	// Caveat, if set, is what the owner of a new live view must know.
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
	Publisher
	// Describe looks a name up in the catalogue. It reads no row of the table.
	Describe(ctx context.Context, name Name) (*Relation, error)
	// Inspect returns what the server shows to every user, and could tell them about a relation.
	Inspect(ctx context.Context, r *Relation) ([]Entry, error)
	Exec(ctx context.Context, statement string) error
	// Query starts a query whose first columns are the given ones, as Dialect.Text selects them.
	// One more column, a count, may follow.
	Query(ctx context.Context, query string, columns []Column) (Result, error)
	// Insert adds rows to a table that Publisher.CreateTable made.
	Insert(ctx context.Context, name Name, columns []Column, rows iter.Seq2[[]table.Cell, error]) error
	Close()
}

// Dialect is how an engine spells the queries that read runs.
type Dialect interface {
	Quote(name string) string
	// Keys returns what to group and sort a column by. Cells with equal keys are
	// spelt alike, whatever the column's collation or equality operator.
	Keys(c Column) []string
	// Text returns what to select for a column that is grouped by its Keys.
	Text(c Column) string
	// Hash returns a number, never NULL, that is the same for rows whose cells have equal Keys.
	Hash(columns []Column) string
	// Differ returns a condition on a group of rows. It holds if they differ in these columns.
	Differ(columns []Column) string
	// OneIn returns a condition that holds at random for about one row in every n.
	OneIn(n int64) string
	// In returns the operator that looks for a value in a subquery over all shards.
	In() string
	// Begin returns the statements that come before a pass over the runs.
	Begin() []string
	// Settings returns the SETTINGS, if any, under which a query fails rather than
	// answer in part.
	Settings() string
}

// Publisher is how an engine spells the statements that publish a view.
type Publisher interface {
	// Spell returns the column that shows c's cells as s says.
	Spell(c Column, s Spelling) Column
	// Kinds returns a column of each type that Spell treats in a way of its own.
	Kinds() []Column
	// ViewQuery returns the query of a live view, as the server will spell it apart from what
	// normalise leaves out. It is sorted by its columns, and ends with Fence.
	ViewQuery(columns []Column, from string) string
	// Fence returns the end of a live view's query. It makes the view read-only, and keeps
	// a reader's conditions, order and settings away from the table.
	Fence() string
	// CreateView returns the statements that make a view, in place of old if that exists.
	// The roles in readers get the right to read it.
	CreateView(old *Relation, query string, readers []string) []string
	// Store returns the column that holds cells of the given shape.
	Store(name string, s Shape) Column
	// CreateTable returns the statements that make a table under the name staging, and then
	// put it in the place of old.
	CreateTable(staging Name, columns []Column, old *Relation, readers []string) TableStatements
	// Drop returns the statement that removes a live view or a table.
	Drop(name Name, view bool) string
}

// TableStatements makes a table appear whole or not at all.
type TableStatements struct {
	Create  []string // run before the rows are inserted
	Publish []string // run once they have been read back
	Tidy    []string // run at the end, whether or not the rest succeeded
}

// TableMark is the comment by which Scrim knows the tables that it made.
const TableMark = "Published by Scrim"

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
func (n Name) In(d interface{ Quote(name string) string }) string {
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
	// Final says that the table keeps superseded rows, which a query must merge away.
	Final bool
	// Marked says that it is a table with TableMark.
	Marked bool
	// Altered says that it has row security or a parent table, which a new table in its place would lack.
	Altered bool
	// Query is the SELECT of a view that is of the sort that CreateView makes, as
	// the server spells it. It is empty for anything else.
	Query string
	// Sources is SQL that names the tables that it is drawn from, where the server would let those be dropped.
	Sources string
	// Security is the clause that says whose rights a view runs with, if it has one.
	Security string
	// Readers is the roles that were granted the right to read it. They are spelt as SQL,
	// as are the Grantees: the roles that get rights to any new relation in its place.
	Readers, Grantees []string
}

// Column is one column of a relation, or an expression over one.
type Column struct {
	Name       string
	Type       table.Type
	Native     string // the engine's name for its type
	Nullable   bool   // in an engine whose types say so
	Declared   table.Declared
	Expression string // if set, the SQL that computes it
}

// SQL returns the column's expression, or else its quoted name.
func (c Column) SQL(d interface{ Quote(name string) string }) string {
	if c.Expression != "" {
		return c.Expression
	}
	return d.Quote(c.Name)
}
