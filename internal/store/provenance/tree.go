package provenance

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/hex"
	"errors"
	"hash"
	"io"
	"io/fs"
	"math"
	"os"
	"path"
	"path/filepath"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store/provenance/archive"
	"github.com/scrim/scrim/internal/store/provenance/format"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// tree is the folder in which a view is staged.
type tree struct {
	ctx   context.Context
	dir   string
	files map[string]string // the SHA-256 of each file, by its path with slashes
	items map[string]string // the item of each that was copied
	open  map[*stagedFile]bool
}

// abandon closes the files that a writer left open when it failed.
func (t *tree) abandon() {
	for f := range t.open {
		f.Close()
	}
}

func (t *tree) path(name string) string { return filepath.Join(t.dir, filepath.FromSlash(name)) }

// folder is the part of a tree that holds one package. It implements format.Files.
type folder struct {
	*tree
	prefix  string           // the package's folder
	payload *archive.Archive // where visible files come from
}

func (d *folder) Write(name string, data []byte) (format.Digests, error) {
	f, err := d.create(name, archive.MaxDocument)
	if err != nil {
		return format.Digests{}, err
	}
	_, err = f.Write(data)
	err = cmp.Or(err, f.Close())
	return f.digests(), err
}

func (d *folder) Create(name string) (io.WriteCloser, error) {
	return d.create(name, archive.MaxDocument)
}

// Copy refuses a file that is not the one that the record describes, since
// nothing says what went into it.
func (d *folder) Copy(name string, v *record.Value) (format.Digests, error) {
	f, err := d.create(name, math.MaxInt64)
	if err != nil {
		return format.Digests{}, err
	}
	d.items[f.name] = v.Item
	err = d.payload.Copy(f, v.Path)
	err = cmp.Or(err, f.Close())
	got := f.digests()
	if err == nil && (v.SHA1 != "" && v.SHA1 != got.SHA1 || v.SHA256 != "" && v.SHA256 != got.SHA256) {
		err = d.payload.At.Errorf("a file of %q does not have the checksum that the package gives for it", v.Item).
			Hint("it was changed after the run; restore it, or give the item show: never")
	}
	return got, err
}

// stagedFile is a file of a tree that is being written.
type stagedFile struct {
	tree   *tree
	name   string
	file   *os.File
	buffer *bufio.Writer
	size   int64
	limit  int64 // metadata must be small enough to read back

	sha1, sha256, sha512 hash.Hash
}

func (d *folder) create(name string, limit int64) (*stagedFile, error) {
	if !filepath.IsLocal(name) {
		return nil, diag.New("a file's name cannot be used on this system").Hint("give its item show: never")
	}
	name = path.Join(d.prefix, name)
	if err := os.MkdirAll(filepath.Dir(d.path(name)), 0o777); err != nil {
		return nil, unwritable(err)
	}
	file, err := os.OpenFile(d.path(name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, unwritable(err)
	}
	f := &stagedFile{
		tree:   d.tree,
		name:   name,
		file:   file,
		buffer: bufio.NewWriterSize(file, 16<<10),
		limit:  limit,
		sha1:   sha1.New(),
		sha256: sha256.New(),
		sha512: sha512.New(),
	}
	d.open[f] = true
	return f, nil
}

func (f *stagedFile) Write(p []byte) (int, error) {
	if err := f.tree.ctx.Err(); err != nil {
		return 0, err
	}
	f.size += int64(len(p))
	if f.size > f.limit {
		return 0, diag.New("the view's metadata would be larger than %d MiB, which is more than scrim verify reads",
			f.limit>>20).Hint("publish fewer runs at a time, or publish a table")
	}
	f.sha1.Write(p)
	f.sha256.Write(p)
	f.sha512.Write(p)
	n, err := f.buffer.Write(p)
	return n, unwritable(err)
}

// Close completes the file, and lists it in the tree.
func (f *stagedFile) Close() error {
	delete(f.tree.open, f)
	f.tree.files[f.name] = hex.EncodeToString(f.sha256.Sum(nil))
	return unwritable(errors.Join(f.buffer.Flush(), f.file.Close()))
}

func (f *stagedFile) digests() format.Digests {
	return format.Digests{
		Size:   f.size,
		SHA1:   hex.EncodeToString(f.sha1.Sum(nil)),
		SHA256: hex.EncodeToString(f.sha256.Sum(nil)),
		SHA512: hex.EncodeToString(f.sha512.Sum(nil)),
	}
}

// unwritable rewords an error of the file system without its path, which may hold a value.
func unwritable(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return diag.New("cannot write the view: %v", e.Err).
			Hint("check that the disk has room, and that you may write there")
	}
	return err
}
