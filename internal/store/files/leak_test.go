package files

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/validate"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/testkit/cases"
)

// With no domain and no function, only the shape of the rows can show damage.
const freeText = `
gamma: 2
data: {a: {show: always}, b: {show: always}}
steps: {p: {visibility: private, inputs: [id], outputs: [hidden]}}`

// damage does to a file what hands and careless exporters do.
func damage(r *rand.Rand, rows [][]string, delimiter string) string {
	row := func() int { return r.IntN(len(rows)) }
	i, j, c, d := row(), row(), r.IntN(len(rows[0])), r.IntN(len(rows[0]))
	switch r.IntN(10) {
	case 0:
		rows[i][c] = `"` + rows[i][c]
	case 1:
		rows[i][c] += `"`
	case 2, 3:
		rows[i][c] = `"` + rows[i][c]
		rows[j][c] += `"`
	case 4:
		rows[i][c] = `"` + rows[i][c]
		rows[j][d] += `"`
	case 5:
		rows[i] = slices.Delete(rows[i], c, c+1)
	case 6:
		rows[i][c] += delimiter + "more"
	case 7:
		rows[i][c] += "\nmore"
	case 8: // a second file joined on, with two columns swapped
		for _, row := range slices.Clone(rows) {
			row = slices.Clone(row)
			row[c], row[d] = row[d], row[c]
			rows = append(rows, row)
		}
	case 9: // a name twice, or one too few
		rows[0][c] = rows[0][d]
		if c == d {
			rows[0] = slices.Delete(rows[0], c, c+1)
		}
	}
	var file strings.Builder
	end := []string{"\n", "\r\n", strings.TrimSpace(delimiter) + "\n"}[r.IntN(3)]
	for _, row := range rows {
		file.WriteString(strings.Join(row, delimiter) + end)
	}
	return file.String()
}

func TestDamageNeverShowsAHiddenCell(t *testing.T) {
	w, r := cases.Parse(t, freeText), rand.New(rand.NewPCG(1, 1))
	format, err := table.Named("csv")
	must(t, err)
	published := 0
	for range 6000 {
		header := []string{"id", "a", "b", "hidden", "unnamed"}
		r.Shuffle(len(header), func(i, j int) { header[i], header[j] = header[j], header[i] })
		rows := [][]string{header}
		for i := range 1 + r.IntN(6) {
			cells := map[string]string{
				"id": fmt.Sprint("r", i), "a": "some text", "b": []string{"", "x", `"y"`}[r.IntN(3)],
				"hidden": "SECRET", "unnamed": "SECRET",
			}
			row := make([]string, len(header))
			for c, name := range header {
				row[c] = cells[name]
			}
			rows = append(rows, row)
		}
		file := damage(r, rows, []string{",", ", ", ";", "\t"}[r.IntN(4)])

		var said strings.Builder
		var o store.Options
		o.SkipBadRows = true
		o.MaxBadShare = "100%"
		o.Expect = []string{"id", "a", "b", "hidden"}
		o.Notice = func(m string) { said.WriteString(m) }
		runs := validate.TableFunc(func(ctx context.Context) (table.Reader, error) {
			return format.Open(ctx, table.Input{Name: "runs.csv", Stream: strings.NewReader(file)}, o.Options)
		})
		var view strings.Builder
		proved := cases.Proved(w, cases.Set(t, w, "hidden"), model.Future)
		projection := &store.Projection{Workflow: w, View: proved, Options: o}
		facts, err := validate.Project(t.Context(), runs, projection, func(header store.Header) (table.Writer, error) {
			return format.Create(t.Context(), &view, header.Columns, o.Options)
		})
		if err != nil {
			said.WriteString(err.Error())
		} else {
			published++
			fmt.Fprintln(&said, facts.Unnamed, &view)
		}
		if strings.Contains(said.String(), "SECRET") {
			t.Fatalf("the file\n%s\ngives\n%s", file, &said)
		}
	}
	if published < 2000 {
		t.Errorf("only %d files were published", published)
	}
}
