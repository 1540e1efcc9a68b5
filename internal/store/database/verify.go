package database

import (
	"cmp"
	"context"
	"io"
	"os"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/validate"
)

// published is a live view that is being verified. That takes no right but to read it.
type published struct {
	at   *Location
	name Name
	o    store.Options
}

func openPublished(_ context.Context, location string, o store.Options) (store.Published, error) {
	at, err := parseLocation(location)
	if err != nil {
		return nil, err
	}
	named := cmp.Or(at.view, at.table)
	if named == "" {
		return nil, at.Place.Errorf("the URL names no view").Hint("end it with ?view=NAME")
	}
	name, err := at.name(named)
	if err != nil {
		return nil, err
	}
	o.SkipBadRows = false
	o.Published = true
	return &published{at: at, name: name, o: o}, nil
}

func (v *published) Close() error { return nil }

func (v *published) Certificate(context.Context) (string, []byte, error) {
	path := certificatePath(v.name)
	data, err := os.ReadFile(path)
	if err != nil {
		return "", nil, diag.Place{File: path}.Errorf("the view's certificate cannot be read").Because(err).
			Hint("pass --certificate with the file that scrim publish wrote")
	}
	return path, data, nil
}

// Verify does not hold the view to the certificate's number of rows, as it is live.
func (v *published) Verify(
	ctx context.Context, w *model.Workflow, hidden model.Set, cert *certificate.Certificate,
) error {
	refuse := func(format string, args ...any) error {
		return unsafe(v.at.Place.Errorf(format, args...).
			Hint("check that this is the view's certificate, or publish the view again"))
	}
	if cert.View.Format != v.at.engine.Name || cert.Scope != model.Future {
		return refuse("the certificate is not that of a live view in %s", v.at.engine.Name)
	}
	s, err := open(ctx, v.at, v.name)
	if err != nil {
		return err
	}
	defer s.Close()
	d, ours, err := definitionOf(ctx, s, s.relation)
	switch {
	case err != nil:
		return err
	case !ours:
		return refuse("this is not a view as Scrim makes one: a list of columns, sorted by just those")
	case d.digest() != cert.View.SHA256:
		return refuse("the view's definition is not the one that was certified")
	}

	// The columns are held to the same as a file's; the rows are then checked in groups.
	header := &reader{session: s, columns: s.relation.Columns, end: io.EOF}
	err = validate.View(ctx, header, w, hidden, certificate.View{Columns: cert.View.Columns}, store.Options{})
	if err != nil {
		return err
	}
	p, err := newPass(s, w, w.Set().Complement(), v.o)
	if err != nil {
		return err
	}
	if _, err = p.check(ctx, store.Need{}); err != nil && s.failure == nil && ctx.Err() == nil {
		return unsafe(err) // the fault is in the rows, not the connection
	}
	return err
}

func unsafe(err error) error {
	list := diag.Flatten(err)
	for _, e := range list {
		e.Verdict = diag.ErrUnsafe
	}
	return list
}
