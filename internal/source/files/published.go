package files

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"

	"github.com/scrim/scrim/internal/certificate"
	"github.com/scrim/scrim/internal/check"
	"github.com/scrim/scrim/internal/fault"
	"github.com/scrim/scrim/internal/output"
	"github.com/scrim/scrim/internal/source"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/workflow"
)

type published struct {
	path string
	o    source.Options
}

func openPublished(_ context.Context, location string, o source.Options) (source.Published, error) {
	if _, err := os.Stat(location); err != nil {
		return nil, unreadable(location, err)
	}
	return &published{location, o}, nil
}

func (p *published) Close() error { return nil }

func (p *published) Certificate(context.Context) (string, []byte, error) {
	name := output.CertificateOf(p.path)
	data, err := os.ReadFile(name)
	if err != nil {
		return name, nil, fault.Place{File: name}.Errorf("cannot read the view's certificate").Hint("put it beside the view, or pass --certificate")
	}
	return name, data, nil
}

func (p *published) Verify(ctx context.Context, w *workflow.Workflow, hidden workflow.Set, cert *certificate.Certificate) error {
	f, err := os.Open(p.path)
	if err != nil {
		return unreadable(p.path, err)
	}
	defer f.Close()
	digest := sha256.New()
	if _, err := io.Copy(digest, f); err != nil {
		return unreadable(p.path, err)
	}
	if hex.EncodeToString(digest.Sum(nil)) != cert.View.SHA256 {
		return fault.Unsafe("%s is not the view that was certified: its SHA-256 differs", p.path).
			Hint("the file was changed after it was published, or the certificate is another view's")
	}
	r, err := openFile(ctx, p.path, table.Options{Format: cert.View.Format, Expect: cert.View.Columns, Published: true})
	if err != nil {
		return err
	}
	defer r.Close()
	return check.View(ctx, r, w, hidden, cert.View, p.o)
}
