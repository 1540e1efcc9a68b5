package scrim

import (
	"context"
	"io"
	"io/fs"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/files"
	"github.com/scrim/scrim/internal/table"
)

// Load reads a workflow file. Its error lists all of the file's problems, each with its
// line and a remedy.
func Load(ctx context.Context, path string, o Options) (*Workflow, error) {
	return load(ctx, nil, o, func(so spec.Options) (*model.Workflow, error) { return spec.Load(path, so) })
}

// Read reads a workflow file from r. Messages call it name. The runs and lookup tables
// that it names are on disk, relative to name's folder.
func Read(ctx context.Context, name string, r io.Reader, o Options) (*Workflow, error) {
	return load(ctx, nil, o, func(so spec.Options) (*model.Workflow, error) { return spec.Read(name, r, so) })
}

// LoadFS reads a workflow file in fsys, such as an [embed.FS]. The lookup tables that it
// names are in fsys too. So are its runs, which must be one table file or a URL, unless
// Options.Runs or [Workflow.WithRuns] gives others.
func LoadFS(ctx context.Context, fsys fs.FS, path string, o Options) (*Workflow, error) {
	w, err := load(ctx, fsys, o, func(so spec.Options) (*model.Workflow, error) { return spec.LoadFS(fsys, path, so) })
	if err != nil {
		return nil, err
	}
	runs := w.w.Runs
	if len(o.Runs) > 0 || len(runs) == 0 || store.IsURL(runs[0]) {
		return w, nil
	}
	w.options.Runs = []string{store.Stream}
	w.input = func() (*store.Input, func(), error) {
		if len(runs) > 1 {
			return nil, nil, diag.Place{File: path}.Errorf("only one file of runs can be read from an fs.FS").
				Hint("set Options.Runs, or use Workflow.WithRuns")
		}
		file := &lazyFile{fsys: fsys, path: runs[0]}
		return &store.Input{Name: runs[0], Reader: file}, file.close, nil
	}
	return w, nil
}

// load reads a workflow whose lookup tables are in fsys, or on disk if that is nil.
func load(
	ctx context.Context, fsys fs.FS, o Options, read func(spec.Options) (*model.Workflow, error),
) (*Workflow, error) {
	options, err := o.settle()
	if err != nil {
		return nil, errorOf(err)
	}
	reading := options.Source.Options
	w, err := read(spec.Options{
		Gamma:     value.Count(o.Gamma),
		OnReading: func(stored table.Reading) { reading.Reading = reading.Or(stored) },
		ReadTable: func(path string, items []model.Item) ([][]value.Value, []int, error) {
			return files.LookupReaderFS(ctx, fsys, reading)(path, items)
		},
	})
	if err != nil {
		return nil, errorOf(err)
	}
	return &Workflow{w: w, options: options}, nil
}
