package files

import (
	"bytes"
	"context"
	"io/fs"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/validate"
	"github.com/scrim/scrim/internal/table"
)

// LookupReader returns a spec.Options.ReadTable for table files of any format.
// Of o it takes what says how text is spelt, and not what picks out the runs.
func LookupReader(ctx context.Context, o table.Options) ReadLookup {
	return LookupReaderFS(ctx, nil, o)
}

// ReadLookup returns the items' values in each row of a table file, with the row's line.
type ReadLookup = func(path string, items []model.Item) ([][]value.Value, []int, error)

// LookupReaderFS is like LookupReader, for the files of fsys, or of the disk if that is nil.
func LookupReaderFS(ctx context.Context, fsys fs.FS, o table.Options) ReadLookup {
	return func(path string, items []model.Item) ([][]value.Value, []int, error) {
		o := table.Options{Reading: o.Spelling(), Notice: o.Notice}
		for _, item := range items {
			o.Expect = append(o.Expect, item.Name, item.Column)
		}
		f, err := loneIn(fsys, path)
		if err != nil {
			return nil, nil, err
		}
		defer f.close()
		r, err := f.open(ctx, o)
		if err != nil {
			return nil, nil, err
		}
		defer r.Close()
		return validate.Lookup(r, items, o)
	}
}

func loneIn(fsys fs.FS, path string) (*file, error) {
	if fsys == nil {
		return lone(path, nil)
	}
	data, err := fs.ReadFile(fsys, path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	return streamed(&store.Input{Name: path, Reader: bytes.NewReader(data)}), nil
}
