package provenance

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/output"
	"github.com/scrim/scrim/internal/store/provenance/archive"
	"github.com/scrim/scrim/internal/store/provenance/record"
	"github.com/scrim/scrim/internal/store/validate"
	"github.com/scrim/scrim/internal/table"
)

const republish = "publish the view again"

// published is a view that is being verified.
type published struct {
	location string
	a        *archive.Archive // nil for a single document
	o        store.Options
}

func openPublished(_ context.Context, location string, o store.Options) (_ store.Published, err error) {
	p := &published{location: location, o: o}
	if isZip(location) || !isFile(location) {
		p.a, err = archive.Open(location)
		if err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *published) Close() error {
	if p.a == nil {
		return nil
	}
	return p.a.Close()
}

// Certificate prefers the one beside the view. Verify holds the one inside against it.
func (p *published) Certificate(context.Context) (string, []byte, error) {
	beside := output.CertificateOf(p.location)
	data, err := archive.Document(beside)
	if err == nil {
		return beside, data, nil
	}
	if p.a == nil || !p.a.Has(record.Certificate) {
		return beside, nil, diag.Place{File: beside}.Errorf("cannot read the view's certificate").Because(err).
			Hint("put it beside the view, or pass --certificate")
	}
	data, err = p.a.Document(record.Certificate)
	return p.a.In(record.Certificate).File, data, err
}

func (p *published) unsafe(format string, args ...any) *diag.Error {
	e := diag.Unsafe(format, args...).Hint(republish)
	e.File = p.location
	return e
}

func (p *published) Verify(
	ctx context.Context, w *model.Workflow, hidden model.Set, cert *certificate.Certificate,
) error {
	if err := p.checkFiles(ctx, cert); err != nil {
		return err
	}
	err := p.checkContent(ctx, w, hidden, cert.View)
	if err == nil || ctx.Err() != nil {
		return err
	}
	problems := diag.Flatten(err)
	for _, e := range problems {
		e.Verdict = diag.ErrUnsafe
	}
	return problems
}

// checkFiles finds every file that was changed, added or removed.
func (p *published) checkFiles(ctx context.Context, cert *certificate.Certificate) error {
	if p.a == nil {
		return p.checkDocument(ctx, cert.View.SHA256)
	}
	// No certificate can hold its own digest, so those inside are compared as they are.
	certificates := map[string]*certificate.Certificate{record.Certificate: cert}
	if !slices.ContainsFunc(slices.Collect(maps.Keys(cert.View.Files)), func(name string) bool {
		return path.Dir(name) == "."
	}) {
		for folder, part := range parts(cert) {
			certificates[path.Join(folder, record.Certificate)] = part
		}
	}
	missing := maps.Clone(cert.View.Files)
	var changed, added []string
	err := p.a.Walk(func(name string, plain bool) error {
		digest, listed := missing[name]
		want := certificates[name]
		delete(missing, name)
		delete(certificates, name)
		switch {
		case !listed && want == nil:
			added = append(added, name)
		case !plain || want != nil && !p.holds(name, want):
			changed = append(changed, name)
		case listed:
			h := sha256.New()
			if err := p.a.Copy(io.MultiWriter(cancellable{ctx: ctx}, h), name); err != nil ||
				fmt.Sprintf("%x", h.Sum(nil)) != digest {
				changed = append(changed, name)
			}
		}
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	var problems diag.List
	gone := slices.Concat(slices.Sorted(maps.Keys(missing)), slices.Sorted(maps.Keys(certificates)))
	report := func(how string, names []string) {
		if len(names) > 0 {
			problems.Add(p.unsafe("this is not the view that was certified; %s: %s", how, diag.Some(names, 8)))
		}
	}
	report("changed", changed)
	report("added", added)
	report("missing", gone)
	return problems.Err()
}

// holds reports whether a file of the view is a certificate, byte for byte.
func (p *published) holds(name string, want *certificate.Certificate) bool {
	data, err := p.a.Document(name)
	if err != nil {
		return false
	}
	if name != record.Certificate {
		// One package of many has fewer runs than the whole. Verifying it alone checks their number.
		got, err := certificate.Decode(name, data)
		if err != nil {
			return false
		}
		want.View.Rows = got.View.Rows
	}
	return bytes.Equal(data, want.Encode())
}

func (p *published) checkDocument(ctx context.Context, digest string) error {
	f, err := os.Open(p.location)
	if err != nil {
		return err
	}
	defer f.Close()
	h := sha256.New()
	if _, err := io.Copy(io.MultiWriter(cancellable{ctx: ctx}, h), f); err != nil {
		return err
	}
	if fmt.Sprintf("%x", h.Sum(nil)) != digest {
		return p.unsafe("this is not the view that was certified: its SHA-256 differs")
	}
	return nil
}

// checkContent reads the view back, and holds it against the workflow. Digests
// alone would pass any package whose certificate was made to fit.
func (p *published) checkContent(
	ctx context.Context, w *model.Workflow, hidden model.Set, view certificate.View,
) error {
	c, err := load(ctx, []string{p.location}, p.o.Progress)
	if err != nil {
		return err
	}
	if nameOf(c.format) != view.Format {
		return p.unsafe("the view is %s, and its certificate says %s", nameOf(c.format), view.Format)
	}
	if c.Events != nil {
		return p.checkEvents(c, w, hidden)
	}
	b, err := c.bind(w)
	if err != nil {
		return err
	}
	if int64(len(b.Runs)) != view.Rows {
		return p.unsafe("the view has %d runs, and its certificate says %d", len(b.Runs), view.Rows)
	}
	if err := p.checkPlaceholders(b, b.view(hidden)); err != nil {
		return err
	}
	_, columns := b.found.Visible(w, b.rows.columns, hidden)
	if !slices.Equal(slices.Sorted(slices.Values(table.Names(columns))), slices.Sorted(slices.Values(view.Columns))) {
		return p.unsafe("the view does not have the items that its certificate lists")
	}
	for it, item := range w.Items {
		if b.found.Column[it] < 0 && !hidden[it] && item.Show != model.Never {
			return p.unsafe("the view does not have %q", item.Name)
		}
	}
	b.rows.blank = b.anonymous()
	var o store.Options
	o.Reading = table.ViewOptions("", nil, view.Reading).Reading
	_, err = validate.Rows(ctx, b.rows, w, store.Need{Redacted: true}, o)
	return err
}

// checkPlaceholders checks that hidden items, and no others, have placeholders,
// and that no private step has a definition.
func (p *published) checkPlaceholders(b *binding, view record.View) error {
	var problems diag.List
	for _, it := range b.Graph.Items {
		shown := false
		withheld := false
		for _, r := range b.Runs {
			v := r.Values[it.Name]
			shown = shown || v.Kind != record.Hidden && v.Kind != record.Null
			withheld = withheld || v.Kind == record.Hidden
		}
		if view.Hidden[it.Name] && shown {
			problems.Add(p.unsafe("the view has a value of %q, which must be hidden", b.name(it.Name)))
		} else if !view.Hidden[it.Name] && withheld {
			problems.Add(p.unsafe("the view hides %q, and its certificate does not say so", b.name(it.Name)))
		}
	}
	for _, s := range b.Graph.Steps {
		for _, key := range []string{"baseCommand", "arguments", "expression", "requirements", "hints"} {
			if view.Private[s.Name] && s.Definition[key] != nil {
				problems.Add(p.unsafe("the view has the definition of the private step %q", s.Name))
				break
			}
		}
	}
	return problems.Err()
}

// anonymous returns the items of which a view cannot show which runs had the same value: those
// with a value that is known by a fresh id alone, or with an address that may have lost its query.
func (b *binding) anonymous() map[string]bool {
	items := map[string]bool{}
	for _, r := range b.Runs {
		for item, value := range r.Values {
			value.Walk(func(v *record.Value) {
				isAddress := v.URL != "" && v.Content() == v.URL || strings.Contains(v.Text, "://")
				items[item] = items[item] || isAddress || v.Content() != "" && v.Content() == v.ID
			})
		}
	}
	return items
}

// checkEvents checks that events name no hidden column, and have no private code.
func (p *published) checkEvents(c *collection, w *model.Workflow, hidden model.Set) error {
	var problems diag.List
	for it, item := range w.Items {
		if (hidden[it] || item.Show == model.Never) && c.Graph.Item(item.Column) != nil {
			problems.Add(p.unsafe("the view names %q, which must be hidden", item.Name))
		}
	}
	for _, s := range c.Graph.Steps {
		i, ok := w.Step(s.Name)
		if !ok {
			problems.Add(p.unsafe("the view has a job %q, which the workflow file does not", s.Name))
		} else if w.Steps[i].Private && (c.Events.Code(s.Name) != nil || len(s.Depends) > 0) {
			problems.Add(p.unsafe("the view has the code or the lineage of the private step %q", s.Name))
		}
	}
	return problems.Err()
}
