package files

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/scrim/scrim/internal/diag"
)

// Limits on decompression, which docs/runs.md states.
const (
	freeExpansion = 256 << 20 // bytes that any file may expand to
	maxExpansion  = 1000      // times its size, past that
	maxWindow     = 128 << 20 // of zstd, as its --long option sets it
)

// decompress returns the plain bytes of a file, and for a compressed one a
// function to call when done. It goes by the content, whatever the name.
func decompress(stored *stream) (plain io.Reader, done func(), err error) {
	b := bufio.NewReader(stored)
	head, err := b.Peek(4)
	if err != nil && err != io.EOF {
		return nil, nil, err
	}
	x := &expansion{stored: stored}
	skippable := len(head) == 4 && head[0]&0xf0 == 0x50 && string(head[1:]) == "\x2a\x4d\x18"
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		r, err := gzip.NewReader(b)
		if err != nil {
			return nil, nil, x.explain(err)
		}
		x.r = r
		return x, func() {}, nil
	case string(head) == "\x28\xb5\x2f\xfd" || skippable:
		r, err := zstd.NewReader(b, zstd.WithDecoderConcurrency(1),
			zstd.WithDecoderMaxWindow(maxWindow), zstd.WithDecoderMaxMemory(maxWindow))
		if err != nil {
			return nil, nil, x.explain(err)
		}
		x.r = r
		return x, r.Close, nil
	}
	return b, nil, nil
}

// expansion holds a decompressor to the limits. A file that is cut short is an
// error, and never a shorter table.
type expansion struct {
	r      io.Reader
	stored *stream
	size   int64
	err    error
}

func (x *expansion) Read(p []byte) (int, error) {
	if x.err != nil {
		return 0, x.err
	}
	n, err := x.r.Read(p)
	x.size += int64(n)
	if x.size > freeExpansion && x.size/maxExpansion > x.stored.read.Load() {
		at := diag.Place{File: x.stored.name}
		err = at.Errorf("the file expands past the limit of %d times its size", maxExpansion).
			Hint("if it is sound, decompress it first")
	}
	if err != nil {
		x.err = x.explain(err)
	}
	return n, x.err
}

func (x *expansion) explain(err error) error {
	at := diag.Place{File: x.stored.name}
	_, worded := errors.AsType[*diag.Error](err)
	switch {
	case err == io.EOF && x.r != nil, worded, x.stored.ctx.Err() != nil:
		return err
	case errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return at.Errorf("decompressing the file needs more than the limit of %d MB", maxWindow>>20).
			Hint("decompress it first")
	}
	return at.Errorf("the compressed file is damaged or cut short").Hint("copy or export it again")
}

// compress returns a writer into out for an extension that table.ByExtension
// gave. What it writes has no name, time or other metadata.
func compress(out io.Writer, extension string) (io.WriteCloser, error) {
	switch extension {
	case ".gz":
		return gzip.NewWriter(out), nil
	case ".zst":
		return zstd.NewWriter(out, zstd.WithEncoderConcurrency(1), zstd.WithZeroFrames(true))
	}
	return plainWriter{out}, nil
}

type plainWriter struct{ io.Writer }

func (plainWriter) Close() error { return nil }
