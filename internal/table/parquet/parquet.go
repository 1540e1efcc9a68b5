// Package parquet reads and writes Parquet files.
//
// It stands on the parts of parquet-go that describe and encode a file, and reads
// the pages itself, to hold each to the limits before it allocates anything.
//
// No byte of a source is passed through to a view. Dictionaries, pages and row
// groups are made anew from the visible values, as those of the source may hold
// values of other rows, or have sizes that follow from hidden columns.
package parquet

import (
	"bytes"
	"errors"

	"github.com/scrim/scrim/internal/table"
)

const (
	formatName     = "parquet"
	magic          = "PAR1"
	encryptedMagic = "PARE"
)

// Limits, which docs/formats.md states.
const (
	maxFooterBytes = 256 << 20
	maxPageBytes   = 256 << 20
	maxPageValues  = 1 << 25
	maxOpenBytes   = 2 << 30 // of the pages that one row is in, decoded
	maxNesting     = 64
)

var (
	errDamaged   = errors.New("damaged")
	errCodec     = errors.New("unknown codec")
	errElsewhere = errors.New("encrypted, or in another file")
	errPageSize  = errors.New("page too large")
	errTooLong   = errors.New("row too long")
	errNesting   = errors.New("nested too deeply")
	errPeriod    = errors.New("unknown frequency")
	errNotUTF8   = errors.New("not UTF-8")
)

func init() {
	table.Register(&table.Format{
		Name: formatName, Extensions: []string{".parquet", ".parq", ".pq"}, Seek: true,
		Sniff: func(head []byte) bool {
			// What follows is no text, as it would be in a header such as PAR1,PAR2 or PARENT.
			return (bytes.HasPrefix(head, []byte(magic)) || bytes.HasPrefix(head, []byte(encryptedMagic))) &&
				bytes.ContainsFunc(head, func(r rune) bool { return r == 0x15 || r > 0 && r < '\t' })
		},
		Open: open, Create: create,
	})
}
