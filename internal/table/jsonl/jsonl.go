// Package jsonl reads and writes JSON Lines: an object for each row.
//
// It also reads objects that are spread over lines, alone or in one array. It
// writes one form only: every key in every row, and no spaces.
package jsonl

import (
	"bytes"

	"github.com/scrim/scrim/internal/table"
)

var extensions = []string{".jsonl", ".ndjson"}

func init() {
	table.Register(&table.Format{
		Name: "jsonl", Extensions: extensions,
		Sniff: sniff, Open: open, Create: create,
	})
}

// sniff looks for an object with a key, past any byte-order mark and the zeros of UTF-16.
func sniff(head []byte) bool {
	head, _ = cut(bytes.TrimLeft(bytes.ReplaceAll(head, []byte{0}, nil), "\ufeff\xff\xfe"), '[')
	head, object := cut(head, '{')
	return object && bytes.HasPrefix(head, []byte(`"`))
}
