package scan

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"io"
	"os"

	"github.com/klauspost/compress/zstd"
)

const (
	maxNesting = 4
	maxInner   = 32 << 20 // a zip inside another archive is read from memory
	// A file may unpack to this much, and as many times its size as deflate can reach.
	freeBytes = 1 << 30
	maxRatio  = 1100
)

// ErrTooLarge is the error for a file that unpacks without end.
var ErrTooLarge = errors.New("it unpacks to more than 1 GiB and more than 1,100 times its size")

// File returns a secret that a file holds, or nothing. It also looks inside gzip,
// bzip2, zstd, zip and tar files, as far as they can be unpacked.
func (s *Scanner) File(path string) (string, error) {
	return (&unpacker{search: s.stream}).file(path)
}

// Each is File for any search, which it gives the file and then each file that is packed in it.
// It returns the first hit.
func Each(path string, search func(io.Reader) (string, error)) (string, error) {
	return (&unpacker{search: search, apart: true}).file(path)
}

func (u *unpacker) file(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return "", err
	}
	if what, err := u.search(f); what != "" || err != nil {
		return what, err
	}
	u.room = freeBytes + maxRatio*info.Size()
	whole := func() *io.SectionReader { return io.NewSectionReader(f, 0, info.Size()) }
	u.inside(func() io.Reader { return whole() }, 0)
	if u.hit == "" && u.room < 0 {
		return "", ErrTooLarge
	}
	return u.hit, nil
}

// unpacker searches the members of one file. Data that is damaged, or only looks
// like an archive, is searched as far as it can be read.
type unpacker struct {
	search func(io.Reader) (string, error)
	apart  bool // the members of a tar are searched one by one
	room   int64
	hit    string
}

type counted struct {
	io.Reader
	u *unpacker
}

func (c counted) Read(p []byte) (int, error) {
	if c.u.room < 0 {
		return 0, ErrTooLarge
	}
	n, err := c.Reader.Read(p)
	c.u.room -= int64(n)
	return n, err
}

// member searches one unpacked stream, then what is packed in it. open gives the
// stream from its start, or nil.
func (u *unpacker) member(open func() io.Reader, depth int) {
	r := open()
	if r != nil && u.hit == "" {
		u.hit, _ = u.search(counted{Reader: r, u: u})
		u.inside(open, depth)
	}
}

func (u *unpacker) inside(open func() io.Reader, depth int) {
	if u.hit != "" || depth == maxNesting {
		return
	}
	head := make([]byte, 262)
	n, _ := io.ReadFull(open(), head)
	head = head[:n]
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		u.member(func() io.Reader {
			if z, err := gzip.NewReader(bufio.NewReader(open())); err == nil {
				return z
			}
			return nil
		}, depth+1)
	case bytes.HasPrefix(head, []byte("BZh")):
		u.member(func() io.Reader { return bzip2.NewReader(open()) }, depth+1)
	case bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")):
		u.member(func() io.Reader {
			// With a concurrency of one it starts no goroutine, and needs no Close.
			if z, err := zstd.NewReader(open(), zstd.WithDecoderConcurrency(1),
				zstd.WithDecoderMaxWindow(128<<20)); err == nil {
				return z
			}
			return nil
		}, depth+1)
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		u.zip(open(), depth+1)
	case n == 262 && string(head[257:]) == "ustar":
		u.tar(open(), depth+1)
	}
}

// seekable returns r if it allows random access, else its first bytes from memory.
func (u *unpacker) seekable(r io.Reader) *io.SectionReader {
	if section, ok := r.(*io.SectionReader); ok {
		return section
	}
	data, _ := io.ReadAll(io.LimitReader(counted{Reader: r, u: u}, maxInner))
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

func (u *unpacker) zip(r io.Reader, depth int) {
	section := u.seekable(r)
	z, _ := zip.NewReader(section, section.Size())
	if z == nil {
		return
	}
	for _, f := range z.File {
		u.member(func() io.Reader {
			if r, err := f.Open(); err == nil {
				return r
			}
			return nil
		}, depth)
	}
}

// tar looks for packed members. The plain ones were searched with the tar itself, unless apart is set.
func (u *unpacker) tar(r io.Reader, depth int) {
	t := tar.NewReader(counted{Reader: r, u: u})
	for _, err := t.Next(); err == nil && u.hit == ""; _, err = t.Next() {
		section := u.seekable(t)
		open := func() io.Reader { return io.NewSectionReader(section, 0, section.Size()) }
		if u.apart {
			u.hit, _ = u.search(io.MultiReader(open(), t))
		}
		u.inside(open, depth)
	}
}
