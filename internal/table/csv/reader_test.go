package csv

import (
	"bytes"
	stdcsv "encoding/csv"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/table"
)

// readAll returns the header and the rows. A broken row is its line and reason.
func readAll(in io.Reader, size int, o table.Options) ([][]string, error) {
	r, err := open(table.Input{Name: "t.csv", Stream: in}, ',', size, o)
	if err != nil {
		return nil, err
	}
	all := [][]string{table.Names(r.Columns())}
	for {
		cells, err := r.Next()
		if broken, ok := errors.AsType[*table.Broken](err); ok {
			all = append(all, []string{fmt.Sprintf("%d: %s", broken.Row, broken.Why)})
			continue
		} else if err == io.EOF {
			return all, nil
		} else if err != nil {
			return nil, err
		}
		row := make([]string, len(cells))
		for i, c := range cells {
			row[i] = string(c.Text)
		}
		all = append(all, row)
	}
}

func show(rows [][]string) string {
	lines := make([]string, len(rows))
	for i, row := range rows {
		lines[i] = strings.Join(row, "|")
	}
	return strings.Join(lines, " / ")
}

func TestLayouts(t *testing.T) {
	const (
		fewer     = "there are fewer cells than the header's 2"
		more      = "there are more cells than the header's 2"
		swallowed = "a quoted cell seems to have swallowed the cells of other rows"
	)
	for _, c := range []struct {
		name, in string
		o        table.Options
		want     string // the rows, or after ! a part of the error
	}{
		{name: "no last line end", in: "a,b\n1,2", want: "a|b / 1|2"},
		{name: "all line ends", in: "a,b\r1,2\r\n3,4\n\x1a", want: "a|b / 1|2 / 3|4"},
		{name: "blanks", in: "a , b\n 1\t, \" 2 \" \n", want: "a|b / 1| 2 "},
		{name: "empty rows", in: "\n\na,b\n\n,\n  \n1,2\n,,,\n", want: "a|b / 1|2"},
		{name: "title", in: "Report, final\n\na,b\n1,2\n", want: "a|b / 1|2"},
		{name: "sep line", in: "sep=:\na:b\n1:2\n", want: "a|b / 1|2"},
		{name: "pipes", in: "a|b\n1,5|2\n", want: "a|b / 1,5|2"},
		{name: "separator after all", in: "a,b,\n1,2,\n", want: "a|b / 1|2"},
		{name: "separator after header", in: "a,b,\n1,2\n", want: "a|b / 1|2"},
		{
			name: "separator after rows",
			in:   "a,b\n5,2,\n3,4,\n",
			o:    table.Options{Reading: table.Reading{TrailingSeparator: true}},
			want: "a|b / 5|2 / 3|4",
		},
		{name: "quotes as text", in: "a,b\n5\" disk,\"Big\" Jim\n", want: `a|b / 5" disk|"Big" Jim`},
		{name: "line ends in a cell", in: "a,b\n\"x\r\ny\",2\n3\n", want: "a|b / x\ny|2 / 4: " + fewer},
		{
			name: "prose",
			in:   "a,b\n1,\"Dear all,  hello\nand, so, on\"\n",
			want: "a|b / 1|Dear all,  hello\nand, so, on",
		},

		{name: "decimal commas", in: "a;b\n1,5;1.234,5\n2;1.000\n", want: "a|b / 1.5|1234.5 / 2|1000"},
		{name: "semicolons and points", in: "a;b\n1.5;1.234\n", want: "a|b / 1.5|1.234"},
		{name: "address", in: "a;b\n1,5;192.168.100.200\n", want: "a|b / 1.5|192.168.100.200"},
		{name: "unsettled mark", in: "a;b\n1,234;2\n", want: "!--decimal"},
		{
			name: "settled mark",
			in:   "a;b\n1,234;2\n",
			o:    table.Options{Reading: table.Reading{Decimal: "comma"}},
			want: "a|b / 1.234|2",
		},

		{
			name: "ragged",
			in:   "a,b\n1,2\n3\n4,5,6\n7,8,\n",
			want: "a|b / 1|2 / 3: " + fewer + " / 4: " + more + " / 5: " + more,
		},
		{name: "row names", in: "a,b\n1,x,\n2,y,\n", want: "!t.csv:1: the header and the rows differ"},
		{name: "separator in a name", in: "x,y,a,b,\n1,2,3,\n", want: "!--trailing-separator"},
		{
			name: "row names shown late",
			in:   "a,b\n" + strings.Repeat("r,x,\n", 200) + "s,y,z\n",
			o:    table.Options{Reading: table.Reading{TrailingSeparator: true}},
			want: "!t.csv:202: the rows have one cell more",
		},
		{name: "unclosed", in: "a,b\n1,2\n\"3,4\n5,6\n", want: "!t.csv:3: a quote is opened here"},
		{name: "stray pair", in: "a,b\n\"1,2\n3\",4\n", want: "a|b / 2: " + swallowed},
		{name: "stray pair in an unnamed column", in: "a,b,c\n1,2,\"x\n3,4,y\"\n", want: "a|b|c / 2: " + swallowed},
		{name: "stray pair, spaced", in: "a,b\n\"1, 2\n3\", 4\n", want: "a|b / 2: " + swallowed},
		{
			name: "stray pair, delimiter given",
			in:   "a,b\n\"1,2\n3\",4\n",
			o:    table.Options{Reading: table.Reading{Delimiter: ","}},
			want: "a|b / 2: " + swallowed,
		},
		{
			name: "stray pair, trusted",
			in:   "a,b\n\"1,2\n3\",4\n",
			o:    table.Options{Reading: table.Reading{TrustQuotes: true}},
			want: "a|b / 1,2\n3|4",
		},
		{name: "stray pair from the header", in: "a,b,\"c,d\n1,2\",3,4\n", want: "!name in the header"},
		{name: "stray pair from the header's end", in: "a,b,\"c\n1\",2,3\n", want: "!name in the header"},
		{name: "stray pair around a line end", in: "a,\"b\n\",2\n", want: "!name in the header"},
		{name: "name of two lines", in: "a,b,\"c\nd\"\n1,2,3\n", want: "a|b|c\nd / 1|2|3"},

		{name: "empty", in: "", want: "!the file is empty"},
		{name: "binary", in: "\x00\x01\x02\x03\x04\x05\x06\x07", want: "!not a table"},
		{name: "code page", in: "a,b\n1,caf\xe9\n", want: "!--encoding"},
		{
			name: "code page given",
			in:   "a,b\n1,caf\xe9\n",
			o:    table.Options{Reading: table.Reading{Encoding: "cp1252"}},
			want: "a|b / 1|café",
		},
		{name: "code page in an unnamed column", in: "a,b,c\n1,2,\xe9\n", want: "a|b|c / 1|2|\xe9"},
		{name: "too wide", in: "a,b" + strings.Repeat(",x", table.MaxColumns) + "\n", want: "!limit of 131072 columns"},
	} {
		t.Run(c.name, func(t *testing.T) {
			c.o.Expect = []string{"a", "b"}
			rows, err := readAll(strings.NewReader(c.in), chunkSize, c.o)
			part, fails := strings.CutPrefix(c.want, "!")
			if fails && err != nil && strings.Contains(err.Error(), part) {
				return
			}
			got := show(rows)
			if err != nil || got != c.want {
				t.Errorf("got %q, %v; want %q", got, err, c.want)
			}
		})
	}
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestEndlessRowIsRefused(t *testing.T) {
	for _, start := range []string{"", "a,b\n1,", "a,b\n" + strings.Repeat("1,2\n", 50) + "1,\""} {
		_, err := readAll(io.MultiReader(strings.NewReader(start), endless('x')), chunkSize, table.Options{})
		if err == nil || !strings.Contains(err.Error(), "limit of 16 MB") {
			t.Errorf("after %.10q: %v", start, err)
		}
	}
}

// randomTable has a plain header, and cells with all that CSV finds hard.
func randomTable(r *rand.Rand) [][]string {
	pieces := []string{
		"a", "bc", "1", "-5", "é", "=x", "'", "a long stretch of plain text that fills several words", ",", `"`, "\n",
		" ", "\t", ";",
	}
	width := 1 + r.IntN(6)
	kinds := 4 + r.IntN(len(pieces)-3)
	rows := make([][]string, 1+r.IntN(60))
	for i := range rows {
		for c := range width {
			cell := ""
			for range r.IntN(4) {
				cell += pieces[r.IntN(kinds)]
			}
			if i == 0 {
				cell = fmt.Sprint("c", c)
			}
			rows[i] = append(rows[i], cell)
		}
	}
	return rows
}

func TestReadsWhatEncodingCSVWrites(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 1500 {
		rows := randomTable(r)
		for _, row := range rows {
			for c := range row {
				row[c] = strings.TrimRight(row[c], " \t") // encoding/csv would not quote these
			}
		}
		var file bytes.Buffer
		w := stdcsv.NewWriter(&file)
		w.UseCRLF = r.IntN(2) == 0
		if err := w.WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		got, err := readAll(bytes.NewReader(file.Bytes()), 1+r.IntN(300),
			table.Options{Expect: rows[0], Reading: table.Reading{TrustQuotes: true, Delimiter: ","}})
		want := slices.DeleteFunc(rows, isEmpty)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%q\n got %q, %v\nwant %q", &file, got, err, want)
		}
	}
}

// FuzzRows holds the reader, cut into chunks anywhere, against itself on the
// whole file, and against encoding/csv where that takes the file.
func FuzzRows(f *testing.F) {
	for _, seed := range []string{
		"1,2,3\n", "\"a\"\"b\",\"\r\n\",\r\n", "x\"y, \"z\" w,\"\n", "\"a\"b\",\"c\nd\"e,f\n", ",,\r\r\n\t,\x00,\xff",
		"1,2,3,4,5\n\"\"\"\n",
	} {
		f.Add(seed, uint8(3))
	}
	head := "a,b,c\n" + strings.Repeat("1,2,3\n", table.HeaderRows)
	f.Fuzz(func(t *testing.T, body string, size uint8) {
		o := table.Options{Expect: []string{"a", "b", "c"}, Reading: table.Reading{TrustQuotes: true}}
		whole, wholeErr := readAll(strings.NewReader(head+body), 1<<12+2*len(body), o)
		cut, cutErr := readAll(strings.NewReader(head+body), 1+int(size), o)
		if (wholeErr == nil) != (cutErr == nil) || !reflect.DeepEqual(whole, cut) {
			t.Fatalf("whole: %q, %v\nin chunks: %q, %v", whole, wholeErr, cut, cutErr)
		}
		want, err := stdcsv.NewReader(strings.NewReader(head + body)).ReadAll()
		if err != nil || strings.ContainsAny(strings.ReplaceAll(body, "\r\n", ""), " \t\r\x1a") ||
			body != strings.ToValidUTF8(body, "") {
			return // where the grammars differ
		}
		want = slices.DeleteFunc(want, isEmpty)
		if !reflect.DeepEqual(whole, want) {
			t.Fatalf("got %q, %v\nwant %q", whole, wholeErr, want)
		}
	})
}

// FuzzLayout gives the reader whole files, whose header and delimiter it must find.
func FuzzLayout(f *testing.F) {
	for _, seed := range []string{
		"a;b\n1,5;2\n", "sep=|\na|b\n", "\xff\xfea\x00\t\x00b\x00", "title\n\na,b,\n1,2,\n", "\"", "\n", ",\n1,\n",
		"\"\"\n\"\n\"\n",
	} {
		f.Add(seed, false)
		f.Add(seed, true)
	}
	f.Fuzz(func(t *testing.T, file string, published bool) {
		rows, _ := readAll(strings.NewReader(file), 64, table.Options{Expect: []string{"a", "b"}, Published: published})
		for _, row := range rows {
			if len(row) != len(rows[0]) && len(row) != 1 {
				t.Fatalf("row %q under header %q", row, rows[0])
			}
		}
	})
}
