// Package provenance lets Scrim take its runs from the packages that workflow engines
// write, and publish a view as a package of the same kind.
//
// A release goes through these files in turn:
//
//	locate, load  find the packages, and have their format read them into package record's model
//	bind          holds the workflow file against the recorded graph
//	leaks         refuses a proved view that the record shows to give something away
//	publish       has the format write the redacted runs into a staging folder
//	secrets       searches that folder for what is hidden
//	staged        commits it, with its certificate
//
// This package knows a format only through the interface in package format.
package provenance

import (
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/store/provenance/bag"
	"github.com/scrim/scrim/internal/store/provenance/crate"
	"github.com/scrim/scrim/internal/store/provenance/cwl"
	"github.com/scrim/scrim/internal/store/provenance/format"
	"github.com/scrim/scrim/internal/store/provenance/lineage"
	"github.com/scrim/scrim/internal/store/provenance/provjson"
)

// formats lists the formats in the order in which they are tried. A bag may hold a
// crate, and an event may quote PROV, so bags and events come first.
var formats = []format.Format{bag.Format{}, crate.Format{}, lineage.Format{}, provjson.Format{}, cwl.Format{}}

// findFormat returns the first format that passes a test, or nil.
func findFormat(test func(format.Info) bool) format.Format {
	i := slices.IndexFunc(formats, func(f format.Format) bool { return test(f.Info()) })
	if i < 0 {
		return nil
	}
	return formats[i]
}

// formatNamed returns the format of runs that a flag or a certificate names, or nil.
func formatNamed(name string) format.Format {
	return findFormat(func(f format.Info) bool { return !f.Definition && strings.EqualFold(f.Name, name) })
}

func nameOf(f format.Format) string { return f.Info().Name }
