package provenance

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/provenance/format"
	"github.com/scrim/scrim/internal/store/provenance/record"
	"github.com/scrim/scrim/internal/table"
)

// export is the sink that writes a table of runs as provenance.
type export struct {
	format format.Format
	out    store.Output
}

// newExport returns the sink for a table that is to be published as provenance, or nil.
func newExport(out store.Output, o store.Options) (store.Sink, error) {
	f := formatNamed(o.OutFormat)
	if o.OutFormat == "" && !store.IsURL(out.Location) {
		hasSuffix := func(suffix string) bool { return strings.HasSuffix(strings.ToLower(out.Location), suffix) }
		f = findFormat(func(f format.Info) bool { return slices.ContainsFunc(f.TableSuffixes, hasSuffix) })
	}
	if f == nil {
		return nil, nil
	}
	if f.Info().TableSuffixes == nil {
		return nil, diag.New("a table cannot be published as %s", nameOf(f)).
			Hint("pass --out-format ro-crate or prov-json")
	}
	return &export{format: f, out: out}, nil
}

func (x *export) Stage(ctx context.Context, p *store.Projection) (store.Staged, error) {
	if err := refuseBands(p.Workflow); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(p.Workflow.Steps, func(s model.Step) bool { return !s.Secret }) {
		return nil, diag.New("the workflow has no steps, so there is no provenance to write").Hint("publish a table")
	}
	s, err := newStaged(ctx, x.format, x.out)
	if err != nil {
		return nil, err
	}
	e := &exporter{workflow: p.Workflow, credentials: newCredentialCheck(p.Options)}
	facts, err := p.Copy(ctx, func(header store.Header) (table.Writer, error) { return e, e.start(s, header) })
	if err == nil && facts.Rows == 0 {
		err = diag.New("there are no runs, and provenance without one would not say what the workflow is").
			Hint("publish a table")
	}
	if err != nil {
		s.Discard()
		return nil, err
	}
	e.credentials.report()
	s.finish(facts, table.Names(e.header.Columns))
	s.view.Reading = table.Options{Reading: p.Options.Reading}.Recorded()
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
		if item.Producer < 0 || w.Steps[item.Producer].Secret {
			g.Inputs = append(g.Inputs, item.Name)
		} else if len(item.Readers) == 0 {
			g.Outputs = append(g.Outputs, record.Port{Name: item.Name, Items: []string{item.Name}})
		}
	}
	for _, step := range w.Steps {
		if step.Secret {
			continue // it only stands for whatever made a secret input
		}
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
			Name:    step.Name,
			Tool:    w.Steps[step.Places[0]].Name,
			Scatter: step.Scatter,
			In:      ports("in", step.Inputs),
			Out:     ports("out", step.Outputs),
		})
	}
	return g, view
}

// exporter writes each row as a run.
type exporter struct {
	workflow    *model.Workflow
	header      store.Header
	publication format.Publication
	out         format.Writer
	credentials *credentialCheck
}

func (e *exporter) start(s *staged, header store.Header) (err error) {
	g, view := graphOf(e.workflow, header.Items)
	e.header = header
	e.publication = format.Publication{Graph: g.Public(view), View: view, Date: s.date}
	e.out, err = s.format.NewWriter(&folder{tree: s.tree}, e.publication)
	return err
}

func (e *exporter) Write(row []table.Cell) error {
	r := &record.Run{Values: make(map[string]*record.Value, len(row))}
	for i, cell := range row {
		item := e.workflow.Items[e.header.Items[i]].Name
		r.Values[item] = valueOf(cell, cmp.Or(cell.Type, e.header.Columns[i].Type))
		if err := e.credentials.value(item, r.Values[item]); err != nil {
			return err
		}
	}
	return e.out.Add(r.Redact(e.publication.Graph, e.publication.View))
}

func (e *exporter) Close() error { return e.out.Close() }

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
