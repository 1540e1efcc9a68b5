// Package servers gives each test a database of its own on the servers that
// .ci/setup.d starts.
package servers

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/scrim/scrim/internal/testkit"
)

// Null stands for NULL in the rows given to Load.
const Null = `\N`

// Database is an empty database that is dropped when its test ends.
type Database struct {
	Postgres bool
	Name     string
	Address  url.URL   // with the user and the password
	Shards   []url.URL // of ClickHouse; the first is Address
	Cluster  string    // that of the Distributed tables that Create makes

	t     testing.TB
	nodes []func(statement string) error
}

// Each runs a test against each engine.
func Each(t *testing.T, test func(*testing.T, *Database)) {
	t.Run("postgres", func(t *testing.T) { test(t, Postgres(t)) })
	t.Run("clickhouse", func(t *testing.T) { test(t, ClickHouse(t)) })
}

func newName() string { return "test_" + strings.ToLower(rand.Text()) }

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// Postgres returns a database in PostgreSQL. It comes with a role of the same
// name and password, which may log in and has been granted nothing.
func Postgres(t testing.TB) *Database {
	ctx := context.Background()
	connect := func(at url.URL) func(string) error {
		conn := must(pgconn.Connect(ctx, at.String()))(t)
		t.Cleanup(func() { conn.Close(ctx) })
		return func(statement string) error { return conn.Exec(ctx, statement).Close() }
	}
	d := &Database{
		Postgres: true,
		Name:     newName(),
		Address:  *must(url.Parse(testkit.Env(t, "SCRIM_TEST_POSTGRES")))(t),
		t:        t,
	}
	admin := connect(d.Address)
	d.check(admin("CREATE DATABASE " + d.Name))
	d.check(admin(fmt.Sprintf("CREATE ROLE %s LOGIN PASSWORD '%[1]s'", d.Name)))
	t.Cleanup(func() {
		d.check(admin("DROP DATABASE " + d.Name + " WITH (FORCE)"))
		d.check(admin("DROP ROLE " + d.Name))
	})
	d.Address.Path = "/" + d.Name
	d.nodes = append(d.nodes, connect(d.Address))
	return d
}

// ClickHouse returns a database that is on both shards.
func ClickHouse(t testing.TB) *Database {
	ctx := context.Background()
	d := &Database{Name: newName(), Cluster: "pair", t: t}
	for shard := range strings.FieldsSeq(testkit.Env(t, "SCRIM_TEST_CLICKHOUSE")) {
		admin := must(clickhouse.Open(must(clickhouse.ParseDSN(shard))(t)))(t)
		d.check(admin.Exec(ctx, "CREATE DATABASE "+d.Name))
		at := must(url.Parse(shard))(t)
		at.Path = "/" + d.Name
		conn := must(clickhouse.Open(must(clickhouse.ParseDSN(at.String()))(t)))(t)
		t.Cleanup(func() {
			conn.Close()
			d.check(admin.Exec(ctx, "DROP DATABASE "+d.Name))
			admin.Close()
		})
		d.Shards = append(d.Shards, *at)
		d.nodes = append(d.nodes, func(statement string) error { return conn.Exec(ctx, statement) })
	}
	d.Address = d.Shards[0]
	return d
}

func (d *Database) check(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Fatal(err)
	}
}

// URL returns the location of a table or a view, as key says.
func (d *Database) URL(key, name string) string {
	at := d.Address
	at.RawQuery = url.Values{key: {name}}.Encode()
	return at.String()
}

// Pick returns the first text in PostgreSQL, and the second in ClickHouse.
func (d *Database) Pick(postgres, clickhouse string) string {
	if d.Postgres {
		return postgres
	}
	return clickhouse
}

// Exec runs statements, in ClickHouse on the first shard.
func (d *Database) Exec(statements ...string) {
	d.t.Helper()
	for _, statement := range statements {
		d.check(d.nodes[0](statement))
	}
}

// Try runs a statement that may fail.
func (d *Database) Try(statement string) error { return d.nodes[0](statement) }

// ExecAll runs a statement on every shard.
func (d *Database) ExecAll(statement string) {
	d.t.Helper()
	for _, node := range d.nodes {
		d.check(node(statement))
	}
}

// Quote returns a name as SQL.
func (d *Database) Quote(name string) string {
	return d.Pick(`"`+strings.ReplaceAll(name, `"`, `""`)+`"`,
		"`"+strings.NewReplacer(`\`, `\\`, "`", "\\`").Replace(name)+"`")
}

// Create makes a table with the columns given as SQL. In ClickHouse it is a
// Distributed table, over one on each shard whose name ends in _local.
func (d *Database) Create(table, columns string) {
	d.t.Helper()
	if d.Postgres {
		d.Exec("CREATE TABLE " + d.Quote(table) + " (" + columns + ")")
		return
	}
	local := d.Quote(table + "_local")
	d.ExecAll("CREATE TABLE " + local + " (" + columns + ") ENGINE = MergeTree ORDER BY tuple()")
	d.Exec(fmt.Sprintf("CREATE TABLE %s AS %s ENGINE = Distributed(%s, %s, %s)", d.Quote(table), local, d.Cluster,
		d.Name, local))
}

// Insert adds rows, each a list of SQL literals. It deals them out to the shards in turn.
func (d *Database) Insert(table string, rows ...string) {
	d.t.Helper()
	for n, node := range d.nodes {
		var share []string
		for i := n; i < len(rows); i += len(d.nodes) {
			share = append(share, rows[i])
		}
		switch {
		case len(share) == 0:
		case d.Postgres:
			d.check(node("INSERT INTO " + d.Quote(table) + " VALUES (" + strings.Join(share, "), (") + ")"))
		default: // an old server parses no VALUES: it waits for the client to send them as blocks
			d.check(node("INSERT INTO " + d.Quote(table+"_local") + " SELECT " +
				strings.Join(share, " UNION ALL SELECT ")))
		}
	}
}

// Load makes a table of text columns. The first row names them.
func (d *Database) Load(table string, rows [][]string) {
	d.t.Helper()
	var columns, picks, values []string
	for i, name := range rows[0] {
		columns = append(columns, d.Quote(name)+d.Pick(" text", " Nullable(String)"))
		picks = append(picks, fmt.Sprintf("nullIf(cells[%d], %s)", i+1, d.literal(Null)))
	}
	d.Create(table, strings.Join(columns, ", "))
	for _, row := range rows[1:] {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = d.literal(cell)
		}
		values = append(values, d.Pick("(ARRAY[", "[")+strings.Join(cells, ", ")+d.Pick("])", "]"))
	}
	// Each shard gets a part, and no statement is longer than ClickHouse takes.
	turn := 0
	for part := range slices.Chunk(values, min(max(len(values)/len(d.nodes), 1), 100)) {
		from := fmt.Sprintf(d.Pick("(VALUES %s) AS given (cells)", "(SELECT arrayJoin([%s]) AS cells)"),
			strings.Join(part, ", "))
		d.check(d.nodes[turn%len(d.nodes)]("INSERT INTO " + d.Quote(table+d.Pick("", "_local")) + " SELECT " +
			strings.Join(picks, ", ") + " FROM " + from))
		turn++
	}
}

func (d *Database) literal(text string) string {
	return d.Pick("E'", "'") + strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(text) + "'"
}
