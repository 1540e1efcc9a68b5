package provenance

import (
	"archive/zip"
	"bufio"
	"context"
	"io"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/output"
	"github.com/scrim/scrim/internal/store/provenance/format"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// form is what a view is on the disk.
type form int

const (
	folderForm   form = iota
	zipForm           // the folder, packed
	documentForm      // one JSON file, with the certificate beside it
)

func formOf(f format.Format, location string) (form, error) {
	switch {
	case isZip(location):
		return zipForm, nil
	case location != output.Stdout && !isDocument(location):
		return folderForm, nil
	case !f.Info().IsPackage():
		return documentForm, nil
	}
	return 0, diag.Place{File: location}.Errorf("a view in the format %s is a folder", nameOf(f)).
		Hint("give -o a folder, or a name that ends in .zip")
}

// staged is a view that has been written to a tree. Whatever its form, the last
// scan sees it there.
type staged struct {
	*tree
	format      format.Format
	form        form
	folder      *output.Folder
	file        *output.File // unless the folder itself is published
	certificate string
	date        string // the day of publishing, which is the only time in a view

	facts *store.Facts
	view  certificate.View
	// packages has the number of runs in each package, by its folder, if there are several.
	packages map[string]int64
}

func newStaged(ctx context.Context, f format.Format, out store.Output) (s *staged, err error) {
	target := out.Target()
	s = &staged{format: f, certificate: target.Certificate, date: time.Now().UTC().Format(time.DateOnly)}
	s.form, err = formOf(f, out.Location)
	if err != nil {
		return nil, err
	}
	if s.form != folderForm {
		s.file, err = output.Create(target)
		if err != nil {
			return nil, err
		}
		near := filepath.Dir(out.Location)
		if out.Location == output.Stdout {
			near = os.TempDir()
		}
		target = output.Target{Path: filepath.Join(near, record.NewID())} // never committed
	}
	s.folder, err = output.CreateFolder(target)
	if err != nil {
		s.Discard()
		return nil, err
	}
	s.tree = &tree{
		ctx:   ctx,
		dir:   s.folder.Dir(),
		files: map[string]string{},
		items: map[string]string{},
		open:  map[*stagedFile]bool{},
	}
	return s, nil
}

// finish describes what was written.
func (s *staged) finish(facts *store.Facts, columns []string) {
	s.facts = facts
	s.view.Format = nameOf(s.format)
	s.view.Rows = facts.Rows
	s.view.Skipped = facts.Skipped
	s.view.Columns = columns
	s.view.Files = s.files
	if s.form == documentForm {
		s.view.Files = nil
		s.view.SHA256 = s.files[s.names()[0]]
	}
}

func (s *staged) names() []string        { return slices.Sorted(maps.Keys(s.files)) }
func (s *staged) Facts() *store.Facts    { return s.facts }
func (s *staged) View() certificate.View { return s.view }

func (s *staged) Discard() {
	if s.tree != nil {
		s.abandon()
	}
	if s.file != nil {
		s.file.Discard()
	}
	if s.folder != nil {
		s.folder.Discard()
	}
}

func (s *staged) Commit(ctx context.Context, cert []byte) (string, error) {
	names := s.names()
	if s.form == documentForm {
		if err := s.copyTo(ctx, s.file, names[0]); err != nil {
			return "", err
		}
		return s.certificate, s.file.Commit(cert)
	}
	inside, err := s.certificates(cert)
	if err != nil {
		return "", err
	}
	for _, name := range slices.Sorted(maps.Keys(inside)) {
		if err := os.WriteFile(s.path(name), inside[name], 0o666); err != nil {
			return "", unwritable(err)
		}
		names = append(names, name)
	}
	if err := ctx.Err(); err != nil {
		return "", err
	}
	if s.form == folderForm {
		return s.certificate, s.folder.Commit(cert)
	}
	if err := s.pack(ctx, names); err != nil {
		return "", err
	}
	return s.certificate, s.file.Commit(cert)
}

// certificates returns the view's certificate and that of each of its packages, by path.
func (s *staged) certificates(cert []byte) (map[string][]byte, error) {
	whole, err := certificate.Decode(s.certificate, cert)
	if err != nil {
		return nil, err
	}
	all := map[string][]byte{record.Certificate: cert}
	for folder, part := range parts(whole) {
		if runs, ok := s.packages[folder]; ok {
			part.View.Rows = runs
			all[path.Join(folder, record.Certificate)] = part.Encode()
		}
	}
	return all, nil
}

// parts returns a certificate for the files in each folder at the top of a view,
// so that one package of many can be handed out and verified by itself. Their
// Rows are left to the caller.
func parts(whole *certificate.Certificate) map[string]*certificate.Certificate {
	all := map[string]*certificate.Certificate{}
	for name, digest := range whole.View.Files {
		folder, rest, inside := strings.Cut(name, "/")
		if !inside {
			continue
		}
		if all[folder] == nil {
			part := *whole
			part.View.Files = map[string]string{}
			all[folder] = &part
		}
		all[folder].View.Files[rest] = digest
	}
	return all
}

func (s *staged) pack(ctx context.Context, names []string) error {
	day, _ := time.Parse(time.DateOnly, s.date)
	buffer := bufio.NewWriterSize(s.file, 256<<10)
	z := zip.NewWriter(buffer)
	for _, name := range names {
		entry, err := z.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: day})
		if err == nil {
			err = s.copyTo(ctx, entry, name)
		}
		if err != nil {
			return err
		}
	}
	if err := z.Close(); err != nil {
		return err
	}
	return buffer.Flush()
}

func (s *staged) copyTo(ctx context.Context, to io.Writer, name string) error {
	f, err := os.Open(s.path(name))
	if err != nil {
		return unwritable(err)
	}
	defer f.Close()
	_, err = io.Copy(io.MultiWriter(cancellable{ctx: ctx}, to), f)
	return unwritable(err)
}
