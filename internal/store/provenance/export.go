package provenance

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/provenance/record"
	"github.com/scrim/scrim/internal/table"
)

// exportFormat returns the provenance that a table is to be published as, or nothing.
func exportFormat(location, asked string) (format, error) {
	location = strings.ToLower(location)
	switch f := format(strings.ToLower(asked)); {
	case f == provFormat || f == crateFormat:
		return f, nil
	case f == bagFormat || f == lineageFormat:
		return "", diag.New("a table cannot be published as %s", f).Hint("pass --out-format %s or %s", crateFormat, provFormat)
	case f != "" || strings.Contains(location, "://"):
		return "", nil
	case strings.HasSuffix(location, ".provjson") || strings.HasSuffix(location, ".prov.json"):
		return provFormat, nil
	case strings.HasSuffix(location, ".crate.zip"):
		return crateFormat, nil
	}
	return "", nil
}

// newSink returns the sink for an output that is provenance, or nil.
func newSink(from store.Source, out store.Output, o store.Options) (store.Sink, error) {
	if p, ok := from.(*packages); ok {
		asTable, err := p.wantsTable(out.Location)
		if asTable || err != nil {
			return nil, err
		}
		return &redaction{packages: p, out: out}, nil
	}
	f, err := exportFormat(out.Location, o.OutFormat)
	if f == "" {
		return nil, err
	}
	return &export{format: f, out: out}, nil
}

// export is the sink that writes a table of runs as provenance.
type export struct {
	format format
	out    store.Output
}

func (x *export) Stage(ctx context.Context, p *store.Projection) (store.Staged, error) {
	w, o := p.Workflow, p.Options
	s, err := newStaged(ctx, x.format, x.out)
	if err != nil {
		return nil, err
	}
	e := &exporter{w: w}
	facts, err := p.Copy(ctx, func(header store.Header) (_ table.Writer, err error) {
		g, view := graphOf(w, header.Items)
		e.items, e.columns = header.Items, header.Columns
		e.out, err = newRunWriter(s, &sink{tree: s.tree}, g.Public(view), view)
		return e, err
	})
	if err == nil && facts.Rows == 0 {
		err = diag.New("there are no runs, and provenance without one would not say what the workflow is").Hint("publish a table")
	}
	if err != nil {
		s.Discard()
		return nil, err
	}
	s.finish(facts, table.Names(e.columns))
	s.view.Reading = table.Options{Reading: o.Reading}.Recorded()
	return s, nil
}

// graphOf returns a workflow's graph, and the view that shows some of its items.
func graphOf(w *model.Workflow, visible []int) (*record.Graph, record.View) {
	g := &record.Graph{}
	view := record.View{Name: w.Name, Hidden: map[string]bool{}, Private: map[string]bool{}}
	shown := w.Set(visible...)
	for it, item := range w.Items {
		g.Add(record.Item{Name: item.Name})
		view.Hidden[item.Name] = !shown[it]
		if item.Producer < 0 {
			g.Inputs = append(g.Inputs, item.Name)
		} else if len(item.Readers) == 0 {
			g.Outputs = append(g.Outputs, record.Port{Name: item.Name, Items: []string{item.Name}})
		}
	}
	for _, step := range w.Steps {
		ports := func(side string, items []int) (ports []record.Port) {
			for i, name := range w.Names(items) {
				p := record.Port{Name: name, Items: []string{name}}
				if len(step.Places) > 1 {
					p.Name = fmt.Sprint(side, i+1) // the places of one function match by position
				}
				ports = append(ports, p)
			}
			return ports
		}
		view.Private[step.Name] = step.Private
		g.Steps = append(g.Steps, &record.Step{
			Name: step.Name, Tool: w.Steps[step.Places[0]].Name, Scatter: step.Scatter, In: ports("in", step.Inputs), Out: ports("out", step.Outputs),
		})
	}
	return g, view
}

// exporter writes each row as a run.
type exporter struct {
	w       *model.Workflow
	items   []int
	columns []table.Column
	out     *runWriter
}

func (e *exporter) Write(row []table.Cell) error {
	r := &record.Run{Values: make(map[string]*record.Value, len(row))}
	for i, cell := range row {
		r.Values[e.w.Items[e.items[i]].Name] = valueOf(cell, cmp.Or(cell.Type, e.columns[i].Type))
	}
	return e.out.add(r)
}

func (e *exporter) Close() error { return e.out.finish(nil) }

// valueOf returns a cell as it is spelt, and as a number or a boolean where JSON spells it so.
func valueOf(cell table.Cell, stored table.Type) *record.Value {
	text := string(cell.Text)
	switch {
	case cell.Null || text == "":
		return &record.Value{}
	case stored == table.String || stored == table.Bytes:
	case text == "true" || text == "false":
		return record.Truth(text)
	case value.Parse(text).Kind() == value.Number:
		return record.Numeral(text)
	}
	return &record.Value{Kind: record.Text, Text: text}
}
