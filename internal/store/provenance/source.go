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
	o store.Options
}

func open(ctx context.Context, locations []string, o store.Options) (store.Source, error) {
	c, err := load(ctx, locations, o.Progress)
	if err != nil {
		return nil, err
	}
	if c.format == cwlFormat {
		return nil, c.units[0].place().Errorf("a CWL file defines a workflow, and has no runs").Hint("point runs: at the crates or bags of its runs")
	}
	return &packages{c, o}, nil
}

func (p *packages) Paths() []string { return p.paths() }
func (p *packages) Close() error    { return nil }

func (p *packages) Check(ctx context.Context, w *model.Workflow, need store.Need) (*store.Facts, error) {
	b, err := p.bind(w)
	if err != nil {
		return nil, err
	}
	return p.check(ctx, b, need)
}

// check holds the runs against the workflow.
func (p *packages) check(ctx context.Context, b *binding, need store.Need) (*store.Facts, error) {
	if p.events != nil {
		return p.structure(b, need)
	}
	if step := b.unpooled(); step != nil && need.Runs {
		return nil, step.Place.Errorf("the places of step %q have inputs that do not match port for port, so its runs cannot be pooled", step.Name).
			Hint("use the future scope, in which the downstream rule protects it")
	}
	if !need.Redacted && b.redacted() {
		return nil, p.units[0].place().Errorf("this is a published view, in which some values are placeholders").
			Hint("give the packages that the engine wrote; to check a view, use scrim verify")
	}
	facts, err := validate.Rows(ctx, b.rows, b.w, need, p.o)
	if err == nil && facts.Skipped > 0 {
		err = diag.New("%d of the packages break the model, and packages cannot be skipped", facts.Skipped).Hint("leave them out of the runs")
	}
	return facts, err
}

// structure returns the facts of provenance that has no rows.
func (p *packages) structure(b *binding, need store.Need) (*store.Facts, error) {
	at := p.units[0].place()
	if need.Runs {
		return nil, at.Errorf("OpenLineage events hold no rows, and this needs the runs' values").Hint("use the future scope, or pass --runs with a table of the runs")
	}
	if len(need.Count) > 0 {
		return nil, at.Errorf("OpenLineage events hold no rows, so the values of %q cannot be counted", b.w.Items[need.Count[0]].Name).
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
