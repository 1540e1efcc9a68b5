package parquet

import (
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// These are the format's structures with only the fields that it takes to find
// the values. Statistics, indexes, keys and writers' names are never read, and
// cannot be written.
type (
	footer struct {
		Version int32                  `thrift:"1,required"`
		Schema  []format.SchemaElement `thrift:"2,required"`
		Rows    int64                  `thrift:"3,required"`
		Groups  []rowGroup             `thrift:"4,required"`
	}
	rowGroup struct {
		Chunks  []columnChunk `thrift:"1,required"`
		RawSize int64         `thrift:"2,required"`
		Rows    int64         `thrift:"3,required"`
	}
	columnChunk struct {
		File      string     `thrift:"1,optional"`
		Offset    int64      `thrift:"2,required"` // no longer used
		Place     chunkPlace `thrift:"3,optional"`
		Encrypted *struct{}  `thrift:"8,optional"`
	}
	chunkPlace struct {
		Type       format.Type             `thrift:"1,required"`
		Encodings  []format.Encoding       `thrift:"2,required"`
		Path       []string                `thrift:"3,required"`
		Codec      format.CompressionCodec `thrift:"4,required"`
		Values     int64                   `thrift:"5,required"`
		RawSize    int64                   `thrift:"6,required"`
		Size       int64                   `thrift:"7,required"`
		Data       int64                   `thrift:"9,required"`
		Dictionary int64                   `thrift:"11,optional"`
	}
	pageHeader struct {
		Type       format.PageType              `thrift:"1,required"`
		RawSize    int32                        `thrift:"2,required"`
		Size       int32                        `thrift:"3,required"`
		CRC        thrift.Null[int32]           `thrift:"4,optional"`
		Data       *dataHeader                  `thrift:"5,optional"`
		Dictionary *format.DictionaryPageHeader `thrift:"7,optional"`
		DataV2     *format.DataPageHeaderV2     `thrift:"8,optional"`
	}
	dataHeader struct {
		Values      int32           `thrift:"1,required"`
		Encoding    format.Encoding `thrift:"2,required"`
		Definitions format.Encoding `thrift:"3,required"`
		Repetitions format.Encoding `thrift:"4,required"`
	}
)

// start returns the offset of a chunk's first page.
func (c chunkPlace) start() int64 {
	if c.Dictionary > 0 && (c.Dictionary < c.Data || c.Data == 0) {
		return c.Dictionary
	}
	return c.Data
}

var protocol thrift.CompactProtocol

func marshal(v any) []byte {
	data, _ := thrift.Marshal(&protocol, v) // none of the structures above can fail
	return data
}

// unmarshal reads the structure that data starts with, and returns its length.
func unmarshal(data []byte, v any) (int, error) {
	r := &bounded{BytesReader: protocol.NewReaderFromBytes(data), size: len(data)}
	if thrift.NewDecoder(r).Decode(v) != nil {
		return 0, errDamaged
	}
	return r.BytesRead(), nil
}

// bounded keeps the decoder from allocating or recursing on the word of its input.
type bounded struct {
	thrift.BytesReader
	size int
	owed int // structures and inner lists that have been announced, and have not ended
}

func (r *bounded) owe(t thrift.Type, n int) error {
	const most = 1 << 19
	if t == thrift.STRUCT || t == thrift.LIST {
		r.owed += n
	}
	if r.owed > most || n > r.size-r.BytesRead() || t == thrift.MAP || t == thrift.SET {
		return errDamaged
	}
	return nil
}

func (r *bounded) ReadField() (thrift.Field, error) {
	f, err := r.BytesReader.ReadField()
	switch {
	case err != nil || f.Type == thrift.LIST:
	case f.Type == thrift.STOP:
		r.owed--
	default:
		err = r.owe(f.Type, 1)
	}
	return f, err
}

func (r *bounded) ReadList() (thrift.List, error) {
	l, err := r.BytesReader.ReadList()
	if err == nil {
		err = r.owe(l.Type, int(l.Size))
	}
	return l, err
}

// Discard is how the decoder skips a string. It looks for the method by its name.
func (r *bounded) Discard(n int) (int, error) {
	return r.BytesReader.(interface{ Discard(int) (int, error) }).Discard(n)
}
