package database

import (
	"context"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
)

// Section is some statements with one purpose.
type Section struct {
	Purpose    string   `json:"purpose"` // it holds no name, so it is safe in a comment
	Statements []string `json:"statements"`
}

// Script returns the statements that checking src would
// run, and those that publishing to out would if it is not nil. It looks names up
// in the server's catalogue, and runs none of them.
func Script(
	ctx context.Context, src store.Source, w *model.Workflow, need store.Need, out *store.Output,
) ([]Section, error) {
	r, ok := src.(*runs)
	if !ok {
		return nil, diag.New("the runs are not in a database")
	}
	p, err := r.begin(ctx, w, nil)
	if err != nil {
		return nil, err
	}
	defer p.Close()

	var script []Section
	section := func(purpose string, statements ...string) {
		if len(statements) > 0 {
			script = append(script, Section{Purpose: purpose, Statements: statements})
		}
	}
	settings := p.Settings()
	if settings != "" {
		section("No partial answers, and small blocks. Scrim sends these with each query, as its SETTINGS.",
			"SET "+settings)
	}
	section("One snapshot for all that is read.", p.Begin()...)
	section("The rows that each answer must account for.", p.countQuery())
	sets, pools := p.parts(need)
	if out != nil && !store.IsURL(out.Location) {
		// A file's rows are checked as they come. Groups serve only a plan that rests on the runs.
		need.Sample = 0
		if !need.Runs && len(need.Count) == 0 {
			sets, pools = nil, nil
		}
	}
	var places, queries []string
	for _, shared := range pools {
		for _, items := range shared.places {
			places = append(places, p.groupQuery(p.columns(items)))
		}
	}
	for _, items := range sets {
		queries = append(queries, p.groupQuery(p.columns(items)))
	}
	section("The inputs and outputs in each place of a function that several steps run.", places...)
	if need.Runs {
		section("The distinct runs.", queries...)
	} else {
		section("The distinct inputs and outputs of each step, and the values of each other item with a domain.",
			queries...)
	}
	if p.o.SkipBadRows && !need.Runs {
		section("The distinct runs, to find the rows to leave out.", p.groupQuery(p.columns(p.checked(need))))
	}
	if need.Sample > 0 {
		section("The first rows, to look for leaks that lie outside the model.", p.headQuery(need.Sample))
		section("If there are more, as many from the whole table. This is for a table with 100 times as many.",
			p.sampleQuery(100))
	}
	if out != nil && !store.IsURL(out.Location) {
		section("The rows. Scrim checks each, and writes its visible cells to the file.",
			p.fileQuery(out.View.Hidden()))
	}
	if p.at.engine.Snapshot {
		section("Nothing has been written.", "ROLLBACK")
	}
	if out != nil && store.IsURL(out.Location) {
		at, name, err := r.viewTarget(*out)
		if err != nil {
			return nil, err
		}
		v, err := p.newView(at, name, *out)
		if err != nil {
			return nil, err
		}
		c, err := v.preview(ctx)
		if err != nil {
			return nil, err
		}
		if len(c.statements) == 0 {
			script = append(script, Section{
				Purpose:    "The view is there as it should be, and is left alone.",
				Statements: []string{},
			})
		}
		section("The view, made only once the checks and the proof have passed.", c.statements...)
	}
	return script, nil
}
