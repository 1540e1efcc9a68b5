package files

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/output"
	"github.com/scrim/scrim/internal/store/validate"
	"github.com/scrim/scrim/internal/table"
)

type published struct {
	file *file
	o    store.Options
}

func openPublished(_ context.Context, location string, o store.Options) (store.Published, error) {
	f, err := lone(location, o.Input)
	if err != nil {
		return nil, err
	}
	return &published{file: f, o: o}, nil
}

func (p *published) Close() error { p.file.close(); return nil }

func (p *published) Certificate(context.Context) (string, []byte, error) {
	if p.file.stream != nil {
		return "", nil, diag.New("a view on %s has no certificate beside it", p.file.name()).Hint("pass --certificate")
	}
	name := output.CertificateOf(p.file.path)
	data, err := os.ReadFile(name)
	if err != nil {
		return name, nil, diag.Place{File: name}.Errorf("cannot read the view's certificate").Because(err).
			Hint("put it beside the view, or pass --certificate")
	}
	return name, data, nil
}

func (p *published) Verify(
	ctx context.Context, w *model.Workflow, hidden model.Set, cert *certificate.Certificate,
) error {
	stored, done, err := p.file.bytes(ctx)
	if err != nil {
		return err
	}
	defer done()
	view := cert.View
	digest := sha256.New()
	whole := &stream{ctx: ctx, name: p.file.name(), r: io.NewSectionReader(stored, 0, stored.Size())}
	if _, err := io.Copy(digest, whole); err != nil {
		return err
	}
	if hex.EncodeToString(digest.Sum(nil)) != view.SHA256 {
		return diag.Unsafe("%s is not the view that was certified: its SHA-256 differs", p.file.name()).
			Hint("the file was changed after it was published, or the certificate is another view's")
	}
	o := store.Options{Progress: p.o.Progress, Options: table.ViewOptions(view.Format, view.Columns, view.Reading)}
	opened := &part{}
	defer opened.Close()
	if err := opened.open(ctx, p.file, stored, o.Options); err != nil {
		return err
	}
	return validate.View(ctx, opened.Reader, w, hidden, view, o)
}
