package output

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// Folder is a folder that is being staged.
type Folder struct {
	target Target
	holder string // hidden and closed to others; it holds the new folder, then the old
}

// CreateFolder starts a folder. The caller must Discard it, also after Commit.
func CreateFolder(t Target) (*Folder, error) {
	if err := t.check(true); err != nil {
		return nil, err
	}
	f := &Folder{target: t, holder: hiddenName(filepath.Dir(resolve(t.Path)))}
	if err := os.Mkdir(f.holder, 0o700); err != nil {
		return nil, failed(t.Path, err)
	}
	if err := os.Mkdir(f.Dir(), 0o777); err != nil {
		f.Discard()
		return nil, failed(t.Path, err)
	}
	return f, nil
}

// Dir returns where to write the folder's files until Commit.
func (f *Folder) Dir() string { return filepath.Join(f.holder, "new") }

// Commit publishes the folder, with cert as its certificate if the target has one.
func (f *Folder) Commit(cert []byte) error {
	t := f.target
	if err := syncAll(f.Dir()); err != nil {
		return failed(t.Path, err)
	}
	return t.commit(true, cert, func() error {
		path := resolve(t.Path)
		old := filepath.Join(f.holder, "old")
		if t.Force {
			if err := os.Rename(path, old); err != nil && !os.IsNotExist(err) {
				return err
			}
		}
		err := os.Rename(f.Dir(), path)
		if err != nil {
			_ = os.Rename(old, path) // there may have been none
		}
		return err
	})
}

// Discard removes what Commit did not publish, and what it replaced.
func (f *Folder) Discard() { os.RemoveAll(f.holder) }

// syncAll flushes the files below dir, many at a time so that they share the disk's waits.
func syncAll(dir string) error {
	paths := make(chan string)
	errs := make([]error, 32)
	var workers sync.WaitGroup
	for i := range errs {
		workers.Go(func() {
			for path := range paths {
				errs[i] = cmp.Or(errs[i], syncFile(path))
			}
		})
	}
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			paths <- path
		}
		return err
	})
	close(paths)
	workers.Wait()
	return cmp.Or(err, cmp.Or(errs...))
}

func syncFile(path string) error {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	return file.Sync()
}
