package csv

import (
	"bytes"
	stdcsv "encoding/csv"
	"io"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/table"
)

func writeAll(t testing.TB, rows [][]string, delimiter byte, o table.Options) string {
	t.Helper()
	var file strings.Builder
	columns := make([]table.Column, len(rows[0]))
	for c, name := range rows[0] {
		columns[c].Name = name
	}
	w := create(&file, columns, delimiter, o)
	for _, row := range rows[1:] {
		cells := make([]table.Cell, len(row))
		for c := range row {
			cells[c].Text = []byte(row[c])
		}
		if err := w.Write(cells); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestEncodingCSVReadsWhatIsWritten(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 500 {
		rows := randomTable(r)
		file := writeAll(t, rows, ',', table.Options{Verbatim: true})
		if got, err := stdcsv.NewReader(strings.NewReader(file)).ReadAll(); err != nil ||
			!reflect.DeepEqual(got, rows) {
			t.Fatalf("%q\n got %q, %v\nwant %q", file, got, err, rows)
		}
	}
}

// Copying stretches of the source must give the bytes that writing each cell does.
func TestEncodeIsWrite(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 2000 {
		rows := randomTable(r)
		o := table.Options{Verbatim: r.IntN(2) == 0}
		delimiter := ",,\t"[r.IntN(3)]
		source := writeAll(t, rows, ',', table.Options{Verbatim: true})
		reader, err := open(table.Input{Stream: strings.NewReader(source)}, ',', 1+r.IntN(400),
			table.Options{Published: true, Verbatim: true})
		if err != nil {
			t.Fatal(err)
		}
		var visible []int
		for c := range rows[0] {
			if r.IntN(4) > 0 {
				visible = append(visible, c)
			}
		}
		project := func(row []string) (cells []string) {
			for _, c := range visible {
				cells = append(cells, row[c])
			}
			return cells
		}
		kept := [][]string{project(rows[0])}
		left := rows[1:]
		got := []byte(writeAll(t, kept, delimiter, o))
		w := create(io.Discard, nil, delimiter, o)
		for d := table.NewDecoder(reader, nil); d.Claim() == nil; {
			b, err := d.Decode()
			if err != nil {
				t.Fatal(err)
			}
			skip := make([]bool, len(b.Rows))
			for row := range skip {
				skip[row] = r.IntN(8) == 0
				if !skip[row] {
					kept = append(kept, project(left[row]))
				}
			}
			got = w.Encode(got, b, visible, skip)
			left = left[len(skip):]
		}
		want := writeAll(t, kept, delimiter, o)
		if string(got) != want || len(left) > 0 {
			t.Fatalf("columns %v of %q\n got %q\nwant %q", visible, source, got, want)
		}
	}
}

func TestFormulasAreEscaped(t *testing.T) {
	for cell, want := range map[string]string{
		"=1+1":     "'=1+1",
		"@SUM(A1)": "'@SUM(A1)",
		"+cmd|x":   "'+cmd|x",
		"-2+3":     "'-2+3",
		"\t=A1":    "\"'\t=A1\"",

		"'=A1":    "''=A1",
		"-5":      "-5",
		"+1.5e-3": "+1.5e-3",
		"+/-":     "+/-",
		"-":       "-",
		"--":      "--",
		"-inf":    "-inf",
		"a=b":     "a=b",
		"'tis":    "'tis",
	} {
		notices := ""
		got := writeAll(t, [][]string{{"x"}, {cell}}, ',', table.Options{Notice: func(m string) { notices += m }})
		if got != "x\n"+want+"\n" || strings.HasPrefix(notices, "1 cell") != (cell != want) {
			t.Errorf("%q gives %q and the notice %q, want %q", cell, got, notices, want)
		}
	}
}

// FuzzView checks that verifying reads back just the cells that were published.
func FuzzView(f *testing.F) {
	f.Add("=a", "'=b", false)
	f.Add(" x\r\n", "", true)
	f.Add("", "", false)
	f.Add("\"", "\x1a", false)
	f.Fuzz(func(t *testing.T, a, b string, verbatim bool) {
		if a != strings.ToValidUTF8(a, "") || b != strings.ToValidUTF8(b, "") {
			return
		}
		for _, rows := range [][][]string{{{"x", "=y"}, {a, b}, {b, a}}, {{"x"}, {a}, {b}}} {
			file := writeAll(t, rows, ',', table.Options{Verbatim: verbatim})
			got, err := readAll(bytes.NewBufferString(file), 64,
				table.Options{Published: true, Verbatim: verbatim, Expect: rows[0]})
			if err != nil || !reflect.DeepEqual(got, rows) {
				t.Fatalf("%q\n got %q, %v\nwant %q", file, got, err, rows)
			}
		}
	})
}
