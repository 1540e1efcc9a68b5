package database

import (
	"context"
	"fmt"
	"strings"

	"github.com/scrim/scrim/internal/fault"
	"github.com/scrim/scrim/internal/source"
	"github.com/scrim/scrim/internal/workflow"
)

// Script returns, as SQL with comments, the statements that checking src would
// run, and those that publishing to out would if it is not nil. It looks names up
// in the server's catalogue, and runs none of them.
func Script(ctx context.Context, src source.Source, w *workflow.Workflow, need source.Need, out *source.Output) (string, error) {
	r, ok := src.(*runs)
	if !ok {
		return "", fault.New("the runs are not in a database").Hint("pass --runs with a postgres:// or clickhouse:// URL")
	}
	p, err := r.begin(ctx, w, nil)
	if err != nil {
		return "", err
	}
	defer p.Close()

	var script strings.Builder
	// A comment holds no name, as a line break in one would end it.
	section := func(comment string, statements ...string) {
		if len(statements) > 0 {
			fmt.Fprintf(&script, "-- %s\n%s;\n\n", comment, strings.Join(statements, ";\n"))
		}
	}
	section("One snapshot for all that is read.", p.Begin()...)
	section("The rows that each answer must account for.", p.countQuery())
	sets, pools := p.parts(need)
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
		section("The distinct inputs and outputs of each step, and the values of each other item with a domain.", queries...)
	}
	if need.Sample > 0 {
		section("The first rows, to look for leaks that lie outside the model.", p.sampleQuery(need.Sample))
	}
	if out != nil && !source.IsURL(out.Location) {
		section("The rows. Scrim checks each, and writes its visible cells to the file.", p.Whole(p.fileQuery(out.Hidden)))
	}
	if p.at.engine.Snapshot {
		section("Nothing has been written.", "ROLLBACK")
	}
	if out != nil && source.IsURL(out.Location) {
		at, name, err := r.viewTarget(*out)
		if err != nil {
			return "", err
		}
		v, err := p.newView(at, name, *out)
		if err != nil {
			return "", err
		}
		c, err := v.preview(ctx)
		if err != nil {
			return "", err
		}
		if len(c.statements) == 0 {
			script.WriteString("-- The view is there as it should be, and is left alone.\n\n")
		}
		section("The view, made only once the checks and the proof have passed.", c.statements...)
	}
	return strings.TrimSuffix(script.String(), "\n"), nil
}
