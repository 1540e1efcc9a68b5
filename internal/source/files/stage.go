package files

import (
	"cmp"
	"context"
	"slices"

	"github.com/scrim/scrim/internal/certificate"
	"github.com/scrim/scrim/internal/check"
	"github.com/scrim/scrim/internal/output"
	"github.com/scrim/scrim/internal/source"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/workflow"
)

// Stage checks the rows of t, from whatever source, and stages their visible
// cells as the table file that out names.
func Stage(ctx context.Context, t check.Table, w *workflow.Workflow, need source.Need, out source.Output, o source.Options) (source.Staged, error) {
	format, _ := table.ByExtension(out.Location)
	var err error
	if format == nil || o.OutFormat != "" {
		if format, err = table.Named(cmp.Or(o.OutFormat, "csv")); err != nil {
			return nil, err
		}
	}
	target := output.Target{Path: out.Location, Force: out.Force, Protect: slices.Concat(out.Protect, w.Files)}.Certified(out.Certificate)
	s := &staged{certificate: target.Certificate, view: certificate.View{Format: format.Name}}
	if s.file, err = output.Create(target); err != nil {
		return nil, err
	}
	s.facts, err = check.Copy(ctx, t, w, need, o, out.Hidden, func(_ []int, columns []table.Column) (table.Writer, error) {
		s.view.Columns = table.Names(columns)
		return format.Create(ctx, s.file, columns, o.Options)
	})
	if err != nil {
		s.Discard()
		return nil, err
	}
	s.view.SHA256, s.view.Rows, s.view.Skipped = s.file.SHA256(), s.facts.Rows, s.facts.Skipped
	return s, nil
}

type staged struct {
	file        *output.File
	certificate string
	facts       *source.Facts
	view        certificate.View
}

func (s *staged) Facts() *source.Facts   { return s.facts }
func (s *staged) View() certificate.View { return s.view }
func (s *staged) Discard()               { s.file.Discard() }

func (s *staged) Commit(ctx context.Context, cert []byte) (string, error) {
	if err := ctx.Err(); err != nil {
		return "", err
	}
	return s.certificate, s.file.Commit(cert)
}
