// Package jsonl reads and writes JSON Lines: an object for each row.
//
// It also reads objects that are spread over lines, alone or in one array. It
// writes one form only: every key in every row, and no spaces.
package jsonl

import (
	"regexp"
	"sync"

	"github.com/scrim/scrim/internal/table"
)

func init() {
	table.Register(&table.Format{
		Name: "jsonl", Extensions: []string{".jsonl", ".ndjson"},
		Sniff: func(head []byte) bool { return start().Match(head) },
		Open:  open, Create: create,
	})
}

var start = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\x{feff}?\s*(\[\s*)?\{\s*"`) })
