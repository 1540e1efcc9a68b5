// Package tabletest lets tests write and read the bytes of any format.
//
// A cell is written as its type, a colon and its text, such as "Integer:5". An
// empty string is a null, and one with no type is Untyped.
package tabletest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table"
)

var typeNames = []string{
	"Untyped", "String", "Integer", "Float", "Decimal", "Bool", "Date", "Timestamp", "Bytes", "JSON",
}

// Table is what a file holds.
type Table struct {
	Columns []table.Column
	Rows    [][]string
	Broken  []string // each as "row: why"
}

// New returns a table of untyped columns.
func New(names []string, rows ...[]string) Table {
	t := Table{Rows: rows}
	for _, name := range names {
		t.Columns = append(t.Columns, table.Column{Name: name})
	}
	return t
}

// Column returns a table of one column, c.
func Column(cells ...string) Table {
	t := New([]string{"c"})
	for _, cell := range cells {
		t.Rows = append(t.Rows, []string{cell})
	}
	return t
}

// Must stops a test at an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Equal compares the names, rows and broken rows of two tables.
func Equal(t testing.TB, got, want Table) {
	t.Helper()
	g := table.Names(got.Columns)
	w := table.Names(want.Columns)
	if !slices.Equal(g, w) {
		t.Fatalf("columns %q, want %q", g, w)
	}
	for i := range min(len(got.Rows), len(want.Rows)) {
		if !slices.Equal(got.Rows[i], want.Rows[i]) {
			t.Fatalf("row %d is %.300q, want %.300q", i+1, got.Rows[i], want.Rows[i])
		}
	}
	if len(got.Rows) != len(want.Rows) || !reflect.DeepEqual(got.Broken, want.Broken) {
		t.Fatalf("%d rows, and broken %q; want %d and %q", len(got.Rows), got.Broken, len(want.Rows), want.Broken)
	}
}

// Refused requires a problem that has a remedy, and says some words.
func Refused(t testing.TB, err error, words string) {
	t.Helper()
	if e, ok := errors.AsType[*diag.Error](err); !ok || e.Remedy == "" || !strings.Contains(err.Error(), words) {
		t.Fatalf("got %v, want a refusal with a hint that says %q", err, words)
	}
}

// Write returns a table as a file.
func Write(t testing.TB, format string, content Table) ([]byte, error) {
	t.Helper()
	f, err := table.Named(format)
	Must(t, err)
	var out bytes.Buffer
	w, err := f.Create(t.Context(), &out, content.Columns, table.Options{})
	if err != nil {
		return nil, err
	}
	for _, row := range content.Rows {
		cells := make([]table.Cell, len(row))
		for i, cell := range row {
			cells[i] = table.Cell{Text: []byte(cell), Null: cell == ""}
			name, text, _ := strings.Cut(cell, ":")
			if slices.Contains(typeNames, name) {
				cells[i] = table.Cell{Text: []byte(text), Type: table.Type(slices.Index(typeNames, name))}
			}
		}
		if err := w.Write(cells); err != nil {
			w.Close()
			return nil, err
		}
	}
	err = w.Close()
	return out.Bytes(), err
}

// File is Write for a table that must be written.
func File(t testing.TB, format string, content Table) []byte {
	t.Helper()
	data, err := Write(t, format, content)
	Must(t, err)
	return data
}

// Open returns a reader of a file, which the test closes at its end.
func Open(t testing.TB, format string, data []byte, o table.Options) (table.Reader, error) {
	t.Helper()
	f, err := table.Named(format)
	Must(t, err)
	in := table.Input{Name: "runs", Stream: bytes.NewReader(data)}
	if f.Seek {
		in.Path = filepath.Join(t.TempDir(), "runs")
		Must(t, os.WriteFile(in.Path, data, 0o600))
	}
	r, err := f.Open(t.Context(), in, o)
	if err == nil {
		t.Cleanup(func() { r.Close() })
	}
	return r, err
}

// Read returns what a file holds, up to a million cells.
func Read(t testing.TB, format string, data []byte, o table.Options) (Table, error) {
	t.Helper()
	r, err := Open(t, format, data, o)
	if err != nil {
		return Table{}, err
	}
	content := Table{Columns: r.Columns()}
	for len(content.Rows)*(1+len(content.Columns)) < 1<<20 {
		cells, err := r.Next()
		if broken, ok := errors.AsType[*table.Broken](err); ok {
			content.Broken = append(content.Broken, fmt.Sprintf("%d: %s", broken.Row, broken.Why))
			continue
		} else if err == io.EOF {
			break
		} else if err != nil {
			return content, err
		}
		row := make([]string, len(cells))
		for i, c := range cells {
			if !c.Null {
				row[i] = strings.TrimPrefix(typeNames[c.Type]+":", "Untyped:") + string(c.Text)
			}
		}
		content.Rows = append(content.Rows, row)
	}
	return content, nil
}

// Holds requires a file to hold a table.
func Holds(t testing.TB, format string, data []byte, o table.Options, want Table) {
	t.Helper()
	got, err := Read(t, format, data, o)
	Must(t, err)
	Equal(t, got, want)
}

// Survives is the property that fuzzing holds a reader to: any bytes give rows,
// or a refusal with a remedy.
func Survives(t *testing.T, format string, data []byte) {
	for _, published := range []bool{false, true} {
		if _, err := Read(t, format, data, table.Options{Published: published}); err != nil {
			Refused(t, err, "")
		}
	}
}
