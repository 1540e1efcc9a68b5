// Package formats adds JSON Lines, Parquet, xlsx and SQLite files to what package
// scrim reads and writes. Import it for its effect:
//
//	import _ "github.com/scrim/scrim/formats"
//
// Without it the library knows CSV and TSV, and a program carries no code for
// the others. docs/formats.md describes each.
package formats

import (
	// Each registers itself. The first compares a workbook's formulas with a workflow.
	_ "github.com/scrim/scrim/internal/spec/draft/fromsheet"
	_ "github.com/scrim/scrim/internal/table/jsonl"
	_ "github.com/scrim/scrim/internal/table/parquet"
	_ "github.com/scrim/scrim/internal/table/sqlite"
	_ "github.com/scrim/scrim/internal/table/xlsx"
)
