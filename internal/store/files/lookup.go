package files

import (
	"context"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store/validate"
	"github.com/scrim/scrim/internal/table"
)

// LookupReader returns a spec.Options.ReadTable for table files of any format.
// Of o it takes what says how text is spelt, and not what picks out the runs.
func LookupReader(ctx context.Context, o table.Options) func(path string, items []model.Item) ([][]value.Value, []int, error) {
	return func(path string, items []model.Item) ([][]value.Value, []int, error) {
		o := table.Options{Reading: o.Spelling(), Notice: o.Notice}
		for _, item := range items {
			o.Expect = append(o.Expect, item.Name, item.Column)
		}
		f, err := lone(path, nil)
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
