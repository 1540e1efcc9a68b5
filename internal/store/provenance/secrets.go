package provenance

import (
	"cmp"
	"context"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store/provenance/archive"
	"github.com/scrim/scrim/internal/store/provenance/record"
	"github.com/scrim/scrim/internal/store/provenance/scan"
)

// secrets collects what the last scan looks for.
//
// A value that is both hidden and visible is refused, and never quietly withheld
// in both places: that it was withheld would tell the observer that they are equal.
type secrets struct {
	*binding
	view    record.View
	scanner *scan.Scanner
	// shown has the visible item that holds each file, thing and scalar.
	shown map[string]string
	// files has the visible item that holds each file, by its marks.
	files map[mark]string
	added map[string]bool
}

// mark is what makes two files of a package one, however short they are.
type mark struct{ at, id, name, content string }

// marks returns a file's entity, which in a crate has the name of any one of the
// equal files that it stands for, and its name with its bytes, unless it has none.
func marks(r *record.Run, v *record.Value) []mark {
	id := identity(v)
	if v.Kind != record.File || id == "" || v.Name == "" {
		return nil
	}
	found := []mark{{at: r.At.File, id: v.ID}}
	if id != digestOf("") && v.SHA256 != emptySHA256 {
		found = append(found, mark{at: r.At.File, name: v.Name, content: id})
	}
	return found
}

const emptySHA256 = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"

func identity(v *record.Value) string {
	switch {
	case v.Scalar():
		return digestOf(v.Text) // as a file of those bytes is known
	case v.Kind == record.File && v.SHA1 == "" && v.SHA256 == "" && v.URL == "":
		return "" // its id means something in its own package only
	}
	return v.Content()
}

func digestOf(text string) string { return fmt.Sprintf("%x", sha1.Sum([]byte(text))) }

// secrets collects what the last scan looks for, from every run.
func (p *packages) secrets(ctx context.Context, a *admitted) (*secrets, error) {
	s := newSecrets(a.binding, a.view)
	for i, r := range a.Runs {
		files, err := p.open(p.units[p.unitOf[i]])
		if err != nil {
			return nil, err
		}
		if err := s.addRun(ctx, r, files); err != nil {
			return nil, err
		}
		p.progress().report("reading hidden values", i+1, len(a.Runs))
	}
	if p.Events == nil {
		return s, nil
	}
	return s, s.addCode(p.Events)
}

// addCode adds the SQL and source of private jobs. It refuses a view in which a public job would
// publish the same: Spark, for one, records a statement on each of the jobs that run it.
func (s *secrets) addCode(events record.Events) error {
	var problems diag.List
	for _, private := range s.Graph.Steps {
		if !s.view.Private[private.Name] {
			continue
		}
		what := fmt.Sprintf("the code of the private step %q", private.Name)
		codes := events.Code(private.Name)
		for _, code := range codes {
			s.addText(what, code)
		}
		for _, other := range s.Graph.Steps {
			if codes != nil && sharesCode(events.Code(other.Name), codes) && events.PublishesCode(s.view, other.Name) {
				problems.Add(diag.Unsafe("the events would hold %s, as the public step %q has it too", what,
					other.Name).
					Hint("make %q private as well, or take the code out of its events", other.Name))
			}
		}
	}
	return problems.Err()
}

// sharesCode reports whether some of a job's code is, quotes or is a part of some of a private job's,
// whatever their case, spacing and quotes.
func sharesCode(codes, private []string) bool {
	for _, code := range codes {
		for _, secret := range private {
			shorter := plainCode(code)
			longer := plainCode(secret)
			if len(shorter) > len(longer) {
				shorter, longer = longer, shorter
			}
			if shorter == longer || len(shorter) >= scan.Shortest && strings.Contains(longer, shorter) {
				return true
			}
		}
	}
	return false
}

func plainCode(code string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || strings.ContainsRune(";\"`", r) {
			return -1
		}
		return unicode.ToLower(r)
	}, code)
}

// find reports whether a text holds something hidden, and says what.
func (s *secrets) find(text string) (what string, found bool) {
	what = s.scanner.Text(text)
	return what, what != ""
}

func newSecrets(b *binding, view record.View) *secrets {
	s := &secrets{
		binding: b,
		view:    view,
		scanner: scan.New(),
		shown:   map[string]string{},
		files:   map[mark]string{},
		added:   map[string]bool{},
	}
	for _, r := range b.Runs {
		for _, it := range b.Graph.Items {
			if !view.Hidden[it.Name] {
				r.Values[it.Name].Walk(func(v *record.Value) {
					s.shown[identity(v)] = it.Name
					for _, m := range marks(r, v) {
						s.files[m] = it.Name
					}
				})
			}
		}
	}
	delete(s.shown, "")
	return s
}

// addRun adds a run's hidden values and the files that define its steps. a is the
// run's package, or nil if it has no files.
func (s *secrets) addRun(ctx context.Context, r *record.Run, a *archive.Archive) error {
	var err error
	holders := r.Holders(s.view.Hidden)
	for _, it := range s.Graph.Items {
		value := r.Values[it.Name]
		if !s.view.Hidden[it.Name] {
			hidden := value.Shared(holders)
			if hidden != "" {
				return s.both(r, hidden, it.Name)
			}
			continue
		}
		value.Walk(func(v *record.Value) {
			if err == nil {
				err = s.addValue(ctx, r, a, it.Name, v)
			}
		})
	}
	for _, item := range slices.Sorted(maps.Keys(r.Inner)) {
		r.Inner[item].Walk(func(v *record.Value) {
			// What a nested workflow hands on unchanged is one of its outputs, and the plan decides on those.
			if err == nil && s.shown[identity(v)] == "" {
				err = s.addValue(ctx, r, a, item, v)
			}
		})
	}
	for _, path := range r.Definitions {
		if err == nil {
			err = s.addDefinition(a, path)
		}
	}
	return err
}

func (s *secrets) both(r *record.Run, hidden, visible string) error {
	e := diag.Unsafe("the hidden %q holds the same value as the visible %q", s.name(hidden), s.name(visible)).
		Hint("give show: never to %q, and to all that is made from it", s.name(visible))
	e.Place = r.At
	return e
}

func (s *secrets) addValue(ctx context.Context, r *record.Run, a *archive.Archive, item string, v *record.Value) error {
	id := identity(v)
	if id == "" || s.added[id] || v.Scalar() && s.declared(item, v.Text) {
		return nil
	}
	for _, m := range marks(r, v) {
		other := s.files[m]
		if other != "" {
			return s.both(r, item, other)
		}
	}
	what := fmt.Sprintf("the hidden %q", s.name(item))
	size := int64(len(v.Text))
	if !v.Scalar() {
		size = scan.Shortest // unknown, so not taken as short
	}
	if v.Path != "" {
		info, err := a.Stat(v.Path)
		if info == nil {
			return cmp.Or(err, error(r.At.Errorf("a file of %q is gone", s.name(item))))
		}
		size = info.Size()
	}
	other := s.shown[id]
	if other != "" {
		if size < scan.Shortest || id == digestOf("") {
			return nil // chance, and the output does not show it
		}
		return s.both(r, item, other)
	}
	s.added[id] = true
	for _, text := range []string{v.Text, v.URL, v.Ref.Local} {
		s.addText("the value of "+what, text)
	}
	for _, declared := range []string{v.SHA1, v.SHA256} {
		sum, _ := hex.DecodeString(declared)
		if len(sum) > 0 {
			s.addDigest(what, sum)
		}
	}
	if v.Path == "" && !v.Scalar() || size == 0 {
		return nil
	}
	sampler := s.scanner.Sampler("the bytes of "+what, size)
	digests := []hash.Hash{md5.New(), sha1.New(), sha256.New(), sha512.New()}
	to := io.MultiWriter(cancellable{ctx: ctx}, sampler, digests[0], digests[1], digests[2], digests[3])
	if v.Scalar() {
		io.WriteString(to, v.Text)
	} else if err := a.Copy(to, v.Path); err != nil {
		return err
	}
	sampler.Close()
	for _, h := range digests {
		s.addDigest(what, h.Sum(nil))
	}
	return nil
}

// declared reports whether the workflow file lists a value, so that everyone knows of it.
func (s *secrets) declared(item, text string) bool {
	if it, ok := s.items[item]; ok && s.w.Items[it].Domain.Listed() {
		_, found := s.w.Items[it].Domain.Find(value.Parse(text))
		return found
	}
	it := s.Graph.Item(item)
	return it != nil && slices.Contains(it.Type.Symbols, text)
}

// addText adds a text as it is, and as it stands in JSON.
func (s *secrets) addText(what, text string) {
	if len(text) >= scan.Shortest {
		quoted := record.EncodeIndented(text, "")
		s.scanner.Add(what, []byte(text))
		s.scanner.Add(what, quoted[1:len(quoted)-1])
	}
}

func (s *secrets) addDigest(of string, sum []byte) {
	what := "a digest of " + of
	text := hex.EncodeToString(sum)
	for _, form := range []string{string(sum), text, strings.ToUpper(text), base64.RawStdEncoding.EncodeToString(sum)} {
		s.scanner.Add(what, []byte(form))
	}
}

// addDefinition adds a file that defines steps, since it may be some step's input too.
func (s *secrets) addDefinition(a *archive.Archive, path string) error {
	data, err := a.Document(path)
	id := digestOf(string(data))
	if err == nil && !s.added[id] {
		s.added[id] = true
		s.scanner.Add("a file that defines the workflow's steps", data)
	}
	return err
}

const carried = "nothing was published; give show: never to the visible item that carries it"

// lastScan searches the name and the bytes of every file that was staged.
func (s *secrets) lastScan(ctx context.Context, t *tree) error {
	for _, name := range slices.Sorted(maps.Keys(t.files)) {
		if err := ctx.Err(); err != nil {
			return err
		}
		of := ""
		item := t.items[name]
		if item != "" {
			of = fmt.Sprintf(" (of %q)", s.name(item))
		}
		what := s.scanner.Text(name)
		if what != "" {
			return diag.Unsafe("the name of a file%s would hold %s", of, what).Hint(carried)
		}
		switch what, err := s.scanner.File(t.path(name)); {
		case errors.Is(err, scan.ErrTooLarge):
			return diag.Undecided("%s%s cannot be searched for hidden values: %v", name, of, err).
				Hint("give show: never to its item")
		case err != nil:
			return unwritable(err)
		case what != "":
			return diag.Unsafe("%s%s would hold %s", name, of, what).Hint(carried)
		}
	}
	return nil
}

// scanCells searches the visible scalars, which are all that a table has of the runs.
func (s *secrets) scanCells() error {
	for _, r := range s.Runs {
		for _, it := range s.Graph.Items {
			if s.view.Hidden[it.Name] {
				continue
			}
			what := s.scanner.Text(r.Values[it.Name].Text)
			if what != "" {
				return diag.Unsafe("a cell of %q would hold %s", s.name(it.Name), what).Hint(carried)
			}
		}
	}
	return nil
}

// cancellable stops a copy when its context ends.
type cancellable struct{ ctx context.Context }

func (c cancellable) Write(p []byte) (int, error) { return len(p), c.ctx.Err() }
