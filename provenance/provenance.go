// Package provenance lets package scrim take runs from RO-Crates, CWLProv bags,
// PROV-JSON and OpenLineage events, and publish views in those formats. Import it
// for that effect alone:
//
//	import _ "github.com/scrim/scrim/provenance"
//
// A package, or a folder or zip of packages, then works wherever a table of runs
// does. A table can also be published as provenance, under a name that ends in
// .provjson or .crate.zip.
package provenance

import (
	"github.com/scrim/scrim/internal/release/bridge"
	_ "github.com/scrim/scrim/internal/store/provenance" // registers its formats
)

func init() { bridge.ReadsProvenance = true }
