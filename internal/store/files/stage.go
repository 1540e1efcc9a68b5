package files

import (
	"cmp"
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/output"
	"github.com/scrim/scrim/internal/store/validate"
	"github.com/scrim/scrim/internal/table"
)

// Stage checks the rows of t, from whatever source, and stages their visible
// cells as the table file that out names.
func Stage(ctx context.Context, t validate.Table, w *model.Workflow, need store.Need, out store.Output, o store.Options) (store.Staged, error) {
	s, err := stage(ctx, t, w, need, out, o, !o.SkipBadRows && !o.Shuffle)
	if errors.Is(err, validate.ErrRespelt) {
		return stage(ctx, t, w, need, out, o, false)
	}
	return s, err
}

// stage is Stage. With project, a reader that can write the view itself does.
func stage(ctx context.Context, t validate.Table, w *model.Workflow, need store.Need, out store.Output, o store.Options, project bool) (store.Staged, error) {
	format, compression, err := outputFormat(out.Location, o.Options)
	if err != nil {
		return nil, err
	}
	target := output.Target{Path: out.Location, Force: out.Force, Protect: slices.Concat(out.Protect, w.Files)}.Certified(out.Certificate)
	s := &staged{project: project, certificate: target.Certificate, view: certificate.View{Format: format.Name, Reading: o.Recorded()}}
	if s.file, err = output.Create(target); err != nil {
		return nil, err
	}
	stream, err := compress(s.file, compression)
	if err == nil {
		if err = s.write(ctx, t, w, need, out.View.Hidden(), o, format, stream); err == nil {
			err = stream.Close()
		}
	}
	if err != nil {
		s.Discard()
		return nil, err
	}
	s.view.SHA256, s.view.Rows, s.view.Skipped = s.file.SHA256(), s.facts.Rows, s.facts.Skipped
	return s, nil
}

func (s *staged) write(ctx context.Context, t validate.Table, w *model.Workflow, need store.Need, hidden model.Set,
	o store.Options, format *table.Format, stream io.Writer) (err error) {
	var first table.Reader // the one whose rows are checked
	rows := validate.TableFunc(func(ctx context.Context) (table.Reader, error) {
		r, err := validate.Expecting(t, w).Rows(ctx)
		if first == nil {
			first = r
		}
		return r, err
	})
	s.facts, err = validate.Copy(ctx, rows, w, need, o, hidden, func(_ []int, columns []table.Column) (table.Writer, error) {
		s.view.Columns = table.Names(columns)
		if p, ok := first.(table.Projector); ok && s.project {
			index, from := table.NewIndex(p.Columns()), make([]int, len(columns))
			for i, c := range columns {
				from[i] = index.Find(c.Name)[0] // the only one, or it would not have been bound
			}
			if projected := p.Project(format.Name, from, columns, stream); projected != nil {
				return projected, nil
			}
		}
		return format.Create(ctx, stream, columns, o.Options)
	})
	return err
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
	project     bool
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
