package files

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/output"
	"github.com/scrim/scrim/internal/table"
)

// sink writes a view as a table file.
type sink struct {
	out         store.Output
	format      *table.Format
	compression string
}

func newSink(_ store.Source, out store.Output, o store.Options) (store.Sink, error) {
	format, compression, err := outputFormat(out.Location, o.Options)
	if err != nil {
		return nil, err
	}
	return &sink{out: out, format: format, compression: compression}, nil
}

// Stage first lets the source transfer its pages, which is fastest, and takes rows if that fails.
func (k *sink) Stage(ctx context.Context, p *store.Projection) (store.Staged, error) {
	s, err := k.stage(ctx, p, true)
	if errors.Is(err, store.ErrRespelt) {
		return k.stage(ctx, p, false)
	}
	return s, err
}

func (k *sink) stage(ctx context.Context, p *store.Projection, transfer bool) (store.Staged, error) {
	target := k.out.Target()
	file, err := output.Create(target)
	if err != nil {
		return nil, err
	}
	s := &staged{file: file, certificate: target.Certificate}
	if err := k.write(ctx, p, transfer, s); err != nil {
		s.Discard()
		return nil, err
	}
	s.view.Format = k.format.Name
	s.view.Reading = p.Options.Recorded()
	s.view.SHA256 = file.SHA256()
	s.view.Rows = s.facts.Rows
	s.view.Skipped = s.facts.Skipped
	return s, nil
}

func (k *sink) write(ctx context.Context, p *store.Projection, transfer bool, s *staged) error {
	stream, err := compress(s.file, k.compression)
	if err != nil {
		return err
	}
	s.facts, err = p.Copy(ctx, func(header store.Header) (table.Writer, error) {
		s.view.Columns = table.Names(header.Columns)
		if transfer && header.Transfer != nil {
			transferred := header.Transfer(k.format.Name, stream)
			if transferred != nil {
				return transferred, nil
			}
		}
		return k.format.Create(ctx, stream, header.Columns, p.Options.Options)
	})
	if err != nil {
		return err
	}
	return stream.Close()
}

// outputFormat goes by the user's word, then by the extension. With neither, it is CSV.
func outputFormat(path string, o table.Options) (format *table.Format, compression string, err error) {
	format, compression = table.ByExtension(path)
	extension := filepath.Ext(path)
	if compression != "" {
		extension = filepath.Ext(strings.TrimSuffix(path, extension))
	}
	switch {
	case o.OutFormat != "" || extension == "":
		format, err = table.Named(cmp.Or(o.OutFormat, "csv"))
	case format == nil:
		var known []string
		for _, f := range table.Formats() {
			known = append(known, f.Extensions[0])
		}
		err = diag.Place{File: path}.Errorf("no format has the extension %s", extension).
			Hint("end the name with one of %s, or pass --out-format", strings.Join(known, ", "))
	}
	return format, compression, err
}

type staged struct {
	file        *output.File
	certificate string
	facts       *store.Facts
	view        certificate.View
}

func (s *staged) Facts() *store.Facts    { return s.facts }
func (s *staged) View() certificate.View { return s.view }
func (s *staged) Discard()               { s.file.Discard() }

func (s *staged) Commit(ctx context.Context, cert []byte) (string, error) {
	if err := ctx.Err(); err != nil {
		return "", err
	}
	return s.certificate, s.file.Commit(cert)
}
