package provenance

import (
	"context"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/provenance/record"
	"github.com/scrim/scrim/internal/store/validate"
)

func init() {
	store.Register(store.Kind{Claims: Claims, Open: open, OpenPublished: openPublished, Sink: newSink})
}

// packages is provenance as a source of runs.
type packages struct {
	*collection
	options store.Options
}

func open(ctx context.Context, locations []string, o store.Options) (store.Source, error) {
	c, err := load(ctx, locations, o.Progress)
	if err != nil {
		return nil, err
	}
	if c.format.Info().Definition {
		return nil, c.units[0].place().Errorf("%s defines a workflow, and has no runs", c.format.Info().Title).
			Hint("point runs: at the crates or bags of its runs")
	}
	return &packages{collection: c, options: o}, nil
}

func (p *packages) Paths() []string    { return p.paths() }
func (p *packages) Close() error       { return nil }
func (p *packages) progress() Progress { return p.options.Progress }

// Project passes the runs on as the rows of a table.
func (p *packages) Project(ctx context.Context, view *store.Projection, create store.Create) (*store.Facts, error) {
	defer p.close()
	if p.Events != nil {
		return nil, diag.New("OpenLineage events hold no rows, so they cannot be published as a table").
			Hint("give -o a folder, or a name that ends in .jsonl")
	}
	admitted, err := p.admit(ctx, view)
	if err != nil {
		return nil, err
	}
	if err := newCredentialCheck(view.Options).cells(admitted); err != nil {
		return nil, err
	}
	hidden, err := p.secrets(ctx, admitted)
	if err != nil {
		return nil, err
	}
	if err := hidden.scanCells(); err != nil {
		return nil, err
	}
	return validate.Project(ctx, admitted.rows, view, create)
}

// admitted is runs that obey their workflow, with a view that may be made of them.
type admitted struct {
	*binding
	view  record.View
	facts *store.Facts
	// published is the runs to redact: those recorded, or copies of them that were respelt.
	published []*record.Run
}

// admit makes every check that comes before anything is written.
func (p *packages) admit(ctx context.Context, projection *store.Projection) (*admitted, error) {
	b, err := p.bind(projection.Workflow)
	if err != nil {
		return nil, err
	}
	facts, err := p.check(ctx, b, projection.Need)
	if err != nil {
		return nil, err
	}
	view := b.view(projection.Shows().Complement())
	view.FalseAlarms = projection.Options.Packages.FalseAlarms
	if err := b.checkView(view, projection.View); err != nil {
		return nil, err
	}
	return &admitted{binding: b, view: view, facts: facts, published: b.Runs}, nil
}

func (p *packages) Check(ctx context.Context, w *model.Workflow, need store.Need) (*store.Facts, error) {
	b, err := p.bind(w)
	if err != nil {
		return nil, err
	}
	return p.check(ctx, b, need)
}

// check holds the runs against the workflow.
func (p *packages) check(ctx context.Context, b *binding, need store.Need) (*store.Facts, error) {
	if p.Events != nil {
		return p.structure(b, need)
	}
	step := b.unpooled()
	if step != nil && need.Runs {
		return nil, step.Place.Errorf("the places of step %q have inputs that do not match port for port, so "+
			"its runs cannot be pooled", step.Name).
			Hint("use the future scope, in which the downstream rule protects it")
	}
	if !need.Redacted && b.redacted() {
		return nil, p.units[0].place().Errorf("this is a published view, in which some values are placeholders").
			Hint("give the packages that the engine wrote; to check a view, use scrim verify")
	}
	facts, err := validate.Rows(ctx, b.rows, b.w, need, p.options)
	if err == nil && facts.Skipped > 0 {
		err = diag.New("%d of the packages break the model, and packages cannot be skipped", facts.Skipped).
			Hint("leave them out of the runs")
	}
	return facts, err
}

// structure returns the facts of provenance that has no rows.
func (p *packages) structure(b *binding, need store.Need) (*store.Facts, error) {
	at := p.units[0].place()
	if need.Runs {
		return nil, at.Errorf("OpenLineage events hold no rows, and this needs the runs' values").
			Hint("use the future scope, or pass --runs with a table of the runs")
	}
	if len(need.Count) > 0 {
		return nil, at.Errorf("OpenLineage events hold no rows, so the values of %q cannot be counted",
			b.w.Items[need.Count[0]].Name).
			Hint("declare its domain with values, range or size")
	}
	found, err := validate.Bind(b.w, at.File, b.rows.columns, nil) // as with rows, every item must be there
	if err != nil {
		return nil, err
	}
	return &store.Facts{Order: found.Order, Unnamed: found.Unnamed, Absent: b.w.Set()}, nil
}

// redacted reports whether some value is a placeholder.
func (b *binding) redacted() bool {
	for _, r := range b.Runs {
		for _, v := range r.Values {
			if v.Kind == record.Hidden {
				return true
			}
		}
	}
	return false
}
