package database

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math/rand/v2"

	"github.com/scrim/scrim/internal/table"
)

// rowDigest identifies the rows of a table in any order, as a server promises none.
//
// The SHA-256 of each row seeds ChaCha8, which gives 256 numbers of 64 bits, and these are added
// up over all rows. A sum of the short digests themselves would not do: other rows with the same
// sum are easy to find.
type rowDigest struct {
	sums      [256]uint64
	record    []byte
	generator rand.ChaCha8
}

func (d *rowDigest) add(row []table.Cell) {
	d.record = d.record[:0]
	for _, cell := range row {
		if cell.Null {
			d.record = append(d.record, 0)
		} else {
			d.record = appendCell(append(d.record, 1), cell)
		}
	}
	d.generator.Seed(sha256.Sum256(d.record))
	for i := range d.sums {
		d.sums[i] += d.generator.Uint64()
	}
}

// sum returns the digest of a table with these rows and columns.
func (d *rowDigest) sum(columns []Column) string {
	hash := sha256.New()
	for _, c := range columns {
		fmt.Fprintf(hash, "%q\n", c.Name)
	}
	_ = binary.Write(hash, binary.BigEndian, d.sums[:]) // a hash takes any write
	return hex.EncodeToString(hash.Sum(nil))
}

// digestingReader adds the rows that it reads to a digest.
type digestingReader struct {
	table.Reader
	digest rowDigest
}

func (r *digestingReader) Next() ([]table.Cell, error) {
	row, err := r.Reader.Next()
	if err == nil {
		r.digest.add(row)
	}
	return row, err
}
