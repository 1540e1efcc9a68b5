package store

import (
	"context"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
)

// Kind is one sort of place for runs and views.
type Kind struct {
	// Claims reports whether the runs or the view at a location are of this kind.
	// It is nil for table files, which take what no other kind claims.
	Claims        func(location string) bool
	Open          func(ctx context.Context, locations []string, o Options) (Source, error)
	OpenPublished func(ctx context.Context, location string, o Options) (Published, error)
	// Sink returns the sink for an output, or nil if the output is of another kind.
	// It may look at the source, as a package is by default published as a package.
	Sink func(from Source, out Output, o Options) (Sink, error)
}

var kinds []Kind

// Register adds a kind. It is called from init functions.
func Register(k Kind) { kinds = append(kinds, k) }

func kindOf(location string) (*Kind, error) {
	for i := range kinds {
		if kinds[i].Claims != nil && kinds[i].Claims(location) {
			return &kinds[i], nil
		}
	}
	if IsURL(location) { // an error about a missing file would repeat its password
		return nil, diag.Place{File: Display(location)}.Errorf("this program was built with no database driver").
			Hint(`import _ "github.com/scrim/scrim/databases"`)
	}
	return tableFiles()
}

// tableFiles returns the kind that takes what no other claims.
func tableFiles() (*Kind, error) {
	for i := range kinds {
		if kinds[i].Claims == nil {
			return &kinds[i], nil
		}
	}
	return nil, diag.New("this program was built with no reader for runs")
}

// Open returns the runs at one or more locations of one kind.
func Open(ctx context.Context, locations []string, o Options) (Source, error) {
	if len(locations) == 0 {
		return nil, diag.New("no runs were given").Hint("add runs: to the workflow file, or pass --runs")
	}
	url := slices.IndexFunc(locations, IsURL)
	if url >= 0 && len(locations) > 1 {
		at := diag.Place{File: Display(locations[url])}
		return nil, at.Errorf("a database table cannot be read together with other runs").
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

// Stage projects the runs of src through out.View into the sink that out names.
func Stage(ctx context.Context, src Source, w *model.Workflow, need Need, out Output, o Options) (Staged, error) {
	if patterned, ok := src.(Patterned); ok && !IsURL(out.Location) {
		pattern := patterned.Matching(out.Location)
		if pattern != "" {
			return nil, diag.Place{File: out.Location}.Errorf("the output would be one of the input files %s", pattern).
				Hint("choose a path that the pattern does not match")
		}
	}
	out.Protect = slices.Concat(src.Paths(), out.Protect, w.Files)
	sink, err := sinkFor(src, out, o)
	if err != nil {
		return nil, err
	}
	return sink.Stage(ctx, &Projection{Source: src, Workflow: w, View: out.View, Need: need, Options: o})
}

func sinkFor(from Source, out Output, o Options) (Sink, error) {
	if IsURL(out.Location) { // no other kind may take it for a path
		kind, err := kindOf(out.Location)
		if err != nil {
			return nil, err
		}
		return kind.Sink(from, out, o)
	}
	for _, kind := range kinds {
		if kind.Claims == nil {
			continue
		}
		sink, err := kind.Sink(from, out, o)
		if sink != nil || err != nil {
			return sink, err
		}
	}
	kind, err := tableFiles()
	if err != nil {
		return nil, err
	}
	return kind.Sink(from, out, o)
}
