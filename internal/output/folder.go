package output

import (
	"io/fs"
	"os"
	"path/filepath"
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
	if err := filepath.WalkDir(f.Dir(), syncFile); err != nil {
		return failed(t.Path, err)
	}
	return t.commit(true, cert, func() error {
		path, old := resolve(t.Path), filepath.Join(f.holder, "old")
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

func syncFile(path string, entry fs.DirEntry, err error) error {
	if err != nil || !entry.Type().IsRegular() {
		return err
	}
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	return file.Sync()
}
