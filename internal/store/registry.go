package store

import (
	"context"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
)

// Kind is one sort of place for runs and views.
type Kind struct {
	// Claims reports whether a location is of this kind. It is nil for table
	// files, which take what no other kind claims.
	Claims        func(location string) bool
	Open          func(ctx context.Context, locations []string, o Options) (Source, error)
	OpenPublished func(ctx context.Context, location string, o Options) (Published, error)
	// Export, if set, may stage the runs of a source of another kind as a view of
	// this kind. It returns nil and no error if out is not of this kind.
	Export func(ctx context.Context, from Source, w *model.Workflow, need Need, out Output, o Options) (Staged, error)
}

var kinds []Kind

// Register adds a kind. It is called from init functions.
func Register(k Kind) { kinds = append(kinds, k) }

func kindOf(location string) (*Kind, error) {
	var fallback *Kind
	for i := range kinds {
		if k := &kinds[i]; k.Claims == nil {
			fallback = k
		} else if k.Claims(location) {
			return k, nil
		}
	}
	if IsURL(location) { // an error about a missing file would repeat its password
		return nil, diag.Place{File: Display(location)}.Errorf("this program was built with no database driver").
			Hint(`import _ "github.com/scrim/scrim/databases"`)
	}
	if fallback == nil {
		return nil, diag.New("this program was built with no reader for runs")
	}
	return fallback, nil
}

// Open returns the runs at one or more locations of one kind.
func Open(ctx context.Context, locations []string, o Options) (Source, error) {
	if len(locations) == 0 {
		return nil, diag.New("no runs were given").Hint("add runs: to the workflow file, or pass --runs")
	}
	if i := slices.IndexFunc(locations, IsURL); i >= 0 && len(locations) > 1 {
		return nil, diag.Place{File: Display(locations[i])}.Errorf("a database table cannot be read together with other runs").
			Hint("join them in a view, and name that")
	}
	k, err := kindOf(locations[0])
	if err != nil {
		return nil, err
	}
	return k.Open(ctx, locations, o)
}

// OpenPublished returns the view at a location.
func OpenPublished(ctx context.Context, location string, o Options) (Published, error) {
	k, err := kindOf(location)
	if err != nil {
		return nil, err
	}
	return k.OpenPublished(ctx, location, o)
}

// Stage stages a view of src, in whichever form out asks for.
func Stage(ctx context.Context, src Source, w *model.Workflow, need Need, out Output, o Options) (Staged, error) {
	exporters := kinds
	if IsURL(out.Location) { // no other kind may take it for a path
		k, err := kindOf(out.Location)
		if err != nil {
			return nil, err
		}
		exporters = []Kind{*k}
	}
	for _, k := range exporters {
		if k.Export == nil {
			continue
		}
		if staged, err := k.Export(ctx, src, w, need, out, o); staged != nil || err != nil {
			return staged, err
		}
	}
	return src.Stage(ctx, w, need, out)
}
