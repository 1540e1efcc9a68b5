package parquet

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/klauspost/compress/s2"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"
)

// A chunk keeps its values in a dictionary until that is full, or until its
// first entries show that they hardly repeat. The rest are written plainly.
const (
	maxEntries    = 1 << 15
	maxEntryBytes = 1 << 20
	trialEntries  = 1 << 11
	trialRepeats  = 1 << 5
)

// column gathers one chunk of a view. What it writes follows from its values
// alone, in whatever pages they came.
type column struct {
	leafType
	name string

	defined []byte // by row: 0 for a null, or 1
	entries codebook
	codes   []uint16
	coded   int    // how many of the rows use the dictionary, or -1 while all do
	plain   []byte // the values of the others

	source *values  // a dictionary of the runs, and by its entry:
	known  []uint16 // the code here, or noCode
}

// Real codes are below these.
const (
	nullCode = maxEntries
	noCode   = maxEntries + 1
)

func newColumn(name string, t leafType) *column {
	c := &column{leafType: t, name: name, entries: codebook{values: newValues(t.width())}}
	c.reset()
	return c
}

func (c *column) reset() {
	c.entries.reset()
	c.defined = c.defined[:0]
	c.codes = c.codes[:0]
	c.plain = c.plain[:0]
	c.coded = -1
	c.source = nil
	if c.physical == format.Boolean {
		c.coded = 0
	}
}

// size is the bytes that c holds. A row adds at most rowOverhead more than its value.
func (c *column) size() int {
	return len(c.defined) + 4*len(c.codes) + len(c.entries.data) + len(c.plain)
}

const rowOverhead = 1 + 4 + 4

func (c *column) addNull() { c.defined = append(c.defined, 0) }

// add returns the value's code, or noCode if it is written plainly.
func (c *column) add(value []byte) uint16 {
	c.defined = append(c.defined, 1)
	if c.coded >= 0 {
		if c.entries.width == 0 {
			c.plain = le.AppendUint32(c.plain, uint32(len(value)))
		}
		c.plain = append(c.plain, value...)
		return noCode
	}
	code := c.entries.code(value)
	c.codes = append(c.codes, code)
	full := c.entries.n == maxEntries || len(c.entries.data) > maxEntryBytes
	useless := c.entries.n == trialEntries && len(c.codes) < trialEntries+trialRepeats
	if full || useless {
		c.coded = len(c.defined)
	}
	return code
}

// addPlaces is add or addNull for each of n places in a page.
func (c *column) addPlaces(p *page, from, n int) {
	for end := from + n; from < end; from++ {
		if c.coded >= 0 && p.codes == nil {
			plain := p.values.between(from, end)
			c.plain = append(reserve(c.plain, len(plain)), plain...)
			c.defined = appendOnes(c.defined, end-from)
			return
		}
		if c.coded < 0 && p.picks() {
			from += c.addKnown(p.values, p.codes[from:end])
			if from == end {
				return
			}
		}
		value, there := p.value(from)
		if !there {
			c.addNull()
			continue
		}
		code := c.add(value)
		if c.source == p.values {
			c.known[p.codes[from]] = code
		}
	}
}

var ones = bytes.Repeat([]byte{1}, 1024)

// addKnown adds the entries of a dictionary that are picked, up to the first
// that is new to this chunk, and returns how many.
func (c *column) addKnown(source *values, picks []uint32) int {
	if c.source != source {
		c.source = source
		c.known = slices.Grow(c.known[:0], source.n+1)[:source.n+1]
		for i := range c.known {
			c.known[i] = noCode
		}
		c.known[source.n] = nullCode
	}
	before := len(c.codes)
	c.codes = reserve(c.codes, len(picks))
	codes := c.codes[before:][:len(picks)]
	n := translate(codes, picks, c.known)
	c.defined = appendOnes(c.defined, n)
	kept := n
	if n < len(picks) && c.known[picks[n]] == nullCode {
		rows := len(c.defined)
		c.defined = reserve(c.defined, len(picks)-n)
		taken, there := translateNullable(codes[n:], c.defined[rows:cap(c.defined)], picks[n:], c.known)
		c.defined = c.defined[:rows+taken]
		kept += there
		n += taken
	}
	c.codes = c.codes[:before+kept]
	return n
}

// translate looks up picks in known, up to the first that has no code, and returns how many.
//
//go:noinline
func translate(codes []uint16, picks []uint32, known []uint16) int {
	codes = codes[:len(picks)]
	for i, pick := range picks {
		code := known[pick]
		if code >= nullCode {
			return i
		}
		codes[i] = code
	}
	return len(picks)
}

// translateNullable is translate that goes on past nulls. It returns how many picks it took,
// and how many of those were not null.
func translateNullable(codes []uint16, defined []byte, picks []uint32, known []uint16) (taken, there int) {
	for i, pick := range picks {
		code := known[pick]
		if code == noCode {
			return i, there
		}
		isThere := 1 - code/nullCode
		codes[there] = code
		defined[i] = byte(isThere)
		there += int(isThere)
	}
	return len(picks), there
}

// reserve makes room for n more. It grows s faster than append does, as fresh memory is slow.
func reserve[T any](s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return slices.Grow(s, max(n, 3*len(s)))
}

func appendOnes(dst []byte, n int) []byte {
	dst = reserve(dst, n)
	for ; n > 0; n -= len(ones) {
		dst = append(dst, ones[:min(n, len(ones))]...)
	}
	return dst
}

// encoder writes chunks, and keeps its buffers from one to the next.
type encoder struct {
	chunk                       []byte
	place                       chunkPlace
	page, levels, codes, packed []byte
}

// encode sets e.chunk and e.place for a chunk that starts at an offset.
func (e *encoder) encode(c *column, at int64) {
	e.chunk = e.chunk[:0]
	e.place = chunkPlace{
		Type:      c.physical,
		Path:      []string{c.name},
		Codec:     format.Snappy,
		Values:    int64(len(c.defined)),
		Encodings: []format.Encoding{format.Plain, format.RLE},
		Data:      at,
	}
	coded := c.codedRows()
	if coded > 0 {
		dictionary := format.DictionaryPageHeader{NumValues: int32(c.entries.n)}
		e.add(pageHeader{Type: format.DictionaryPage, Dictionary: &dictionary}, c.entries.data)
		e.place.Dictionary = at
		e.place.Data = at + int64(len(e.chunk))
		e.place.Encodings = append(e.place.Encodings, format.RLEDictionary)
		e.codes = appendCodes(e.codes[:0], c.codes, c.entries.n)
		e.addData(format.RLEDictionary, c.defined[:coded], e.codes)
	}
	if coded < len(c.defined) {
		e.addData(format.Plain, c.defined[coded:], c.plainValues())
	}
	e.place.Size = int64(len(e.chunk))
}

// codedRows returns how many of the first rows are written as picks from the dictionary.
func (c *column) codedRows() int {
	switch {
	case c.entries.n == 0:
		return 0
	case c.coded < 0:
		return len(c.defined)
	}
	return c.coded
}

// plainValues returns the values of the other rows, as a page stores them.
func (c *column) plainValues() []byte {
	if c.physical != format.Boolean {
		return c.plain
	}
	packed := make([]byte, (len(c.plain)+7)/8)
	for i, bit := range c.plain {
		packed[i/8] |= bit << (i % 8)
	}
	return packed
}

func (e *encoder) addData(encoding format.Encoding, defined, values []byte) {
	if bytes.IndexByte(defined, 0) < 0 {
		e.levels = append(binary.AppendUvarint(e.levels[:0], uint64(len(defined))<<1), 1) // one run
	} else {
		e.levels, _ = (&rle.Encoding{BitWidth: 1}).EncodeLevels(e.levels, defined)
	}
	e.page = le.AppendUint32(e.page[:0], uint32(len(e.levels)))
	e.page = append(e.page, e.levels...)
	e.page = append(e.page, values...)
	data := dataHeader{
		Values:      int32(len(defined)),
		Encoding:    encoding,
		Definitions: format.RLE,
		Repetitions: format.RLE,
	}
	e.add(pageHeader{Type: format.DataPage, Data: &data}, e.page)
}

func (e *encoder) add(h pageHeader, page []byte) {
	e.packed = s2.EncodeSnappy(e.packed[:cap(e.packed)], page)
	h.RawSize = int32(len(page))
	h.Size = int32(len(e.packed))
	header := marshal(h)
	e.chunk = append(append(e.chunk, header...), e.packed...)
	e.place.RawSize += int64(len(header) + len(page))
}
