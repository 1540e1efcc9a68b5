package database

import (
	"cmp"
	"context"

	"github.com/scrim/scrim/internal/check"
	"github.com/scrim/scrim/internal/fault"
	"github.com/scrim/scrim/internal/source"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/workflow"
)

// Every URL is claimed, known or not: an error about a missing file would
// repeat it, password and all.
func init() {
	source.Register(source.Kind{Claims: source.IsURL, Open: openRuns, OpenPublished: openPublished, Export: refuseForeignRuns})
}

// runs is a table of runs. Each pass over it has a connection of its own, so
// that no transaction stays open while a view is being planned.
type runs struct {
	at   *Location
	name Name
	o    source.Options
}

func openRuns(_ context.Context, locations []string, o source.Options) (source.Source, error) {
	at, err := parseLocation(locations[0])
	if err != nil {
		return nil, err
	}
	named := cmp.Or(o.Table, at.table, at.view)
	if named == "" {
		return nil, at.Place.Errorf("the URL names no table").Hint("end it with ?table=NAME")
	}
	name, err := at.name(named)
	if err != nil {
		return nil, err
	}
	return &runs{at: at, name: name, o: o}, nil
}

func refuseForeignRuns(_ context.Context, from source.Source, _ *workflow.Workflow, _ source.Need, out source.Output, _ source.Options) (source.Staged, error) {
	if _, ours := from.(*runs); ours || !source.IsURL(out.Location) {
		return nil, nil
	}
	return nil, fault.Place{File: source.Display(out.Location)}.Errorf("a view can be made only in the database that holds the runs").
		Hint("publish a file and load that, or load the runs and pass their URL as --runs")
}

func (r *runs) Paths() []string { return nil }
func (r *runs) Close() error    { return nil }

func (r *runs) Rows(ctx context.Context) (table.Reader, error) {
	s, err := open(ctx, r.at, r.name)
	if err != nil {
		return nil, err
	}
	return s.handOver(ctx, s.rowQuery(s.relation.Columns, nil), s.relation.Columns, false)
}

// begin starts a pass. The items in optional may lack a column.
func (r *runs) begin(ctx context.Context, w *workflow.Workflow, optional workflow.Set) (*pass, error) {
	s, err := open(ctx, r.at, r.name)
	if err != nil {
		return nil, err
	}
	p, err := newPass(s, w, optional, r.o)
	if err != nil {
		s.Close()
	}
	return p, err
}

func (r *runs) Check(ctx context.Context, w *workflow.Workflow, need source.Need) (*source.Facts, error) {
	if need.Redacted {
		return r.checkRedacted(ctx, w, need)
	}
	p, err := r.begin(ctx, w, nil)
	if err != nil {
		return nil, err
	}
	defer p.Close()
	return p.check(ctx, need)
}

// checkRedacted leaves it to the checker to find the columns that are blank
// throughout, for which it reads the groups twice.
func (r *runs) checkRedacted(ctx context.Context, w *workflow.Workflow, need source.Need) (*source.Facts, error) {
	var binding *check.Binding
	need.Sample = 0
	facts, err := check.Rows(ctx, check.TableFunc(func(ctx context.Context) (table.Reader, error) {
		p, err := r.begin(ctx, w, w.Set().Complement())
		if err != nil {
			return nil, err
		}
		binding = p.binding
		columns := p.columns(p.checked(need))
		return p.handOver(ctx, p.groupQuery(columns), columns, true)
	}), w, need, r.o)
	if err != nil {
		return nil, err
	}
	facts.Reordered = true
	facts.Order, facts.Unnamed = binding.Order, binding.Unnamed
	for _, it := range binding.Order {
		if !isChecked(w, it, need) {
			facts.Absent[it] = false // it was not read
		}
	}
	return facts, nil
}

func (r *runs) Stage(ctx context.Context, w *workflow.Workflow, need source.Need, out source.Output) (source.Staged, error) {
	if source.IsURL(out.Location) {
		return r.stageView(ctx, w, need, out)
	}
	return r.stageFile(ctx, w, need, out)
}
