package provenance

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	mathrand "math/rand/v2"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	_ "github.com/scrim/scrim/internal/store/files" // the sink for tables
	"github.com/scrim/scrim/internal/store/provenance/format"
	"github.com/scrim/scrim/internal/store/provenance/record"
	"github.com/scrim/scrim/internal/table"
)

// newSink returns the sink for an output that is provenance, or nil.
func newSink(from store.Source, out store.Output, o store.Options) (store.Sink, error) {
	source, ok := from.(*packages)
	if !ok {
		return newExport(out, o)
	}
	asked := formatNamed(o.OutFormat)
	tableFormat, _ := table.ByExtension(out.Location)
	ownDocument := isDocument(out.Location) && !source.format.Info().IsPackage()
	switch {
	case asked == source.format, o.OutFormat == "" && (tableFormat == nil || ownDocument):
		return &redaction{packages: source, out: out, credentials: newCredentialCheck(o)}, nil
	case asked != nil:
		return nil, diag.New("the runs are %s, and provenance is published in the format that it has",
			nameOf(source.format)).Hint("leave out --out-format")
	}
	return nil, nil // the view is a table
}

// redaction is the sink that publishes packages in the format that they have.
type redaction struct {
	*packages
	out         store.Output
	credentials *credentialCheck
}

func (r *redaction) Stage(ctx context.Context, p *store.Projection) (store.Staged, error) {
	defer r.close()
	if err := refuseBands(p.Workflow); err != nil {
		return nil, err
	}
	admitted, err := r.admit(ctx, p)
	if err != nil {
		return nil, err
	}
	if err := respell(ctx, admitted, p); err != nil {
		return nil, err
	}
	s, err := newStaged(ctx, r.format, r.out)
	if err != nil {
		return nil, err
	}
	if err := r.fill(ctx, s, admitted); err != nil {
		s.Discard()
		return nil, err
	}
	_, columns := admitted.found.Visible(p.Workflow, admitted.rows.columns, p.View.Hidden())
	s.finish(admitted.facts, table.Names(columns))
	return s, nil
}

// refuseBands refuses a workflow with bands. A band is no value of any port, so provenance has no place for one.
func refuseBands(w *model.Workflow) error {
	for _, it := range w.Items {
		if it.Band != nil {
			return diag.New("%q has bands, which cannot be published in a provenance package",
				w.Items[it.Band.Of].Name).
				Hint("take bands: off the item, or publish a table, as with -o view.csv")
		}
	}
	return nil
}

// fill writes the view into its staging folder, and then searches the folder for what is hidden.
func (r *redaction) fill(ctx context.Context, s *staged, a *admitted) error {
	hidden, err := r.secrets(ctx, a)
	if err != nil {
		return err
	}
	public := a.Graph.Public(a.view)
	if err := cmp.Or(r.credentials.runs(a), r.credentials.definitions(a, public),
		r.checkDescriptions(a, hidden)); err != nil {
		return err
	}
	if err := r.writeAll(ctx, s, a, public); err != nil {
		return err
	}
	if err := cmp.Or(hidden.lastScan(ctx, s.tree), r.credentials.files(ctx, a, s.tree)); err != nil {
		return err
	}
	r.credentials.report()
	r.reportOmissions(a)
	return nil
}

// batch is the runs that go into one package or document of a view.
type batch struct {
	unit unit // where their files are
	runs []*record.Run
}

// batches returns a batch for each package that was read, or one for all if the view is one document.
func (r *redaction) batches(runs []*record.Run, oneDocument bool) []batch {
	batches := []batch{{unit: r.units[0]}}
	for i, run := range runs {
		if i > 0 && r.unitOf[i] != r.unitOf[i-1] && !oneDocument {
			batches = append(batches, batch{unit: r.units[r.unitOf[i]]})
		}
		last := &batches[len(batches)-1]
		last.runs = append(last.runs, run)
	}
	if r.options.Shuffle {
		shuffle(batches)
		for _, b := range batches {
			shuffle(b.runs)
		}
	}
	return batches
}

func shuffle[T any](list []T) {
	var key [32]byte
	rand.Read(key[:])
	random := mathrand.New(mathrand.NewChaCha8(key))
	random.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
}

// writeAll writes every batch. Several go in numbered folders, since a package's own
// name may hold a value.
func (r *redaction) writeAll(ctx context.Context, s *staged, a *admitted, public *record.Graph) error {
	publication := format.Publication{Graph: public, View: a.view, Date: s.date, Location: r.out.Location}
	if r.Events != nil {
		events, withoutCode := r.Events.Redact(a.view, s.date)
		publication.Events = events
		for _, step := range withoutCode {
			r.options.Notify("code of step %q is left out, as it looks as if it holds a credential; "+
				"if it holds none, pass --false-alarm %[1]s", step)
		}
	}
	batches := r.batches(a.published, s.form == documentForm)
	s.packages = map[string]int64{}
	for i, b := range batches {
		payload, err := r.open(b.unit)
		if err != nil {
			return err
		}
		files := &folder{tree: s.tree, payload: payload}
		if len(batches) > 1 {
			files.prefix = fmt.Sprintf("run-%0*d", len(fmt.Sprint(len(batches))), i+1)
			s.packages[files.prefix] = int64(len(b.runs))
		}
		publication.Single = len(b.runs) == 1
		if len(b.runs) > 0 {
			publication.Description = r.description(a, b.runs[0])
		}
		if err := r.write(ctx, files, publication, b.runs); err != nil {
			return err
		}
		r.progress().report("writing packages", i+1, len(batches))
	}
	return nil
}

// write writes one package. The format's writer is given only redacted runs.
func (r *redaction) write(ctx context.Context, files *folder, p format.Publication, runs []*record.Run) error {
	w, err := r.format.NewWriter(files, p)
	if err != nil {
		return err
	}
	for _, run := range runs {
		redacted := run.Redact(p.Graph, p.View)
		if r.options.Packages.NoData {
			if err := leaveOutData(ctx, redacted, files.payload); err != nil {
				return err
			}
		}
		if err := w.Add(redacted); err != nil {
			return err
		}
	}
	return w.Close()
}
