// Package shuffle writes rows in an order that says nothing about them.
//
// Every order is equally likely, to anyone without the key, which is drawn from
// the system and not kept. Rows that do not fit in memory are dealt at random
// into scratch files, and each of those is then shuffled in the same way.
package shuffle

import (
	"bufio"
	"context"
	cryptorand "crypto/rand"
	"encoding/binary"
	"io"
	"math/rand/v2"
	"os"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/scratch"
)

const (
	memory = 24 << 20 // bytes of rows held at once
	piles  = 32
)

// Writer holds rows back until Close, then writes them to another writer.
type Writer struct {
	ctx    context.Context
	out    table.Writer
	random *rand.Rand
	memory int

	held   []byte   // records: each a length, then its cells
	starts []uint32 // of those in held
	piles  []*pile  // nil while all records are held
	record []byte
	cells  []table.Cell
}

type pile struct {
	*bufio.Writer
	file   *os.File
	remove func()
}

// NewWriter returns a writer that shuffles rows into out.
func NewWriter(ctx context.Context, out table.Writer) *Writer {
	var key [32]byte
	cryptorand.Read(key[:])
	return &Writer{ctx: ctx, out: out, random: rand.New(rand.NewChaCha8(key)), memory: memory}
}

func (w *Writer) Write(row []table.Cell) error {
	r := append(w.record[:0], 0, 0, 0, 0)
	for _, c := range row {
		tag := byte(c.Type) << 1
		if c.Null {
			r = append(r, tag|1, 0)
		} else {
			r = append(binary.AppendUvarint(append(r, tag), uint64(len(c.Text))), c.Text...)
		}
	}
	binary.LittleEndian.PutUint32(r, uint32(len(r)))
	w.record = r
	return w.add(r)
}

func recordAt(data []byte, start uint32) []byte {
	return data[start : start+binary.LittleEndian.Uint32(data[start:])]
}

func (w *Writer) add(record []byte) error {
	if w.piles == nil {
		if len(w.starts) == 0 || len(w.held)+len(record)+4*len(w.starts) <= w.memory {
			if len(w.held) > 1<<20 && cap(w.held) < w.memory {
				w.held = append(make([]byte, 0, w.memory), w.held...) // the last time it grows
			}
			w.starts = append(w.starts, uint32(len(w.held)))
			w.held = append(w.held, record...)
			return nil
		}
		if err := w.spill(); err != nil {
			return err
		}
	}
	_, err := w.piles[w.random.IntN(piles)].Write(record)
	return scratchFailed(err)
}

// spill deals out the records that are held.
func (w *Writer) spill() error {
	for range piles {
		file, remove, err := scratch.File()
		if err != nil {
			return err
		}
		w.piles = append(w.piles, &pile{Writer: bufio.NewWriterSize(file, 64<<10), file: file, remove: remove})
	}
	for _, start := range w.starts {
		if err := w.add(recordAt(w.held, start)); err != nil {
			return err
		}
	}
	w.held = w.held[:0]
	w.starts = w.starts[:0]
	return nil
}

// Drop forgets the rows, so that Close has nothing to write.
func (w *Writer) Drop() {
	removeAll(w.piles)
	w.piles = nil
	w.starts = nil
}

func removeAll(piles []*pile) {
	for _, p := range piles {
		p.remove()
	}
}

// Close writes the rows and closes the other writer.
func (w *Writer) Close() error {
	err := w.drain()
	w.Drop()
	closed := w.out.Close()
	if err == nil {
		err = closed
	}
	return err
}

// drain writes all that was added, and leaves w empty.
func (w *Writer) drain() error {
	if err := w.ctx.Err(); err != nil {
		return err
	}
	w.random.Shuffle(len(w.starts), func(i, j int) { w.starts[i], w.starts[j] = w.starts[j], w.starts[i] })
	for _, start := range w.starts {
		if err := w.emit(recordAt(w.held, start)[4:]); err != nil {
			return err
		}
	}
	dealt := w.piles
	defer removeAll(dealt)
	w.held = w.held[:0]
	w.starts = w.starts[:0]
	w.piles = nil
	for _, p := range dealt {
		if err := w.takeUp(p); err != nil {
			return err
		}
		p.remove()
		if err := w.drain(); err != nil {
			return err
		}
	}
	return nil
}

// takeUp adds the records of a pile.
func (w *Writer) takeUp(p *pile) error {
	if err := p.Flush(); err != nil {
		return scratchFailed(err)
	}
	r := bufio.NewReaderSize(io.NewSectionReader(p.file, 0, 1<<62), 64<<10)
	for {
		head, err := r.Peek(4)
		if err == io.EOF && len(head) == 0 {
			return nil
		} else if err != nil {
			return scratchFailed(err)
		}
		w.record = append(w.record[:0], make([]byte, binary.LittleEndian.Uint32(head))...)
		if _, err := io.ReadFull(r, w.record); err != nil {
			return scratchFailed(err)
		}
		if err := w.add(w.record); err != nil {
			return err
		}
	}
}

func (w *Writer) emit(record []byte) error {
	w.cells = w.cells[:0]
	for len(record) > 0 {
		length, n := binary.Uvarint(record[1:])
		end := 1 + n + int(length)
		w.cells = append(w.cells, table.Cell{
			Text: record[1+n : end],
			Null: record[0]&1 == 1,
			Type: table.Type(record[0] >> 1),
		})
		record = record[end:]
	}
	return w.out.Write(w.cells)
}

func scratchFailed(err error) error {
	if err == nil {
		return nil
	}
	return diag.New("cannot keep rows for shuffling: %v", err).
		Hint("set TMPDIR to a folder with room for the whole view")
}
