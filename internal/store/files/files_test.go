package files

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/spec"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/testkit/cases"
)

const (
	grading = `
gamma: 2
data: {score: {range: [0, 99]}}
steps:
  rate: {visibility: private, inputs: [name], outputs: [score]}
  band: {visibility: public, inputs: [score], outputs: [grade], expr: {grade: 'score > 49 ? "A" : "B"'}}`
	gradingRuns = "name,score,grade\nann,71,A\nbob,12,B\n"
	gradingView = "name,grade\nann,A\nbob,B\n"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func fails(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

func put(t testing.TB, path, content string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, os.WriteFile(path, []byte(content), 0o644))
}

func get(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func packed(t testing.TB, extension, content string) string {
	var out bytes.Buffer
	w, err := compress(&out, extension)
	must(t, err)
	_, err = io.WriteString(w, content)
	must(t, errors.Join(err, w.Close()))
	return out.String()
}

// job publishes and verifies in a folder of its own.
type job struct {
	*testing.T
	w       *model.Workflow
	hidden  model.Set
	o       store.Options
	notices string
	cert    certificate.Certificate
}

func newJob(t *testing.T, yaml string, hidden ...string) *job {
	t.Chdir(t.TempDir())
	j := &job{T: t, w: cases.Parse(t, yaml)}
	j.hidden, j.o.Notice = cases.Set(t, j.w, hidden...), func(m string) { j.notices += m + "\n" }
	return j
}

func (j *job) publish(out string, locations ...string) error {
	src, err := store.Open(j.Context(), locations, j.o)
	if err != nil {
		return err
	}
	defer src.Close()
	to := store.Output{Location: out, View: cases.Proved(j.w, j.hidden, model.Future), Force: true}
	staged, err := store.Stage(j.Context(), src, j.w, store.Need{}, to, j.o)
	if err != nil {
		return err
	}
	defer staged.Discard()
	j.cert.View = staged.View()
	_, err = staged.Commit(j.Context(), j.cert.Encode())
	return err
}

func (j *job) verify(path string) error {
	p, err := store.OpenPublished(j.Context(), path, store.Options{})
	must(j, err)
	defer p.Close()
	return p.Verify(j.Context(), j.w, j.hidden, &j.cert)
}

// gives checks that some runs are published as a view, which then verifies.
func (j *job) gives(want string, locations ...string) {
	j.Helper()
	must(j, j.publish("view.csv", locations...))
	must(j, j.verify("view.csv"))
	got := get(j, "view.csv")
	if got != want {
		j.Errorf("%v gives %.300q, want %.300q", locations, got, want)
	}
}

func TestFormsOfOutput(t *testing.T) {
	j := newJob(t, grading, "score")
	put(t, "runs.csv", gradingRuns)
	tabbed := strings.ReplaceAll(gradingView, ",", "\t")
	for path, want := range map[string]string{
		"view": gradingView, "view.TSV": tabbed,
		"view.csv.gz": packed(t, ".gz", gradingView), "view.tsv.zst": packed(t, ".zst", tabbed),
	} {
		must(t, j.publish(path, "runs.csv"))
		must(t, j.verify(path))
		got := get(t, path)
		if got != want {
			t.Errorf("%s has %q, want %q", path, got, want)
		}
	}
	fails(t, j.publish("view.doc", "runs.csv"), "--out-format")
}

func TestNoRowsAndNoColumns(t *testing.T) {
	j := newJob(t, grading, "score")
	put(t, "runs.csv", "name,score,grade")
	j.gives("name,grade\n", "runs.csv")
	put(t, "runs.csv", gradingRuns)
	j.hidden = j.w.Set().Complement()
	j.gives("\n\n\n", "runs.csv")
}

func TestCompressedRuns(t *testing.T) {
	j := newJob(t, grading, "score")
	for _, extension := range []string{".gz", ".zst"} {
		whole := packed(t, extension, gradingRuns[:20]) + packed(t, extension, gradingRuns[20:])
		put(t, "runs", whole)
		j.gives(gradingView, "runs")
		for _, n := range []int{5, len(whole) - 3, len(whole) - 12} {
			put(t, "runs", whole[:n])
			fails(t, j.publish("view.csv", "runs"), "damaged or cut short")
		}
	}
}

func TestExpansionIsLimited(t *testing.T) {
	bomb := strings.Repeat(packed(t, ".zst", strings.Repeat("\n", 4<<20)), 1000)
	plain, done, err := decompress(&stream{ctx: t.Context(), r: strings.NewReader(bomb)})
	must(t, err)
	defer done()
	n, err := io.Copy(io.Discard, plain)
	fails(t, err, "expands past the limit")
	if n > freeExpansion+1<<20 {
		t.Errorf("it expanded to %d bytes first", n)
	}
}

func TestStandardStreams(t *testing.T) {
	j := newJob(t, grading, "score")
	in, feed, err := os.Pipe()
	must(t, err)
	out, err := os.Create("stdout")
	must(t, err)
	defer func(stdin, stdout *os.File) {
		os.Stdin, os.Stdout = stdin, stdout
		in.Close()
		out.Close()
	}(os.Stdin, os.Stdout)
	os.Stdin, os.Stdout = in, out
	_, err = feed.WriteString(packed(t, ".gz", gradingRuns))
	must(t, errors.Join(err, feed.Close()))

	src, err := store.Open(t.Context(), []string{"-"}, j.o)
	must(t, err)
	defer src.Close()
	_, err = src.Check(t.Context(), j.w, store.Need{})
	must(t, err)
	to := store.Output{Location: "-", Certificate: "cert", View: cases.Proved(j.w, j.hidden, model.Future)}
	staged, err := store.Stage(t.Context(), src, j.w, store.Need{}, to, j.o)
	must(t, err)
	defer staged.Discard()
	early := get(t, "stdout")
	_, err = staged.Commit(t.Context(), []byte("proof"))
	must(t, err)
	if early != "" || get(t, "stdout") != gradingView || get(t, "cert") != "proof" {
		t.Errorf("got %q, then %q", early, get(t, "stdout"))
	}
}

func TestParts(t *testing.T) {
	j := newJob(t, grading, "score")
	put(t, "runs/part-0.csv", "")
	put(t, "runs/part-1.csv", "name,score,grade,extra\nann,71,A,x\n")
	put(t, "runs/part-2.tsv.gz", packed(t, ".gz", "Score\tGrade\tName\n12\tB\tbob\n"))
	put(t, "runs/part-3.csv", "grade,name,score\n")
	for _, name := range []string{"_SUCCESS", ".part-1.csv.crc", "README.txt", "_temporary/part-9.csv"} {
		put(t, "runs/"+name, "not a table")
	}
	j.gives(gradingView, "runs")
	j.gives(gradingView, "runs/part-*")
	j.gives(gradingView, "runs/part-1.csv", "runs/part-2.tsv.gz", "./runs/part-1.csv")
	if !strings.Contains(j.notices, "README.txt") {
		t.Errorf("the notices are %q", j.notices)
	}
	fails(t, j.publish("view.csv", "runs/*.parquet"), "no file matches")
	fails(t, j.publish("runs/view.csv", "runs"), "inside the input")
	fails(t, j.publish("runs/part-view.csv", "runs/part-*"), "one of the input files")
	fails(t, j.publish("runs/part-1.csv", "runs/part-1.csv"), "overwrite the input")

	for content, want := range map[string]string{
		"name,score,grade\nann,72,A\n":         "part-1.csv:2)",
		"name,grade\ncy,A\n":                   `there is no column "score"`,
		"name,score,grade,name\ncy,71,A,71\n":  "not clear which column",
		"cy,71,A\n":                            `there is no column`,
		"name,score,grade\ncy,71,A\n\"di,12,B": "never closed",
	} {
		put(t, "runs/part-4.csv", content)
		fails(t, j.publish("new.csv", "runs"), want)
	}
	left, _ := filepath.Glob("*new*")
	if left != nil {
		t.Errorf("failures left %v", left)
	}
}

func TestShuffleAndEscapes(t *testing.T) {
	j := newJob(t, grading, "score")
	runs, escaped := "name,score,grade\n", "name,grade\n"
	for i := range 100 {
		runs, escaped = runs+fmt.Sprintf("=n%d,71,A\n", i), escaped+fmt.Sprintf("'=n%d,A\n", i)
	}
	put(t, "runs.csv", runs)
	j.gives(escaped, "runs.csv")
	if !strings.HasPrefix(j.notices, "100 cells") {
		t.Errorf("the notices are %q", j.notices)
	}
	j.o.Verbatim = true
	verbatim := strings.ReplaceAll(escaped, "'", "")
	j.gives(verbatim, "runs.csv")
	j.o.Shuffle = true
	must(t, j.publish("view.csv", "runs.csv"))
	must(t, j.verify("view.csv"))
	got := get(t, "view.csv")
	if got == verbatim || !slices.Equal(slices.Sorted(strings.Lines(got)), slices.Sorted(strings.Lines(verbatim))) {
		t.Errorf("shuffled: %q", got)
	}
}

// A forger can put any digest in a certificate, so the rest must hold by itself.
func TestVerifyRefusesOtherViews(t *testing.T) {
	j := newJob(t, grading, "score")
	put(t, "runs.csv", gradingRuns)
	j.gives(gradingView, "runs.csv")
	put(t, "view.csv", gradingView+"cy,A\n")
	fails(t, j.verify("view.csv"), "SHA-256 differs")
	for view, want := range map[string]string{
		gradingRuns:                          "must be hidden",
		"name,grade,x\nann,A,71\nbob,B,12\n": "does not name",
		"name\nann\nbob\n":                   `no column "grade"`,
		"grade,name\nA,ann\nB,bob\n":         "columns that its certificate lists",
		"71 12\n" + gradingView:              "none of the workflow's columns",
		"name,grade\nann,A,71\nbob,B\n":      "more cells",
		"name,grade\nann,71\nbob,B\n":        "outside its domain",
		"name,grade\nann,A\n":                "has 1 row",
	} {
		put(t, "view.csv", view)
		j.cert.View.SHA256 = fmt.Sprintf("%x", sha256.Sum256([]byte(view)))
		err := j.verify("view.csv")
		fails(t, err, want)
		if !errors.Is(err, diag.ErrUnsafe) {
			t.Errorf("%q is not called unsafe", view)
		}
	}
}

func TestMemoryDoesNotGrowWithRows(t *testing.T) {
	j := newJob(t, grading, "score")
	allocated := func(rows int) int64 {
		put(t, "runs.csv", gradingRuns+strings.Repeat("ann,71,A\n", rows))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		must(t, j.publish("view.csv", "runs.csv"))
		runtime.ReadMemStats(&after)
		return int64(after.TotalAlloc - before.TotalAlloc)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // each worker has buffers of its own
	few, many := allocated(200_000), allocated(2_000_000)
	if many > 3*few+1<<20 {
		t.Errorf("ten times the rows took %d bytes, against %d", many, few)
	}
}

func TestLookupTables(t *testing.T) {
	t.Chdir(t.TempDir())
	const yaml = `
gamma: 2
data: {zone: {values: [North, Süd], column: Sales Zone}}
steps:
  p: {visibility: private, inputs: [x], outputs: [zone]}
  price: {visibility: public, inputs: [zone], outputs: [rate], table: rates.csv}`
	load := func(file string, o table.Options) (*model.Workflow, error) {
		put(t, "rates.csv", file)
		return spec.Parse("w.yaml", []byte(yaml), spec.Options{ReadTable: LookupReader(t.Context(), o)})
	}
	for file, o := range map[string]table.Reading{
		// The format and the delimiter are for the runs alone.
		"zone,rate\nNorth,1200\nSüd,4.5\n":                                    {Format: "tsv", Delimiter: "|"},
		"\ufeffRates\r\n\r\nRATE;Sales Zone;\r\n1.200;north;\r\n4,5;SÜD;\r\n": {},
		"zone,note,rate\nNorth,,\"1,200.00\"\nS\xfcd,x,$4.5\n":                {Encoding: "cp1252"},
		"zone\trate\nNorth\t1,200\nSüd\t4.5\n":                                {Decimal: "point"},
		packed(t, ".gz", "zone,rate\nNorth,1200\nSüd,4.5\n"):                  {},
	} {
		w, err := load(file, table.Options{Reading: o})
		if err != nil {
			t.Errorf("%q: %v", file, err)
			continue
		}
		got := fmt.Sprint(w.Steps[1].Table.Rows)
		if got != "[[North 1200] [Süd 4.5]]" {
			t.Errorf("%q gives %s", file, got)
		}
	}
	for file, want := range map[string]string{
		"zone\trate\nNorth\t1,200\nSüd\t4.5\n": "--decimal",
		"zone,rate\nNorth,1\nS\xfcd,2\n":       "--encoding",
		"zone,rate\nNorth,1\nSüd,4,5\n":        "rates.csv:3: there are more cells",
		"zone,price\nNorth,1\n":                `no column "rate"`,
	} {
		_, err := load(file, table.Options{})
		fails(t, err, want)
	}
}
