package spec

import "github.com/scrim/scrim/internal/table"

// The keys that each mapping of the file may have.
var (
	topKeys = []string{
		"version", "name", "runs", "reading", "gamma", "max_learned", "data", "steps",
	}
	itemKeys = []string{
		"values", "range", "step", "nullable", "size", "cost", "show", "column",
		"tolerance", "gamma", "spread", "bands",
	}
	stepKeys = []string{
		"visibility", "inputs", "outputs", "gamma", "expr", "table", "depends", "function",
		"scatter", "random", "across_rows", "max_learned",
	}
)

func readingKeys() []string {
	keys := []string{sheetKey}
	for _, s := range new(table.Reading).Settings() {
		keys = append(keys, ReadingKey(s))
	}
	return keys
}
