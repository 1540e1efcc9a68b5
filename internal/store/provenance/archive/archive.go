// Package archive reads the files of a package, be it a folder or a zip, and
// nothing outside it.
//
// A payload's path is often its digest, or holds a parameter. So no error from
// here repeats a path inside the package, unless the caller asked for a document.
package archive

import (
	"archive/zip"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"

	"github.com/scrim/scrim/internal/diag"
)

// The limits that docs/provenance.md states.
const (
	maxEntries  = 1_000_000
	MaxDocument = 512 << 20 // bytes of one metadata file
	freeBytes   = 1 << 30   // a zip may unpack to this much,
	maxRatio    = 200       // or to this many times its own size
)

// Archive is an open package.
type Archive struct {
	At     diag.Place
	files  fs.FS
	closer io.Closer
}

// Open opens a folder or a zip. A zip that holds one folder and nothing else is
// read from inside that folder.
func Open(location string) (*Archive, error) {
	a := &Archive{At: diag.Place{File: location}}
	info, err := os.Stat(location)
	if err != nil {
		return nil, a.At.Errorf("cannot be read: %v", cause(err))
	}
	if info.IsDir() {
		root, err := os.OpenRoot(location)
		if err != nil {
			return nil, a.At.Errorf("cannot be read: %v", cause(err))
		}
		a.files = root.FS()
		a.closer = root
		return a, nil
	}
	if !info.Mode().IsRegular() {
		return nil, a.At.Errorf("this is neither a folder nor a zip")
	}
	z, err := zip.OpenReader(location)
	if z == nil {
		return nil, a.At.Errorf("this is not a readable zip: %v", cause(err)).Hint("unpack it, and give the folder")
	}
	a.files = z
	a.closer = z
	if err := a.checkEntries(z.File, info.Size()); err != nil {
		z.Close()
		return nil, err
	}
	top, _ := a.List(".")
	if len(top) == 1 && top[0].IsDir() {
		a.files, _ = fs.Sub(z, top[0].Name()) // the name of an entry is a valid path
	}
	return a, nil
}

func (a *Archive) checkEntries(entries []*zip.File, size int64) error {
	const unpack = "if you trust it, unpack it and give the folder"
	if len(entries) > maxEntries {
		return a.At.Errorf("the zip has more than %d entries", maxEntries).Hint(unpack)
	}
	room := uint64(max(freeBytes, maxRatio*size))
	seen := make(map[string]bool, len(entries))
	for i, f := range entries {
		name, ok := Clean(f.Name)
		switch {
		case !ok || f.Mode()&fs.ModeSymlink != 0:
			return a.At.Errorf("entry %d of the zip is a link, or has a path that leaves the package", i+1).
				Hint("pack it again with plain files and relative paths")
		case seen[name]:
			return a.At.Errorf("entry %d of the zip has the path of an earlier one", i+1).Hint("pack it again")
		case f.UncompressedSize64 > room:
			return a.At.Errorf("the zip unpacks to more than 1 GiB and more than %d times its size", maxRatio).
				Hint(unpack)
		}
		seen[name] = true
		room -= f.UncompressedSize64 // archive/zip fails a read that goes past the stated size
	}
	return nil
}

// Clean returns a path in its shortest form, and whether it stays in the package.
func Clean(name string) (string, bool) {
	name = path.Clean(name)
	return name, fs.ValidPath(name) && !strings.ContainsAny(name, "\\\x00") && !(len(name) > 2 && name[1:3] == ":/")
}

// Close releases the package.
func (a *Archive) Close() error { return a.closer.Close() }

// Sub returns a folder of the package as a package. It is closed with a.
func (a *Archive) Sub(name string) *Archive {
	files, _ := fs.Sub(a.files, path.Clean(name)) // callers give the name of an entry
	return &Archive{At: a.In(name), files: files, closer: io.NopCloser(nil)}
}

// Walk visits all that is no folder, and says whether it is a plain file.
func (a *Archive) Walk(visit func(name string, plain bool) error) error {
	return fs.WalkDir(a.files, ".", func(name string, e fs.DirEntry, err error) error {
		if err != nil {
			return a.failed(err)
		} else if e.IsDir() {
			return nil
		}
		return visit(name, e.Type().IsRegular())
	})
}

// Stat describes a file or folder. It returns nil and no error if there is none,
// since packages often leave large files out.
func (a *Archive) Stat(name string) (fs.FileInfo, error) {
	name, ok := Clean(name)
	if !ok {
		return nil, a.escapes()
	}
	info, err := fs.Stat(a.files, name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, a.failed(err)
	case !info.IsDir() && !info.Mode().IsRegular():
		return nil, a.At.Errorf("the package names a device, pipe or socket").Hint("put a plain file in its place")
	}
	return info, nil
}

// Has reports whether there is an entry of that name, readable or not.
func (a *Archive) Has(name string) bool {
	_, err := fs.Lstat(a.files, name)
	return err == nil
}

// List returns a folder's entries by name, without the litter of file managers.
func (a *Archive) List(name string) ([]fs.DirEntry, error) {
	entries, err := fs.ReadDir(a.files, name)
	if err != nil {
		return nil, a.failed(err)
	}
	kept := entries[:0]
	for _, e := range entries {
		if e.Name() != "__MACOSX" && e.Name() != ".DS_Store" {
			kept = append(kept, e)
		}
	}
	return kept, nil
}

// Copy streams a file to w.
func (a *Archive) Copy(w io.Writer, name string) error {
	info, err := a.Stat(name)
	if err != nil {
		return err
	}
	if info == nil || info.IsDir() {
		return a.failed(fs.ErrNotExist)
	}
	f, err := a.files.Open(path.Clean(name))
	if err != nil {
		return a.failed(err)
	}
	defer f.Close()
	buf := make([]byte, min(info.Size()+1, 256<<10))
	for {
		n, err := f.Read(buf)
		if _, err := w.Write(buf[:n]); err != nil {
			return err
		}
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return a.failed(err)
		}
	}
}

// Document returns the whole of a metadata file.
func (a *Archive) Document(name string) ([]byte, error) {
	info, err := a.Stat(name)
	switch {
	case err != nil:
		return nil, err
	case info == nil || info.IsDir():
		return nil, a.At.Errorf("the package has no %s", name).Hint("give the package as its engine wrote it")
	case info.Size() > MaxDocument:
		return nil, tooLarge(a.In(name))
	}
	data, err := fs.ReadFile(a.files, path.Clean(name))
	if err != nil {
		return nil, a.failed(err)
	}
	return data, nil
}

// In returns the place of a metadata file.
func (a *Archive) In(name string) diag.Place {
	return diag.Place{File: strings.TrimSuffix(a.At.File, "/") + "/" + name}
}

// Document returns the whole of a metadata file that is in no package.
func Document(location string) ([]byte, error) {
	at := diag.Place{File: location}
	info, err := os.Stat(location)
	switch {
	case err != nil:
		return nil, at.Errorf("cannot be read: %v", cause(err))
	case !info.Mode().IsRegular():
		return nil, at.Errorf("this is not a plain file")
	case info.Size() > MaxDocument:
		return nil, tooLarge(at)
	}
	data, err := os.ReadFile(location)
	if err != nil {
		return nil, at.Errorf("cannot be read: %v", cause(err))
	}
	return data, nil
}

func tooLarge(at diag.Place) error {
	return at.Errorf("the document is larger than %d MiB", MaxDocument>>20).
		Hint("split it into one document for each run")
}

func (a *Archive) escapes() error {
	return a.At.Errorf("a path or link leaves the package").Hint("put a copy of what it points to inside the package")
}

func (a *Archive) failed(err error) error {
	// os.Root does not export the error for a link that leads out.
	if strings.Contains(cause(err).Error(), "escapes") {
		return a.escapes()
	}
	return a.At.Errorf("a file of the package cannot be read: %v", cause(err))
}

// cause returns an error without its path.
func cause(err error) error {
	for {
		e, ok := errors.AsType[*fs.PathError](err)
		if !ok {
			return err
		}
		err = e.Err
	}
}
