package formats

import (
	"bytes"
	"database/sql"
	"fmt"
	"os"
	"testing"

	"github.com/scrim/scrim/internal/table/tabletest"
)

const oneOutput = `
gamma: 2
data: {y: {%s}}
steps: {p: {visibility: private, inputs: [id], outputs: [score, y]}}`

// SQLite does not hold a cell to its column's type, so a step can store one value in several ways there.
func TestSQLiteCellsOfOneValueAreOneInTheView(t *testing.T) {
	for _, c := range []struct {
		declared, domain string
		cells            []string // as SQL
	}{
		{declared: "DATE", cells: []string{"'2024-01-31'", "'31 Jan 2024'", "' 2024-01-31'"}},
		{declared: "DATE", domain: "values: [31 Jan 2024, 1 Feb 2024]", cells: []string{"'2024-01-31'", "'1/31/2024'"}},
		{declared: "TIMESTAMP", cells: []string{"'2024-01-31T10:00:00Z'", "' 2024-01-31T10:00:00Z'"}},
		{
			declared: "TIMESTAMP",
			domain:   "values: [2024-01-31, 2024-02-01]",
			cells:    []string{"'2024-01-31'", "'2024-01-31 00:00:00'", "'2024-01-31T00:00:00Z'"},
		},
		{declared: "BOOLEAN", domain: `values: ["yes", "no"]`, cells: []string{"1", "'yes'", "'TRUE'"}},
	} {
		r := newRelease(t, fmt.Sprintf(oneOutput, c.domain), "score")
		first := map[string][]byte{}
		for _, cell := range c.cells {
			db, err := sql.Open("sqlite", "runs.db")
			must(t, err)
			_, err = db.Exec(fmt.Sprintf("CREATE TABLE runs (id, score, y %s); INSERT INTO runs VALUES (1, 2, %s)",
				c.declared, cell))
			must(t, err)
			must(t, db.Close())
			for _, to := range append([]string{"csv"}, names...) {
				view := r.publish(t, "view."+to, "runs.db")
				if first[to] == nil {
					first[to] = view
				} else if !bytes.Equal(view, first[to]) {
					t.Errorf("%s {%s}: a view in %s tells %s from %s", c.declared, c.domain, to, cell, c.cells[0])
				}
			}
			must(t, os.Remove("runs.db"))
		}
	}
}

// The parts of a table may each store a timestamp in their own way.
func TestPartsStoreOneValueAlikeInTheView(t *testing.T) {
	r := newRelease(t, fmt.Sprintf(oneOutput, "values: [2024-01-31, 2024-02-01]"), "score")
	for i, cell := range []string{"Timestamp:2024-01-31T00:00:00", "Timestamp:2024-01-31T00:00:00Z"} {
		part := tabletest.New([]string{"id", "score", "y"}, []string{fmt.Sprint(i), "1", cell})
		put(t, fmt.Sprint(i, ".parquet"), tabletest.File(t, "parquet", part))
	}
	view := string(r.publish(t, "view.csv", "0.parquet", "1.parquet"))
	if view != "id,y\n0,2024-01-31\n1,2024-01-31\n" {
		t.Errorf("got %q", view)
	}
}
