// Package output writes files and folders whole or not at all.
//
// What is written is staged where no reader looks for it, and takes its name
// only on Commit. An input is never replaced, and anything else only by force.
package output

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/proof/certificate"
)

// Stdout is the path that stands for standard output.
const Stdout = "-"

// Target is where output goes.
type Target struct {
	Path string // or Stdout, for a file
	// Writer, if set, is where the path Stdout leads.
	Writer io.Writer
	// Certificate is the path of the certificate that goes with it, if one does.
	Certificate string
	Force       bool     // replace what is there
	Protect     []string // inputs: never replaced, and never written into
	Private     bool     // a file that only its owner may read
}

// Certified returns t with a certificate: at path, or beside the output if path
// is empty. Standard output has no beside, so Check then refuses the target.
func (t Target) Certified(path string) Target {
	t.Certificate = path
	if path == "" {
		t.Certificate = CertificateOf(t.Path)
	}
	return t
}

// CertificateOf returns the usual path of the certificate of a file or folder.
func CertificateOf(path string) string {
	if path == Stdout {
		return Stdout
	}
	for len(path) > 1 && os.IsPathSeparator(path[len(path)-1]) {
		path = path[:len(path)-1]
	}
	return path + certificate.Suffix
}

// Check reports why a file could not be written to t. Create checks too: this
// is for refusing before long work.
func (t Target) Check() error { return t.check(false) }

func (t Target) check(folder bool) error {
	switch {
	case t.Path == "":
		return diag.New("no output was named").Hint("pass -o with a path")
	case t.Certificate == Stdout:
		return diag.New("the certificate needs a file of its own").Hint("pass --certificate with a path")
	case t.Path == Stdout && folder:
		return diag.New("a folder cannot go to standard output").Hint("pass -o with a path")
	}
	if t.Path != Stdout {
		if err := t.checkPath(t.Path, folder); err != nil {
			return err
		}
	}
	if t.Certificate == "" {
		return nil
	}
	if t.Path != Stdout && (resolve(t.Path) == resolve(t.Certificate) || within(t.Certificate, t.Path)) {
		return diag.Place{File: t.Certificate}.Errorf("the certificate would be written over the view").
			Hint("give --certificate another path")
	}
	return t.checkPath(t.Certificate, false)
}

func (t Target) checkPath(path string, folder bool) error {
	at := diag.Place{File: path}
	for _, input := range t.Protect {
		switch {
		case same(path, input):
			return at.Errorf("the output would overwrite the input %s", input).
				Hint("choose another path; not even --force replaces an input")
		case within(path, input):
			return at.Errorf("the output would be inside the input %s", input).Hint("choose a path outside that folder")
		case within(input, path):
			return at.Errorf("the output would replace a folder that holds the input %s", input).
				Hint("choose another path; not even --force replaces an input")
		}
	}
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return failed(path, err)
	}
	if info, err := os.Stat(path); err == nil {
		switch {
		case info.IsDir() && !folder:
			return at.Errorf("this is a folder").Hint("name a file to write")
		case info.IsDir() && within(".", path):
			return at.Errorf("the output would replace the folder that you are in").Hint("name a new folder")
		case !info.IsDir() && !info.Mode().IsRegular():
			return at.Errorf("this is not an ordinary file").Hint("name a file, or - for standard output")
		}
	}
	if !t.Force {
		return exists(path)
	}
	return nil
}

func exists(path string) error {
	return diag.Place{File: path}.Errorf("it already exists").Hint("pass --force to replace it, or choose another path")
}

// same reports whether two paths lead to one file, by whatever links.
func same(a, b string) bool {
	x, errX := os.Stat(a)
	y, errY := os.Stat(b)
	return errX == nil && errY == nil && os.SameFile(x, y)
}

// within reports whether path is folder or lies below it: either the name
// itself, or what it links to.
func within(path, folder string) bool {
	ends := []string{resolve(path)}
	if target, err := filepath.EvalSymlinks(ends[0]); err == nil {
		ends = append(ends, target)
	}
	for _, p := range ends {
		for ; ; p = filepath.Dir(p) {
			if same(p, folder) {
				return true
			}
			if p == filepath.Dir(p) {
				break
			}
		}
	}
	return false
}

// resolve returns the absolute name of path, with the links that lead to its
// folder followed. It cleans nothing first: link/.. is not the folder of link.
func resolve(path string) string {
	for len(path) > 1 && os.IsPathSeparator(path[len(path)-1]) {
		path = path[:len(path)-1]
	}
	dir, name := filepath.Split(path)
	if real, err := filepath.EvalSymlinks(dir + "."); err == nil {
		dir = real
	}
	if !filepath.IsAbs(dir) {
		cwd, _ := os.Getwd()
		if real, err := filepath.EvalSymlinks(cwd); err == nil {
			cwd = real
		}
		dir = filepath.Join(cwd, dir)
	}
	return filepath.Join(dir, name)
}

// failed explains an error of the system without the name of a staging file.
func failed(path string, err error) error {
	hint := "check that the disk has room, and that you may write there"
	if errors.Is(err, fs.ErrNotExist) {
		hint = "create its folder first"
	}
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return diag.Place{File: path}.Errorf("cannot write: %v", err).Hint("%s", hint)
}
