// Package files is the source of runs that are kept in table files, and writes
// and verifies views that are such files.
package files

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/scrim/scrim/internal/check"
	"github.com/scrim/scrim/internal/fault"
	"github.com/scrim/scrim/internal/source"
	"github.com/scrim/scrim/internal/table"
	_ "github.com/scrim/scrim/internal/table/csv" // the format of any file that no other claims
	"github.com/scrim/scrim/internal/workflow"
)

func init() {
	source.Register(source.Kind{Open: open, OpenPublished: openPublished})
}

type runs struct {
	paths []string
	o     source.Options
}

func open(_ context.Context, locations []string, o source.Options) (source.Source, error) {
	if len(locations) > 1 {
		return nil, fault.New("runs in several files cannot be read").Hint("join them into one")
	}
	return &runs{locations, o}, nil
}

func (s *runs) Paths() []string { return s.paths }
func (s *runs) Close() error    { return nil }

func (s *runs) Rows(ctx context.Context) (table.Reader, error) {
	return openFile(ctx, s.paths[0], s.o.Options)
}

func (s *runs) Check(ctx context.Context, w *workflow.Workflow, need source.Need) (*source.Facts, error) {
	return check.Rows(ctx, s, w, need, s.o)
}

func (s *runs) Stage(ctx context.Context, w *workflow.Workflow, need source.Need, out source.Output) (source.Staged, error) {
	out.Protect = append(s.Paths(), out.Protect...)
	return Stage(ctx, s, w, need, out, s.o)
}

type fileReader struct {
	table.Reader
	file io.Closer
}

func (r fileReader) Close() error { r.Reader.Close(); return r.file.Close() }

func openFile(ctx context.Context, path string, o table.Options) (table.Reader, error) {
	format, _ := table.ByExtension(path)
	if format == nil || o.Format != "" {
		var err error
		if format, err = table.Named(cmp.Or(o.Format, "csv")); err != nil {
			return nil, err
		}
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	r, err := format.Open(ctx, table.Input{Name: path, Stream: f, Path: path}, o)
	if err != nil {
		f.Close()
		return nil, err
	}
	return fileReader{r, f}, nil
}

func unreadable(path string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return fault.Place{File: path}.Errorf("cannot read: %v", err).Hint("check the path, and that you may read it")
}
