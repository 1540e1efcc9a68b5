package database

import (
	"cmp"
	"context"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/validate"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/typed"
)

// Every URL is claimed, known or not: an error about a missing file would
// repeat it, password and all.
func init() {
	store.Register(store.Kind{Claims: store.IsURL, Open: openRuns, OpenPublished: openPublished, Sink: newSink})
}

// runs is a table of runs. Each pass over it has a connection of its own, so
// that no transaction stays open while a view is being planned.
type runs struct {
	at   *Location
	name Name
	o    store.Options
}

func openRuns(_ context.Context, locations []string, o store.Options) (store.Source, error) {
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

func (r *runs) Paths() []string { return nil }
func (r *runs) Close() error    { return nil }

func (r *runs) Rows(ctx context.Context) (table.Reader, error) {
	s, err := open(ctx, r.at, r.name)
	if err != nil {
		return nil, err
	}
	return s.readAndClose(ctx, s.rowQuery(s.relation.Columns, nil), s.relation.Columns, false)
}

// begin starts a pass. The items in optional may lack a column.
func (r *runs) begin(ctx context.Context, w *model.Workflow, optional model.Set) (*pass, error) {
	s, err := open(ctx, r.at, r.name)
	if err != nil {
		return nil, err
	}
	s.marks = typed.NewMarks(r.o.Options)
	p, err := newPass(s, w, optional, r.o)
	if err != nil {
		s.Close()
	}
	return p, err
}

func (r *runs) Check(ctx context.Context, w *model.Workflow, need store.Need) (*store.Facts, error) {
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
func (r *runs) checkRedacted(ctx context.Context, w *model.Workflow, need store.Need) (*store.Facts, error) {
	var binding *validate.Binding
	var all []table.Column
	need.Sample = 0
	facts, err := validate.Rows(ctx, validate.TableFunc(func(ctx context.Context) (table.Reader, error) {
		p, err := r.begin(ctx, w, w.Set().Complement())
		if err != nil {
			return nil, err
		}
		binding = p.binding
		all = tableColumns(p.relation.Columns)
		columns := append(p.columns(p.checked(need)), p.bandColumns()...)
		return p.readAndClose(ctx, p.groupQuery(columns), columns, true)
	}), w, need, r.o)
	if err != nil {
		return nil, err
	}
	levels := slices.DeleteFunc(facts.Order, func(it int) bool { return w.Items[it].Band == nil })
	binding.BindLevels(w, all, levels)
	facts.Reordered = true
	facts.Order = binding.Order
	facts.Unnamed = binding.Unnamed
	for _, it := range binding.Order {
		if !isChecked(w, it, need) {
			facts.Absent[it] = false // it was not read
		}
	}
	return facts, nil
}

// bandColumns returns the columns in which a published view would have its bands.
func (p *pass) bandColumns() []Column {
	var columns []Column
	index := table.NewIndex(tableColumns(p.relation.Columns))
	for it := range p.w.Items {
		levels := p.w.Items[it].Levels
		if len(levels) == 0 {
			continue
		}
		for _, found := range index.Find(p.w.Items[levels[0]].Column) {
			if !slices.Contains(p.binding.Column, found) {
				columns = append(columns, p.relation.Columns[found])
			}
		}
	}
	return columns
}
