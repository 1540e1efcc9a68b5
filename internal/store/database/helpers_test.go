package database_test

import (
	"encoding/csv"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	_ "github.com/scrim/scrim/databases"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/servers"
)

const lending = `
version: 1
name: lending
gamma: 2
data:
  id:     {show: always}
  region: {values: [north, south]}
  score:  {range: [300, 850]}
steps:
  scorecard: {visibility: private, inputs: [region, age], outputs: [score]}
  banding:   {visibility: public, inputs: [score], outputs: [grade], expr: {grade: 'score >= 700 ? "A" : "B"'}}
`

// loans is stored in the order of the score, which a view must not pass on.
const loans = `id,region,age,score,grade,note
3,north,20,411,B,x
1,south,20,522,B,y
4,north,30,733,A,z
2,south,30,844,A,z
`

const loansView = "id,region,age,grade\n1,south,20,B\n2,south,30,A\n3,north,20,B\n4,north,30,A\n"

func rowsOf(t *testing.T, text string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	ok(t, err)
	return rows
}

func csvFile(t *testing.T, rows [][]string) string {
	t.Helper()
	var text strings.Builder
	ok(t, csv.NewWriter(&text).WriteAll(rows))
	path := filepath.Join(t.TempDir(), "runs.csv")
	ok(t, os.WriteFile(path, []byte(strings.ReplaceAll(text.String(), servers.Null, "")), 0o600))
	return path
}

func ok(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func refused(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Fatalf("got %v, want an error with %q", err, want)
	}
}

func openRuns(t *testing.T, location string, o store.Options) store.Source {
	t.Helper()
	src, err := store.Open(t.Context(), []string{location}, o)
	ok(t, err)
	t.Cleanup(func() { src.Close() })
	return src
}

func checkRuns(t *testing.T, location string, w *model.Workflow) error {
	_, err := openRuns(t, location, store.Options{}).Check(t.Context(), w, store.Need{})
	return err
}

// contents returns a table or a view as lines of cells with commas between.
func contents(t *testing.T, location string) (string, error) {
	r, err := openRuns(t, location, store.Options{}).(store.Tabular).Rows(t.Context())
	if err != nil {
		return "", err
	}
	defer r.Close()
	var line []string
	for _, c := range r.Columns() {
		line = append(line, c.Name)
	}
	var text strings.Builder
	for {
		text.WriteString(strings.Join(line, ",") + "\n")
		cells, err := r.Next()
		if err == io.EOF {
			return text.String(), nil
		} else if err != nil {
			return "", err
		}
		for i, cell := range cells {
			line[i] = string(cell.Text)
		}
	}
}

func holds(t *testing.T, location, want string) {
	t.Helper()
	got, err := contents(t, location)
	ok(t, err)
	if got != want {
		t.Fatalf("got\n%swant\n%s", got, want)
	}
}

// publication is the arguments of one publish, for a test to vary.
type publication struct {
	t    *testing.T
	w    *model.Workflow
	runs string
	out  store.Output
	o    store.Options
}

// loansIn loads the loans, and returns their publication as the view "shown".
func loansIn(t *testing.T, db *servers.Database) publication {
	db.Load("runs", rowsOf(t, loans))
	return newPublication(t, db, lending, "score")
}

func newPublication(t *testing.T, db *servers.Database, yaml string, hidden ...string) publication {
	w := cases.Parse(t, yaml)
	return publication{t: t, w: w, runs: db.URL("table", "runs"), out: store.Output{
		Location: db.URL("view", "shown"), Certificate: filepath.Join(t.TempDir(), "cert.json"),
		View: cases.Proved(w, cases.Set(t, w, hidden...), model.Future),
	}}
}

func (p publication) stage() (store.Staged, error) {
	return store.Stage(p.t.Context(), openRuns(p.t, p.runs, p.o), p.w, store.Need{}, p.out, p.o)
}

func (p publication) publish() (*certificate.Certificate, error) {
	staged, err := p.stage()
	if err != nil {
		return nil, err
	}
	defer staged.Discard()
	cert := &certificate.Certificate{Version: 1, Scope: p.out.View.Scope(), View: staged.View()}
	_, err = staged.Commit(p.t.Context(), cert.Encode())
	return cert, err
}

func (p publication) must() *certificate.Certificate {
	p.t.Helper()
	cert, err := p.publish()
	ok(p.t, err)
	return cert
}

func (p publication) refused(want string) {
	p.t.Helper()
	_, err := p.publish()
	refused(p.t, err, want)
}

func (p publication) verify(cert *certificate.Certificate) error {
	view, err := store.OpenPublished(p.t.Context(), p.out.Location, p.o)
	ok(p.t, err)
	defer view.Close()
	return view.Verify(p.t.Context(), p.w, p.out.View.Hidden(), cert)
}

// skipping returns the options that leave out bad rows.
func skipping() store.Options {
	var o store.Options
	o.SkipBadRows = true
	o.MaxBadShare = "50%"
	return o
}
