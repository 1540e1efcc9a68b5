package database

import (
	"bufio"
	"bytes"
	"container/heap"
	"context"
	"encoding/binary"
	"io"
	"iter"
	"math"
	"os"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/scratch"
	"github.com/scrim/scrim/internal/table/typed"
)

// sortBudget is how many bytes of rows a sorter holds before it writes them to its file.
var sortBudget = 32 << 20

// sorter puts published rows in an order that follows from their cells alone: numbers by size,
// then text by its bytes, then empty cells. The order in which a table is stored often follows a
// hidden column, and a server could sort only by cells as they are stored.
//
// Each row is kept as a record whose bytes sort as the row should.
type sorter struct {
	ctx     context.Context
	width   int
	bytes   []byte   // of the records that are held
	records [][]byte // each a part of bytes, or of an earlier array of it
	held    int

	file   *os.File // sorted batches, one after another
	ends   []int64  // of the batches
	remove func()
}

// The first byte of a cell in a record.
const (
	numberCell = 1 + iota
	textCell
	nullCell
)

func (s *sorter) add(row []table.Cell) error {
	if cap(s.bytes)-len(s.bytes) < 4<<10 {
		s.bytes = make([]byte, 0, 256<<10)
	}
	start := len(s.bytes)
	for _, cell := range row {
		s.bytes = appendSortKey(s.bytes, cell)
	}
	s.width = len(row)
	s.records = append(s.records, s.bytes[start:])
	s.held += len(s.bytes) - start + 24
	if s.held < sortBudget {
		return nil
	}
	return s.spill()
}

// appendSortKey appends a cell's kind, a number's size, its text, a zero pair, and its type.
// A zero byte in the text is followed by 1.
func appendSortKey(key []byte, cell table.Cell) []byte {
	if cell.Null {
		return append(key, nullCell)
	}
	if _, ok := value.SplitNumber(cell.Text); ok {
		number, _ := value.ParseFloat(cell.Text, 64)
		bits := math.Float64bits(number)
		key = binary.BigEndian.AppendUint64(append(key, numberCell), bits^(uint64(int64(bits)>>63)|1<<63))
	} else {
		key = append(key, textCell)
	}
	for _, b := range cell.Text {
		key = append(key, b)
		if b == 0 {
			key = append(key, 1)
		}
	}
	return append(key, 0, 0, byte(cell.Type))
}

// decode fills in a row from a record.
func decode(record []byte, row []table.Cell) {
	for i := range row {
		kind := record[0]
		record = record[1:]
		if kind == nullCell {
			row[i] = table.Cell{Null: true}
			continue
		}
		if kind == numberCell {
			record = record[8:]
		}
		end := bytes.Index(record, []byte{0, 0})
		text := record[:end:end]
		if bytes.IndexByte(text, 0) >= 0 {
			text = bytes.ReplaceAll(text, []byte{0, 1}, []byte{0})
		}
		row[i] = table.Cell{Text: text, Type: table.Type(record[end+2])}
		record = record[end+3:]
	}
}

func (s *sorter) spill() error {
	if s.file == nil {
		var err error
		s.file, s.remove, err = scratch.File()
		if err != nil {
			return err
		}
	}
	slices.SortFunc(s.records, bytes.Compare)
	out := bufio.NewWriterSize(s.file, 256<<10)
	for _, record := range s.records {
		// Flush reports a failure of either write.
		_, _ = out.Write(binary.AppendUvarint(out.AvailableBuffer(), uint64(len(record))))
		_, _ = out.Write(record)
	}
	if err := out.Flush(); err != nil {
		return typed.ScratchFailed(err)
	}
	end, err := s.file.Seek(0, io.SeekCurrent)
	s.ends = append(s.ends, end)
	clear(s.records)
	s.records = s.records[:0]
	s.held = 0
	return typed.ScratchFailed(err)
}

// rows yields the rows in order, each valid until the next. It may be called again.
func (s *sorter) rows() iter.Seq2[[]table.Cell, error] {
	return func(yield func([]table.Cell, error) bool) {
		row := make([]table.Cell, s.width)
		for record, err := range s.merged() {
			if err == nil {
				err = s.ctx.Err()
			}
			if err != nil {
				yield(nil, err)
				return
			}
			decode(record, row)
			if !yield(row, nil) {
				return
			}
		}
	}
}

// merged yields the records of all batches in order. The last batch is the one in memory.
func (s *sorter) merged() iter.Seq2[[]byte, error] {
	return func(yield func([]byte, error) bool) {
		slices.SortFunc(s.records, bytes.Compare)
		all := []*batch{{held: s.records}}
		var start int64
		for _, end := range s.ends {
			all = append(all, &batch{file: bufio.NewReaderSize(io.NewSectionReader(s.file, start, end-start), 64<<10)})
			start = end
		}
		var open batches
		for _, b := range all {
			if b.advance() {
				heap.Push(&open, b)
			}
		}
		for len(open) > 0 {
			if !yield(open[0].first, nil) {
				return
			}
			if open[0].advance() {
				heap.Fix(&open, 0)
			} else {
				heap.Pop(&open)
			}
		}
		for _, b := range all {
			if b.err != nil {
				yield(nil, typed.ScratchFailed(b.err))
				return
			}
		}
	}
}

func (s *sorter) discard() {
	if s.remove != nil {
		s.remove()
		s.remove = nil
	}
}

// batch is sorted records, in memory or in a file.
type batch struct {
	held  [][]byte
	file  *bufio.Reader
	first []byte
	err   error
}

// advance reports whether there is another record, which is then first.
func (b *batch) advance() bool {
	if b.file == nil {
		if len(b.held) == 0 {
			return false
		}
		b.first = b.held[0]
		b.held = b.held[1:]
		return true
	}
	size, err := binary.ReadUvarint(b.file)
	if err == io.EOF {
		return false
	}
	if err == nil {
		b.first = slices.Grow(b.first[:0], int(size))[:size]
		_, err = io.ReadFull(b.file, b.first)
	}
	b.err = err
	return err == nil
}

// batches is a heap, with the least first record on top.
type batches []*batch

func (h batches) Len() int           { return len(h) }
func (h batches) Less(i, j int) bool { return bytes.Compare(h[i].first, h[j].first) < 0 }
func (h batches) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *batches) Push(b any)        { *h = append(*h, b.(*batch)) }

func (h *batches) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// sortingWriter passes its rows on in order when it is closed.
type sortingWriter struct {
	sorter
	out table.Writer
}

func (w *sortingWriter) Write(row []table.Cell) error { return w.add(row) }

func (w *sortingWriter) Close() error {
	defer w.discard()
	for row, err := range w.rows() {
		if err == nil {
			err = w.out.Write(row)
		}
		if err != nil {
			_ = w.out.Close()
			return err
		}
	}
	return w.out.Close()
}
