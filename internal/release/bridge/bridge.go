// Package bridge lets cmd/scrim reach the few things behind the library that are not
// worth exporting. The owner's tools (explain, inspect, graph, report, sql and the
// sweep) need the whole model, which the library's other users should not depend on.
//
// The library fills in the functions when it is loaded. They take its types as any,
// because this package cannot import the package that imports it.
package bridge

import "github.com/scrim/scrim/internal/release"

// KeepFlags leaves messages as the program words them, naming flags and commands.
// Otherwise the library rewords them to name its options and methods. The program
// sets it once, before it calls the library.
var KeepFlags bool

// ReadsProvenance says that package provenance has been imported. If not, a hint names it.
var ReadsProvenance bool

var (
	// Job starts a job on a *scrim.Workflow. The caller must close it.
	Job func(workflow any) (*release.Job, error)
	// Summary returns a *scrim.View in the form that the program prints as JSON.
	Summary func(view any) release.Summary
	// Error converts an error from a job to the library's error types.
	Error func(err error) error
)
