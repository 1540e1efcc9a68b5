package output

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"io"
	"os"
	"path/filepath"
)

// File is a file that is being staged.
type File struct {
	target     Target
	draft      *draft
	digest     hash.Hash
	size, sent int64      // bytes written, and those of them on their way to the disk
	syncing    chan error // the result of the last flush, until it is taken
	err        error      // the first failed write, after which nothing is committed
}

// Create starts a file. The caller must Discard it, also after Commit.
func Create(t Target) (*File, error) {
	if err := t.check(false); err != nil {
		return nil, err
	}
	dir := os.TempDir()
	if t.Path != Stdout {
		dir = filepath.Dir(resolve(t.Path))
	}
	d, err := newDraft(dir, t.Path == Stdout)
	if err != nil {
		return nil, failed(t.Path, err)
	}
	d.private = t.Private
	if d.private {
		_ = d.Chmod(0o600) // some file systems have no modes
	}
	return &File{target: t, draft: d, digest: sha256.New()}, nil
}

// WriteFile writes a file that has no certificate, in one go.
func WriteFile(t Target, data []byte) error {
	f, err := Create(t)
	if err != nil {
		return err
	}
	defer f.Discard()
	if _, err := f.Write(data); err != nil {
		return err
	}
	return f.Commit(nil)
}

// flushEvery is how many bytes are written between flushes. Each flush holds up the writing a little.
const flushEvery = 32 << 20

// Write adds to the file. It is not buffered.
func (f *File) Write(p []byte) (int, error) {
	if f.err != nil {
		return 0, f.err
	}
	n, err := f.draft.Write(p)
	f.digest.Write(p[:n])
	f.size += int64(n)
	if err == nil && f.size-f.sent >= flushEvery && f.target.Path != Stdout {
		err = f.syncAhead()
	}
	if err != nil {
		f.err = failed(f.target.Path, err)
	}
	return n, f.err
}

// syncAhead starts flushing to the disk, unless a flush is under way, so that Commit has
// little to wait for. It returns the failure of the last flush, which the system reports only once.
func (f *File) syncAhead() error {
	if f.syncing != nil && len(f.syncing) == 0 {
		return nil
	}
	if err := f.awaitSync(); err != nil {
		return err
	}
	done := make(chan error, 1)
	f.syncing = done
	f.sent = f.size
	go func() { done <- f.draft.Sync() }()
	return nil
}

func (f *File) awaitSync() (err error) {
	if f.syncing != nil {
		err = <-f.syncing
		f.syncing = nil
	}
	return err
}

// SHA256 returns the digest of what has been written, in hex.
func (f *File) SHA256() string { return hex.EncodeToString(f.digest.Sum(nil)) }

// Commit publishes the file, with cert as its certificate if the target has one.
func (f *File) Commit(cert []byte) error {
	if f.err != nil {
		return f.err
	}
	t := f.target
	if t.Path == Stdout {
		return t.commit(false, cert, func() error {
			if _, err := f.draft.Seek(0, io.SeekStart); err != nil {
				return err
			}
			stream := t.Writer
			if stream == nil {
				stream = os.Stdout
			}
			_, err := io.Copy(stream, f.draft.File)
			return err
		})
	}
	if err := cmp.Or(f.draft.Sync(), f.awaitSync()); err != nil {
		f.err = failed(t.Path, err)
		return f.err
	}
	return t.commit(false, cert, func() error { return f.draft.publish(t.Path, t.Force) })
}

// Discard removes what Commit did not publish.
func (f *File) Discard() {
	_ = f.awaitSync() // the file is going anyway
	f.draft.discard()
}

// commit puts the output in place, and then its certificate. Both are whole on
// the disk first, and an old certificate goes before the new output comes. So
// wherever this is cut short, a certificate stands only beside its own output.
func (t Target) commit(folder bool, cert []byte, publish func() error) error {
	if err := t.check(folder); err != nil {
		return err
	}
	if t.Certificate == "" {
		return t.explain(t.Path, publish())
	}
	d, err := newDraft(filepath.Dir(resolve(t.Certificate)), false)
	if err != nil {
		return failed(t.Certificate, err)
	}
	defer d.discard()
	if _, err = d.Write(cert); err == nil {
		err = d.Sync()
	}
	if err == nil && t.Force {
		if err = os.Remove(t.Certificate); os.IsNotExist(err) {
			err = nil
		}
	}
	if err != nil {
		return failed(t.Certificate, err)
	}
	if err := publish(); err != nil {
		return t.explain(t.Path, err)
	}
	if err := d.publish(t.Certificate, t.Force); err != nil {
		if t.Path != Stdout {
			os.RemoveAll(t.Path)
		}
		return t.explain(t.Certificate, err)
	}
	return nil
}

func (t Target) explain(path string, err error) error {
	switch {
	case err == nil:
		return nil
	case os.IsExist(err) && !t.Force:
		return exists(path)
	}
	return failed(path, err)
}
