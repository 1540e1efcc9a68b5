package output

import (
	"crypto/rand"
	"io/fs"
	"os"
	"path/filepath"
)

// draft is a file that does not have its name yet. Where the system allows, it
// has no name at all, so that a kill leaves nothing behind.
type draft struct {
	*os.File
	path    string // its hidden name, if it has one
	private bool   // it keeps its mode, whatever file it replaces
}

func hiddenName(dir string) string { return filepath.Join(dir, ".scrim-"+rand.Text()+".tmp") }

// newDraft starts a file in dir. A scratch file is never published by name, and
// only its owner may read it.
func newDraft(dir string, scratch bool) (*draft, error) {
	mode := fs.FileMode(0o666)
	if scratch {
		mode = 0o600
	}
	f := createUnnamed(dir, mode)
	if f != nil {
		return &draft{File: f}, nil
	}
	d, err := newNamedDraft(dir, mode)
	if err == nil && scratch && os.Remove(d.path) == nil {
		d.path = ""
	}
	return d, err
}

func newNamedDraft(dir string, mode fs.FileMode) (*draft, error) {
	path := hiddenName(dir)
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, err
	}
	return &draft{File: f, path: path}, nil
}

// publish gives the draft its name in one step. Unless replace is set, a file
// that took the name meanwhile is left alone.
func (d *draft) publish(path string, replace bool) error {
	if old, err := os.Lstat(path); err == nil && old.Mode().IsRegular() && !d.private {
		_ = d.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	if d.path == "" {
		if err := linkUnnamed(d.File, path); !replace || !os.IsExist(err) {
			return err
		}
		hidden := hiddenName(filepath.Dir(resolve(path)))
		if err := linkUnnamed(d.File, hidden); err != nil {
			return err
		}
		d.path = hidden
	}
	if err := d.Close(); err != nil {
		return err
	}
	if !replace {
		// Any other failure is of a file system without hard links.
		if err := os.Link(d.path, path); err == nil || os.IsExist(err) {
			return err
		}
	}
	return os.Rename(d.path, path)
}

func (d *draft) discard() {
	d.Close()
	if d.path != "" {
		os.Remove(d.path)
	}
}
