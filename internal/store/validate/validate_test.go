package validate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/testkit/cases"
)

// grid is a table in memory: a header, then rows numbered from 2.
type grid [][]string

// gridOf splits rows at " / " and cells at "|".
func gridOf(text string) (g grid) {
	for row := range strings.SplitSeq(text, " / ") {
		g = append(g, strings.Split(row, "|"))
	}
	return g
}

func (g grid) Rows(context.Context) (table.Reader, error) { return &gridReader{grid: g}, nil }

// gridReader gives batches of three rows, so that workers take turns.
type gridReader struct {
	grid
	row    int
	weight int64
}

func (r *gridReader) Close() error              { return nil }
func (r *gridReader) Position() (string, int64) { return "runs", int64(r.row + 1) }

func (r *gridReader) Columns() (columns []table.Column) {
	for _, name := range r.grid[0] {
		columns = append(columns, table.Column{Name: name})
	}
	return columns
}

func (r *gridReader) Next() (cells []table.Cell, err error) {
	if r.row+1 == len(r.grid) {
		return nil, io.EOF
	}
	r.row++
	for _, cell := range r.grid[r.row] {
		cells = append(cells, table.Cell{Text: []byte(cell), Null: cell == ""})
	}
	return cells, nil
}

func (r *gridReader) NewDecoder([]bool) table.Decoder { return &gridDecoder{r: r} }

type gridDecoder struct {
	r *gridReader
	b table.Batch
}

func (d *gridDecoder) Decode() (*table.Batch, error) { return &d.b, nil }

func (d *gridDecoder) Claim() error {
	d.b = table.Batch{Name: "runs", Columns: make([]table.Vector, len(d.r.grid[0]))}
	for range 3 {
		cells, err := d.r.Next()
		if err != nil && d.b.Rows == nil {
			return err
		} else if err != nil {
			break
		}
		d.b.Rows = append(d.b.Rows, int64(d.r.row+1))
		if d.r.weight > 0 {
			d.b.Weights = append(d.b.Weights, d.r.weight)
		}
		for c, cell := range cells {
			d.b.Columns[c].Append(cell)
		}
	}
	return nil
}

// lines is a writer of rows, as gridOf reads them.
type lines []string

func (l *lines) Close() error { return nil }
func (l *lines) Write(row []table.Cell) error {
	cells := make([]string, len(row))
	for i, c := range row {
		cells[i] = string(c.Text)
	}
	*l = append(*l, strings.Join(cells, "|"))
	return nil
}

// skipping returns the options that leave bad rows out.
func skipping() store.Options {
	var o store.Options
	o.SkipBadRows = true
	o.MaxBadShare = "100%"
	return o
}

func copyAll(t *testing.T, g grid, w *model.Workflow, need store.Need, o store.Options) (lines, *store.Facts, error) {
	var out lines
	view := &store.Projection{Workflow: w, View: cases.Proved(w, w.Set(), model.Future), Need: need, Options: o}
	facts, err := Project(t.Context(), g, view, func(store.Header) (table.Writer, error) { return &out, nil })
	return out, facts, err
}

// secret is a workflow of one private step from x to y.
func secret(t *testing.T, data string) *model.Workflow {
	return cases.Parse(t, "gamma: 2\ndata: {"+data+"}\nsteps: {p: {visibility: private, inputs: [x], outputs: [y]}}")
}

func TestCells(t *testing.T) {
	for _, c := range []struct {
		name, data, runs string
		decimal          string
		want             string // the view, or after ! a part of the error
	}{
		{
			name: "letter case", data: "y: {values: [North, South]}",
			runs: " X |Y / 1|NORTH / 1|north / 2|South",
			want: "1|North / 1|North / 2|South",
		},
		{
			name: "cases listed apart", data: "y: {values: [mb, MB]}",
			runs: "x|y / 1|mb / 2|MB",
			want: "1|mb / 2|MB",
		},
		{name: "a third case", data: "y: {values: [mb, MB]}", runs: "x|y / 1|Mb", want: "!outside its domain"},
		{
			name: "truth", data: "y: {values: [true, false]}",
			runs: "x|y / 1|TRUE / 1|yes / 2|0",
			want: "1|true / 1|true / 2|false",
		},
		{
			name: "numbers", data: "y: {range: [-5, 2000], step: 0.5}",
			runs: "x|y / 1|1.50 / 1|15e-1 / 1|1,5 / 2|1 234 / 3|(5)",
			want: "1|1.5 / 1|1.5 / 1|1.5 / 2|1234 / 3|-5",
		},
		{name: "settled by the domain", data: "y: {range: [0, 2000]}", runs: "x|y / 1|1,234", want: "1|1234"},
		{
			name: "unsettled number", data: "y: {range: [0, 2000], step: 0.001}",
			runs: "x|y / 1|2 / 2|1,234",
			want: "!--decimal",
		},
		{
			name: "settled number", data: "y: {range: [0, 2000], step: 0.001}",
			runs: "x|y / 1|1,234", decimal: "comma",
			want: "1|1.234",
		},
		{
			name: "declared with a comma", data: `y: {values: ["1,5", 2]}`,
			runs: "x|y / 1|1.5 / 1|1,5",
			want: "1|1,5 / 1|1,5",
		},
		{
			name: "missing", data: "y: {range: [0, 9], nullable: true}",
			runs: "x|y / 1|NA / 1|",
			want: "1| / 1|",
		},
		{name: "off the grid", data: "y: {range: [0, 9], step: 2}", runs: "x|y / 1|3", want: "!finer step"},
		{name: "unit", data: "y: {range: [0, 9]}", runs: "x|y / 1|3 kg", want: "!text in place of a number"},
		{
			name: "dates", data: "y: {values: [2024-01-31, 2024-02-01]}",
			runs: "x|y / 1|31 Jan 2024 / 2|01/02/2024",
			want: "1|2024-01-31 / 2|2024-02-01",
		},
		{
			name: "unsettled date", data: "y: {values: [2024-01-02, 2024-02-01]}",
			runs: "x|y / 1|2024-01-02 / 2|01/02/2024",
			want: "!--dates",
		},
		{
			name: "undeclared cells stay",
			runs: "x|y / 007|Mixed  Case / 7|1,234",
			want: "007|Mixed  Case / 7|1,234",
		},
		{
			name: "too many for the size", data: "y: {size: 2}",
			runs: "x|y / 1|a / 2|b / 3|c",
			want: "!more distinct values than its size",
		},

		{name: "missing column", runs: "x|yy / 1|2", want: `!there is no column "y"`},
		{name: "column twice", runs: "x|y|y / 1|2|3", want: "!columns 2 and 3 both answer"},
		{name: "column twice, in other cases", runs: "x|Y|Y  / 1|2|3", want: "!columns 2 and 3 both answer"},
		{name: "unnamed columns", runs: "z|y|z|x / 0|1|2|3", want: "1|3"},
		{name: "header again", runs: "x|y / 1|2 / \ufeffX|y / 3|4", want: "1|2 / 3|4"},
		{
			name: "header again, with a domain", data: "y: {range: [0, 9]}",
			runs: "x|y / 1|2 / x|y",
			want: "1|2",
		},
		{name: "header in another order", runs: "x|y / 1|2 / y|x / 3|4", want: "!in another order"},
		{
			name: "header with another column",
			runs: "x|y|z / 1|2|3 / x|w|y / 3|4|5",
			want: "!with other columns",
		},
		{name: "names as values", data: "y: {values: [x, y]}", runs: "x|y / x|y / y|x", want: "x|y / y|x"},
	} {
		t.Run(c.name, func(t *testing.T) {
			o := skipping()
			o.Decimal = c.decimal
			view, _, err := copyAll(t, gridOf(c.runs), secret(t, c.data), store.Need{}, o)
			part, fails := strings.CutPrefix(c.want, "!")
			if fails && err != nil && strings.Contains(err.Error(), part) {
				return
			}
			got := strings.Join(view, " / ")
			if err != nil || got != c.want {
				t.Errorf("got %q, %v; want %q", got, err, c.want)
			}
		})
	}
}

func TestSpellingsCountOnce(t *testing.T) {
	w := secret(t, "")
	y, _ := w.Item("y")
	for cells, want := range map[string]value.Count{
		"1|1.0|1e0|+1| 1":                           1,
		"true|TRUE|True|yes":                        1,
		"high|High|HIGH |very  high|Very High":      2,
		"café|cafe\u0301|CAFÉ":                      1,
		"1234.5|1,234.5|1.234,5|1 234,5":            1,
		"1234|1,234|$1234":                          1,
		"12.5|12,5":                                 1,
		"2024-01-31|31 Jan 2024|1/31/2024":          1,
		"2024-02-01|01/02/2024|2024-02-01 00:00:00": 1,
		"01/02/2024|1/2/2024|02/01/2024":            2,
		"|NA|n/a|NULL|NaN":                          1,
		"0.3|0.30000000000000004":                   1,
		"7|007|8|a|b":                               5,
	} {
		g := grid{{"x", "y"}}
		for i, cell := range strings.Split(cells, "|") {
			g = append(g, []string{fmt.Sprint(i), cell})
		}
		facts, err := Rows(t.Context(), g, w, store.Need{Count: []int{y}}, store.Options{})
		if err != nil {
			t.Errorf("%q: %v", cells, err)
		} else if facts.Seen[y] != want {
			t.Errorf("%q counts as %v, want %v", cells, facts.Seen[y], want)
		}
	}
	_, err := Rows(t.Context(), gridOf("x|y / 1|12.5 / 2|12,5"), w, store.Need{Runs: true}, store.Options{})
	const want = `runs:3: column "y" has a value here that another row may spell differently`
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("the runs were kept with two spellings of one value: %v", err)
	}
}

const doubling = `
gamma: 2
data: {y: {range: [0, 900]}}
steps:
  p: {visibility: private, inputs: [x], outputs: [y]}
  double: {visibility: public, inputs: [y, k], outputs: [z], expr: {z: y * k}}`

func TestBadRowsAreGroupedByCause(t *testing.T) {
	w := cases.Parse(t, doubling)
	g := gridOf("x|y|k|z / ann|111|2|222 / ann|112|2|224 / bob|999|2|1998 / cy|998|2|1996 / " +
		"di|997|2|1994 / ed|113|2|777 / flo|114|two|228 / ed|115|2|230")
	_, err := Rows(t.Context(), g, w, store.Need{}, store.Options{})
	var got []string
	for line := range strings.Lines(err.Error()) {
		if !strings.HasPrefix(line, "  hint: ") {
			got = append(got, line)
		}
	}
	want := `runs:4: column "y" is outside its domain in 3 rows: 4-6
runs:8: step "double" cannot compute column "z" from its inputs in row 8
runs:7: column "z" disagrees with the function of step "double" by up to 600 in row 7
runs:3: step "p" has two outputs ("y") for one input in row 3 (against row 2)
6 of 8 rows broke the model
`
	if strings.Join(got, "") != want {
		t.Errorf("got:\n%s\nwant:\n%s", strings.Join(got, ""), want)
	}

	var notices string
	o := skipping()
	o.Notice = func(m string) { notices += m + "\n" }
	view, facts, err := copyAll(t, g, w, store.Need{Runs: true, Sample: 9}, o)
	if err != nil || fmt.Sprint(view) != "[ann|111|2|222 ed|115|2|230]" ||
		facts.Skipped != 6 || facts.Runs.Len() != 2 || len(facts.Sample) != 2 {
		t.Errorf("skipping gives %v, %+v, %v", view, facts, err)
	}
	if !strings.HasPrefix(notices, "left out 6 rows") || !strings.Contains(notices, "3 rows: 4-6") {
		t.Errorf("the notices are %q", notices)
	}
}

func TestAllBadRowsAreListedOnRequest(t *testing.T) {
	g := grid{{"x", "y"}}
	for i := range 100 {
		g = append(g, []string{fmt.Sprint(i), fmt.Sprint(i % 2)})
	}
	for all, want := range map[bool]string{false: "39, 41 and 30 more", true: "97, 99, 101\n"} {
		_, err := Rows(t.Context(), g, secret(t, "y: {values: [0, 2]}"), store.Need{}, store.Options{AllBadRows: all})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPartCountsWeights(t *testing.T) {
	w := cases.Parse(t, doubling)
	r := &gridReader{grid: gridOf("x|y / a|1 / b|2 / a|3"), weight: 10}
	facts, problems, err := Part(t.Context(), r, w, cases.Set(t, w, "x", "y"), store.Need{}, store.Options{})
	if err != nil || facts.Rows != 20 || facts.Skipped != 10 || len(problems) != 1 || problems[0].Rows != 10 {
		t.Errorf("got %+v, %+v, %v", facts, problems, err)
	}
}

func TestSampleHasItemsThatNoRuleReads(t *testing.T) {
	g := gridOf("n|x|y / 1.0|a|b / two|c|d / 3|e|f")
	facts, err := Rows(t.Context(), g, secret(t, "n: {show: always}"), store.Need{Sample: 2}, store.Options{})
	if err != nil || fmt.Sprint(facts.Head) != "[[1 a b] [two c d]]" {
		t.Errorf("got %+v, %v", facts, err)
	}
}

func TestRedactedRuns(t *testing.T) {
	w := cases.Parse(t, doubling)
	facts, err := Rows(t.Context(), gridOf("x|y|k / a||2 / a||3"), w, store.Need{Redacted: true}, store.Options{})
	if err != nil || fmt.Sprint(w.Names(facts.Absent.List())) != "[y z]" {
		t.Errorf("got %+v, %v", facts, err)
	}
}

func TestCancelledPassIsAnError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	g := gridOf("x|y" + strings.Repeat(" / 1|2", 200))
	o := store.Options{Progress: func(string, int64, int64) { cancel() }}
	_, err := Rows(ctx, g, secret(t, ""), store.Need{}, o)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
