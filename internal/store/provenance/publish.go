package provenance

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	mathrand "math/rand/v2"
	"path/filepath"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store"
	_ "github.com/scrim/scrim/internal/store/files" // the sink for tables
	"github.com/scrim/scrim/internal/store/provenance/bag"
	"github.com/scrim/scrim/internal/store/provenance/crate"
	"github.com/scrim/scrim/internal/store/provenance/lineage"
	"github.com/scrim/scrim/internal/store/provenance/provjson"
	"github.com/scrim/scrim/internal/store/provenance/record"
	"github.com/scrim/scrim/internal/store/validate"
	"github.com/scrim/scrim/internal/table"
)

// redaction is the sink that publishes packages in the format that they have.
type redaction struct {
	*packages
	out store.Output
}

// admit checks the runs, and that a view can be made of them.
func (p *packages) admit(ctx context.Context, pr *store.Projection) (*binding, record.View, *store.Facts, error) {
	b, err := p.bind(pr.Workflow)
	if err != nil {
		return nil, record.View{}, nil, err
	}
	facts, err := p.check(ctx, b, pr.Need)
	if err != nil {
		return nil, record.View{}, nil, err
	}
	view := b.view(pr.Shows().Complement())
	return b, view, facts, b.checkView(view, pr.View)
}

func (p *redaction) Stage(ctx context.Context, pr *store.Projection) (_ store.Staged, err error) {
	defer p.close()
	w, out := pr.Workflow, p.out
	b, view, facts, err := p.admit(ctx, pr)
	if err != nil {
		return nil, err
	}
	s, err := newStaged(ctx, p.format, out)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			s.Discard()
		}
	}()
	hidden, err := p.secrets(ctx, b, view)
	if err != nil {
		return nil, err
	}
	if p.events != nil {
		err = writeEvents(s, p.events.Redact(view, s.date), out.Location)
	} else {
		err = p.writePackages(s, b, view)
	}
	if err != nil {
		return nil, err
	}
	if err := hidden.lastScan(ctx, s.tree); err != nil {
		return nil, err
	}
	_, columns := b.found.Visible(w, b.rows.columns, out.View.Hidden())
	s.finish(facts, table.Names(columns))
	return s, nil
}

// wantsTable reports whether the view is to be a table, and not provenance.
func (p *packages) wantsTable(location string) (bool, error) {
	asked := format(strings.ToLower(p.o.OutFormat))
	byExtension, _ := table.ByExtension(location)
	switch {
	case asked == p.format:
		return false, nil
	case slices.Contains([]format{crateFormat, bagFormat, provFormat, lineageFormat}, asked):
		return false, diag.New("the runs are %s, and provenance is published in the format that it has", p.format).Hint("leave out --out-format")
	case asked == "" && (byExtension == nil || isDocument(location) && (p.format == provFormat || p.format == lineageFormat)):
		return false, nil
	}
	return true, nil
}

// Project passes the runs on as the rows of a table.
func (p *packages) Project(ctx context.Context, pr *store.Projection, create store.Create) (*store.Facts, error) {
	defer p.close()
	if p.events != nil {
		return nil, diag.New("OpenLineage events hold no rows, so they cannot be published as a table").
			Hint("give -o a folder, or a name that ends in .jsonl")
	}
	b, view, _, err := p.admit(ctx, pr)
	if err != nil {
		return nil, err
	}
	hidden, err := p.secrets(ctx, b, view)
	if err != nil {
		return nil, err
	}
	if err := hidden.scanCells(); err != nil {
		return nil, err
	}
	return validate.Project(ctx, b.rows, pr, create)
}

// secrets collects what the last scan looks for, from every run.
func (p *packages) secrets(ctx context.Context, b *binding, view record.View) (*secrets, error) {
	s := newSecrets(b, view)
	for i, r := range b.Runs {
		a, err := p.open(p.units[p.origin[i]])
		if err == nil {
			err = s.addRun(ctx, r, a)
		}
		if err != nil {
			return nil, err
		}
		p.progress("reading hidden values", i+1, len(b.Runs))
	}
	if p.events != nil {
		for _, step := range b.Graph.Steps {
			if view.Private[step.Name] {
				for _, code := range p.events.Code(step.Name) {
					s.addText(fmt.Sprintf("the code of the private step %q", step.Name), code)
				}
			}
		}
	}
	return s, nil
}

func (p *packages) progress(task string, done, total int) {
	if p.o.Progress != nil {
		p.o.Progress(task, int64(done), int64(total))
	}
}

// writePackages writes a package for each that was read. Several go in numbered
// folders, since a package's own name may hold a value.
func (p *packages) writePackages(s *staged, b *binding, view record.View) error {
	type group struct {
		unit unit
		runs []*record.Run
	}
	var groups []group
	for i, r := range b.Runs {
		if i == 0 || p.origin[i] != p.origin[i-1] && s.form != documentForm {
			groups = append(groups, group{unit: p.units[p.origin[i]]})
		}
		groups[len(groups)-1].runs = append(groups[len(groups)-1].runs, r)
	}
	if p.o.Shuffle {
		shuffle(groups)
	}
	g := b.Graph.Public(view)
	s.packages = map[string]int64{}
	for i, group := range groups {
		if p.o.Shuffle {
			shuffle(group.runs)
		}
		out := &sink{tree: s.tree}
		if len(groups) > 1 {
			out.prefix = fmt.Sprintf("run-%0*d", len(fmt.Sprint(len(groups))), i+1)
			s.packages[out.prefix] = int64(len(group.runs))
		}
		var err error
		if out.payload, err = p.open(group.unit); err != nil {
			return err
		}
		if err := writeRuns(s, out, g, view, group.runs); err != nil {
			return err
		}
		p.progress("writing packages", i+1, len(groups))
	}
	return nil
}

func shuffle[T any](list []T) {
	var key [32]byte
	rand.Read(key[:])
	mathrand.New(mathrand.NewChaCha8(key)).Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
}

func writeRuns(s *staged, out *sink, g *record.Graph, view record.View, runs []*record.Run) error {
	switch {
	case s.format == bagFormat:
		return bag.Write(out, g, view, runs[0].Redact(g, view), s.date)
	case s.format == provFormat && len(runs) == 1:
		_, err := out.Write(provjson.File, provjson.Write(g, runs[0].Redact(g, view)))
		return err
	}
	w, err := newRunWriter(s, out, g, view)
	if err != nil {
		return err
	}
	for i := 0; i < len(runs) && err == nil; i++ {
		err = w.add(runs[i])
	}
	return w.finish(err)
}

// runWriter redacts runs into one crate or one PROV document, as they come.
type runWriter struct {
	g      *record.Graph
	view   record.View
	file   *stagedFile
	stream interface {
		Add(*record.Run) error
		Close() error
	}
}

func newRunWriter(s *staged, out *sink, g *record.Graph, view record.View) (w *runWriter, err error) {
	w = &runWriter{g: g, view: view}
	name := provjson.File
	if s.format == crateFormat {
		name = crate.Metadata
	}
	if w.file, err = out.document(name); err != nil {
		return nil, err
	}
	if s.format == crateFormat {
		w.stream, err = crate.NewWriter(out, w.file, g, view, s.date)
	} else {
		w.stream, err = provjson.NewStream(w.file, g)
	}
	if err != nil {
		return nil, w.finish(err)
	}
	return w, nil
}

func (w *runWriter) add(r *record.Run) error { return w.stream.Add(r.Redact(w.g, w.view)) }

// finish ends the document. err is what writing it came to.
func (w *runWriter) finish(err error) error {
	if err == nil {
		err = w.stream.Close()
	}
	_, err = w.file.finish(err)
	return err
}

// writeEvents writes one event to a line or, for a .json file, a list of them.
func writeEvents(s *staged, events []record.Object, location string) error {
	f, err := (&sink{tree: s.tree}).document(lineage.File)
	if err != nil {
		return err
	}
	if strings.EqualFold(filepath.Ext(location), ".json") {
		_, err = f.Write(record.Encode(events))
	} else {
		lines := json.NewEncoder(f)
		lines.SetEscapeHTML(false)
		for i := 0; i < len(events) && err == nil; i++ {
			err = lines.Encode(events[i])
		}
	}
	_, err = f.finish(err)
	return err
}
