package provenance

import (
	"bufio"
	"context"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"errors"
	"fmt"
	"hash"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store/provenance/archive"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// tree is the folder in which a view is staged.
type tree struct {
	ctx   context.Context
	dir   string
	files map[string]string // the SHA-256 of each file, by its path with slashes
	items map[string]string // the item of each that was copied
}

func (t *tree) path(name string) string { return filepath.Join(t.dir, filepath.FromSlash(name)) }

// sink writes one package into a tree.
type sink struct {
	*tree
	prefix  string           // the package's folder
	payload *archive.Archive // where visible files come from
}

func (s *sink) Write(name string, data []byte) (record.Digests, error) {
	f, err := s.document(name)
	if err != nil {
		return record.Digests{}, err
	}
	_, err = f.Write(data)
	return f.finish(err)
}

// Copy refuses a file that is not the one that the record describes, since
// nothing says what went into it.
func (s *sink) Copy(name string, v *record.Value) (record.Digests, error) {
	f, err := s.create(name)
	if err != nil {
		return record.Digests{}, err
	}
	s.items[f.name] = v.Item
	d, err := f.finish(s.payload.Copy(f, v.Path))
	if err == nil && (v.SHA1 != "" && v.SHA1 != d.SHA1 || v.SHA256 != "" && v.SHA256 != d.SHA256) {
		err = s.payload.At.Errorf("a file of %q does not have the checksum that the package gives for it", v.Item).
			Hint("it was changed after the run; restore it, or give the item show: never")
	}
	return d, err
}

// stagedFile is a file of a sink that is being written.
type stagedFile struct {
	sink     *sink
	name     string
	file     *os.File
	buffer   *bufio.Writer
	hashes   [3]hash.Hash
	size     int64
	document bool // it is metadata, which must be small enough to read back
}

// document starts a file of metadata.
func (s *sink) document(name string) (*stagedFile, error) {
	f, err := s.create(name)
	if err == nil {
		f.document = true
	}
	return f, err
}

func (s *sink) create(name string) (*stagedFile, error) {
	f := &stagedFile{sink: s, name: path.Join(s.prefix, name), hashes: [3]hash.Hash{sha1.New(), sha256.New(), sha512.New()}}
	if !filepath.IsLocal(name) {
		return nil, diag.New("a file's name cannot be used on this system").Hint("give its item show: never")
	}
	full := s.path(f.name)
	err := os.MkdirAll(filepath.Dir(full), 0o777)
	if err == nil {
		f.file, err = os.OpenFile(full, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	}
	f.buffer = bufio.NewWriterSize(f.file, 16<<10)
	return f, unwritable(err)
}

func (f *stagedFile) Write(p []byte) (int, error) {
	if err := f.sink.ctx.Err(); err != nil {
		return 0, err
	}
	for _, h := range f.hashes {
		h.Write(p)
	}
	if f.size += int64(len(p)); f.document && f.size > archive.MaxDocument {
		return 0, diag.New("the view's metadata would be larger than %d MiB, which is more than scrim verify reads", archive.MaxDocument>>20).
			Hint("publish fewer runs at a time, or publish a table")
	}
	n, err := f.buffer.Write(p)
	return n, unwritable(err)
}

// finish closes the file. err is what writing it came to.
func (f *stagedFile) finish(err error) (record.Digests, error) {
	if closed := errors.Join(f.buffer.Flush(), f.file.Close()); err == nil {
		err = unwritable(closed)
	}
	sum := func(i int) string { return fmt.Sprintf("%x", f.hashes[i].Sum(nil)) }
	f.sink.files[f.name] = sum(1)
	return record.Digests{Size: f.size, SHA1: sum(0), SHA256: sum(1), SHA512: sum(2)}, err
}

func unwritable(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return diag.New("cannot write the view: %v", e.Err).Hint("check that the disk has room, and that you may write there")
	}
	return err
}
