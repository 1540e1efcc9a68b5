package sqlite

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/tabletest"
)

// database returns the file that some statements make of another, which may be nil.
func database(t testing.TB, from []byte, statements string) []byte {
	path := filepath.Join(t.TempDir(), "a b#?%.db")
	tabletest.Must(t, os.WriteFile(path, from, 0o600))
	conn, err := connect(t.Context(), path, "_pragma=synchronous(off)")
	tabletest.Must(t, err)
	_, err = conn.ExecContext(t.Context(), statements)
	tabletest.Must(t, err)
	tabletest.Must(t, conn.Close())
	data, err := os.ReadFile(path)
	tabletest.Must(t, err)
	return data
}

var expectC = table.Options{Expect: []string{"c"}}

func TestCellsHaveTheDeclaredTypeWhereTheyFitIt(t *testing.T) {
	for _, c := range [][3]string{
		{"BOOLEAN", "1", "Bool:true"}, {"BOOLEAN", "2", "Integer:2"}, {"INT", "'n/a'", "String:n/a"},
		{"INT", "''", ""}, {"TEXT", "''", "String:"},
		{"DATE", "'2024-01-31'", "Date:2024-01-31"}, {"DATE", "'31/01/2024'", "String:31/01/2024"},
		{"DATETIME", "1706659200", "Integer:1706659200"},
		{"DATETIME", "'2024-01-31 10:00:00.500'", "Timestamp:2024-01-31T10:00:00.5"},
		{"TIMESTAMP", "'2024-01-31 10:00:00+01:00'", "Timestamp:2024-01-31T09:00:00Z"},
		{"JSON", `'{"b": 1, "a": 2}'`, `JSON:{"a":2,"b":1}`}, {"", "x'00ff'", "Bytes:00ff"},
		{"BLOB", "x''", "Bytes:"}, {"DECIMAL(5,2)", "1.5", "Decimal:1.5"},
	} {
		data := database(t, nil, "CREATE TABLE t (c "+c[0]+"); INSERT INTO t VALUES ("+c[1]+")")
		tabletest.Holds(t, "sqlite", data, expectC, tabletest.Column(c[2]))
	}
}

func TestTheTableIsFoundByItsColumns(t *testing.T) {
	data := database(t, nil,
		`CREATE TABLE notes (x INTEGER PRIMARY KEY AUTOINCREMENT);
		CREATE TABLE "my ""runs" (c); INSERT INTO "my ""runs" VALUES (1), (2);
		CREATE VIEW late AS SELECT c FROM "my ""runs" WHERE c > 1`)
	tabletest.Holds(t, "sqlite", data, expectC, tabletest.Column("Integer:1", "Integer:2"))
	tabletest.Holds(t, "sqlite", data, table.Options{Reading: table.Reading{Table: "Late"}},
		tabletest.Column("Integer:2"))
	_, err := tabletest.Read(t, "sqlite", database(t, data, "CREATE TABLE old (c)"), expectC)
	tabletest.Refused(t, err, "--table")
	_, err = tabletest.Read(t, "sqlite", data, table.Options{Reading: table.Reading{Table: "lates"}})
	tabletest.Refused(t, err, `did you mean "late"`)
}

func TestAnIndexDoesNotOrderTheRows(t *testing.T) {
	data := database(t, nil,
		"CREATE TABLE t (c, secret, wide TEXT); CREATE INDEX i ON t (secret, c); "+
			"INSERT INTO t VALUES (1, 9, ''), (2, 8, '')")
	tabletest.Holds(t, "sqlite", data, expectC,
		tabletest.New([]string{"c", "secret", "wide"}, []string{"Integer:1", "", ""}, []string{"Integer:2", "", ""}))
}

func TestRowsInAWriteAheadLogAreRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "live.db")
	conn, err := connect(t.Context(), path, "_pragma=journal_mode(wal)")
	tabletest.Must(t, err)
	defer conn.Close()
	_, err = conn.ExecContext(t.Context(), "CREATE TABLE t (c); INSERT INTO t VALUES (7)")
	tabletest.Must(t, err)
	r, err := open(t.Context(), table.Input{Name: path, Path: path}, expectC)
	tabletest.Must(t, err)
	defer r.Close()
	if row, err := r.Next(); err != nil || string(row[0].Text) != "7" {
		t.Fatal(row, err)
	}
}

func TestRefusals(t *testing.T) {
	view := tabletest.File(t, "sqlite", tabletest.Column("1"))
	for _, c := range []struct {
		data  []byte
		o     table.Options
		words string
	}{
		{bytes.Repeat([]byte("c\n1\n"), 1024), expectC, "not a SQLite database"},
		{nil, expectC, "has no table"},
		{database(t, nil, "CREATE VIEW v AS SELECT zeroblob(17 << 20) AS c"), expectC, "runs:1: the row is longer"},
		{database(t, nil, "CREATE VIEW v AS SELECT CAST(x'ff' AS TEXT) AS c"), expectC, "not UTF-8"},
		{database(t, view, "CREATE TABLE secrets (x)"), table.Options{Published: true}, "more than the rows of a view"},
		{
			database(t, view, "CREATE TABLE secrets (x); DROP TABLE secrets"), table.Options{Published: true},
			"more than the rows of a view",
		},
	} {
		_, err := tabletest.Read(t, "sqlite", c.data, c.o)
		tabletest.Refused(t, err, c.words)
	}
}
