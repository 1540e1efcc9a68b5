package parquet

import (
	"bytes"
	"encoding/binary"
	"io"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderMaxMemory(maxPageBytes))
})

// decompress fills dst exactly. Unlike the codecs of parquet-go, it never produces more.
func decompress(codec format.CompressionCodec, dst, src []byte) error {
	var n int
	var err error
	switch {
	case len(dst) == 0:
	case codec == format.Uncompressed:
		n = len(src)
		copy(dst, src)
	case codec == format.Snappy:
		n, err = s2.DecodedLen(src)
		if err == nil && n == len(dst) {
			_, err = s2.Decode(dst, src)
		}
	case codec == format.Gzip:
		var r io.Reader
		r, err = gzip.NewReader(bytes.NewReader(src))
		if err == nil {
			n, err = readAll(dst, r)
		}
	case codec == format.Brotli:
		n, err = readAll(dst, brotli.NewReader(bytes.NewReader(src)))
	case codec == format.Zstd:
		var z *zstd.Decoder
		z, err = zstdDecoder()
		if err == nil {
			var out []byte
			out, err = z.DecodeAll(src, dst[:0:len(dst)])
			n = copy(dst, out)
		}
	case codec == format.Lz4 && unframeLZ4(dst, src):
		n = len(dst)
	case codec == format.Lz4 || codec == format.Lz4Raw:
		n, err = lz4.UncompressBlock(src, dst)
	default:
		return errCodec
	}
	if err != nil || n != len(dst) {
		return errDamaged
	}
	return nil
}

// readAll fills dst and reads on to the end, where a checksum may be.
func readAll(dst []byte, r io.Reader) (int, error) {
	n, err := io.ReadFull(r, dst)
	_, end := io.ReadFull(r, make([]byte, 1))
	if err == nil && end != io.EOF {
		err = errDamaged
	}
	return n, err
}

// unframeLZ4 reads blocks that each start with their two sizes, as Hadoop has them.
func unframeLZ4(dst, src []byte) bool {
	for len(src) >= 8 {
		raw := binary.BigEndian.Uint32(src)
		size := binary.BigEndian.Uint32(src[4:])
		src = src[8:]
		if uint64(size) > uint64(len(src)) || uint64(raw) > uint64(len(dst)) {
			return false
		}
		if n, err := lz4.UncompressBlock(src[:size], dst[:raw]); err != nil || n != int(raw) {
			return false
		}
		dst = dst[raw:]
		src = src[size:]
	}
	return len(dst) == 0 && len(src) == 0
}
