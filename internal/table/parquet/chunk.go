package parquet

import (
	"hash/crc32"
	"io"
	"slices"
	"sync"

	"github.com/parquet-go/parquet-go/format"

	"github.com/scrim/scrim/internal/table"
)

// chunk steps through the pages of one leaf in one row group.
type chunk struct {
	file       io.ReaderAt
	leaf       *node
	codec      format.CompressionCodec
	at, end    int64 // the pages that are left
	left       int64 // how many values they have
	dictionary *dictionary

	page *page
	used int // of its values
}

// dictionary is the values that the pages of a chunk pick from.
type dictionary struct {
	*values
	text func() (table.Vector, error) // of each entry, and then a null
}

func openChunk(file *io.SectionReader, leaf *node, c columnChunk) (*chunk, error) {
	start := c.Place.start()
	size := c.Place.Size
	switch {
	case c.File != "" || c.Encrypted != nil:
		return nil, errElsewhere
	case !leaf.readable():
		return nil, errPeriod
	case start < 0 || size < 0 || start > file.Size() || size > file.Size()-start || c.Place.Type != leaf.physical:
		return nil, errDamaged
	}
	return &chunk{
		file:  file,
		leaf:  leaf,
		codec: c.Place.Codec,
		at:    start,
		end:   start + size,
		left:  c.Place.Values,
		page:  &page{},
	}, nil
}

// more reports whether the chunk has another value, and moves to the page that has it.
func (c *chunk) more() (bool, error) {
	for c.used == c.page.n {
		if c.left == 0 {
			return false, nil
		}
		s, err := c.nextPage()
		if err != nil {
			return false, err
		}
		h := s.header
		switch {
		case h.Type == format.DictionaryPage && h.Dictionary != nil && c.dictionary == nil:
			err = c.readDictionary(s)
		case h.Type == format.DataPage && h.Data != nil:
			err = c.turnTo(s, h.Data.Values)
		case h.Type == format.DataPageV2 && h.DataV2 != nil:
			err = c.turnTo(s, h.DataV2.NumValues)
		case h.Type != format.IndexPage:
			err = errDamaged
		}
		if err != nil {
			return false, err
		}
	}
	return true, nil
}

func (c *chunk) turnTo(s stored, n int32) error {
	switch {
	case n < 0 || int64(n) > c.left:
		return errDamaged
	case n > maxPageValues:
		return errPageSize
	}
	p := &page{leaf: c.leaf, n: int(n), dictionary: c.dictionary, bytes: int64(s.header.RawSize) + 8*int64(n)}
	p.decode = sync.OnceValue(func() error { return p.read(s) })
	c.page = p
	c.used = 0
	c.left -= int64(n)
	return nil
}

func (c *chunk) readDictionary(s stored) error {
	h := s.header.Dictionary
	if h.NumValues < 0 || h.Encoding != format.Plain && h.Encoding != oldDictionary {
		return errDamaged
	}
	data, err := s.unpack(0, true)
	if err != nil {
		return err
	}
	entries, err := c.leaf.decode(format.Plain, data, int(h.NumValues))
	if err != nil {
		return err
	}
	leaf := c.leaf
	c.dictionary = &dictionary{values: entries, text: sync.OnceValues(func() (table.Vector, error) {
		var s speller
		return s.entries(leaf, entries)
	})}
	return nil
}

// nextPage reads a header. Nothing says how long one is, and its statistics may make it long.
func (c *chunk) nextPage() (stored, error) {
	for size := int64(256); ; size *= 16 {
		data := make([]byte, min(size, c.end-c.at))
		if _, err := c.file.ReadAt(data, c.at); err != nil {
			return stored{}, errDamaged
		}
		s := stored{file: c.file, codec: c.codec}
		n, err := unmarshal(data, &s.header)
		if err != nil && size < c.end-c.at && size < 4*table.MaxRow {
			continue
		}
		s.at = c.at + int64(n)
		c.at = s.at + int64(s.header.Size)
		switch {
		case err != nil || s.header.Size < 0 || s.header.RawSize < 0 || c.at > c.end:
			return s, errDamaged
		case max(s.header.Size, s.header.RawSize) > maxPageBytes:
			return s, errPageSize
		}
		return s, nil
	}
}

// stored is a page as it lies in the file.
type stored struct {
	file   io.ReaderAt
	codec  format.CompressionCodec
	header pageHeader
	at     int64
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// unpack returns the page's bytes. The first few, or all, may be stored as they are.
func (s stored) unpack(first int, compressed bool) ([]byte, error) {
	h := &s.header
	if first < 0 || first > int(min(h.Size, h.RawSize)) {
		return nil, errDamaged
	}
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	*buffer = slices.Grow((*buffer)[:0], int(h.Size))[:h.Size]
	if _, err := s.file.ReadAt(*buffer, s.at); err != nil && h.Size > 0 {
		return nil, errDamaged
	}
	if h.CRC.Valid && uint32(h.CRC.V) != crc32.ChecksumIEEE(*buffer) {
		return nil, errDamaged
	}
	if !compressed {
		s.codec = format.Uncompressed
	}
	data := make([]byte, h.RawSize, h.RawSize+padding)
	copy(data, (*buffer)[:first])
	return data, decompress(s.codec, data[first:], (*buffer)[first:])
}
