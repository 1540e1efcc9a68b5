package provenance

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/provenance/archive"
	"github.com/scrim/scrim/internal/store/provenance/credential"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// mostNamed is how many things a message lists.
const mostNamed = 10

// description returns what is published of a package's account of itself.
func (r *redaction) description(a *admitted, run *record.Run) record.Description {
	d := run.Description
	if r.options.Packages.NoDescription {
		return d.Minimal()
	}
	if len(a.Graph.Steps) == 1 && a.view.Private[a.Graph.Steps[0].Name] {
		// The workflow is the private step, so these are a part of that step's definition.
		d.Workflow = d.Workflow.Without("description", "codeRepository")
	}
	return d
}

// checkDescriptions searches the free text that would be published. It is short and written
// by a person, so it is searched for shorter values than the last scan can look for.
func (r *redaction) checkDescriptions(a *admitted, hidden *secrets) error {
	const remedy = "pass --no-description, or correct it in the package"
	anyText := false
	for _, run := range a.Runs {
		d := r.description(a, run)
		if err := r.credentials.description(d); err != nil {
			return err
		}
		for _, text := range slices.Concat(d.Package.Texts(), d.Workflow.Texts()) {
			what, found := hidden.find(text)
			if found {
				return diag.Unsafe("the package's description would hold %s", what).Hint(remedy)
			}
		}
		texts := d.FreeText()
		anyText = anyText || texts != nil
		if texts == nil || slices.Contains(r.options.Packages.FalseAlarms, descriptionName) {
			continue
		}
		item, found := hidden.quotedIn(strings.Join(texts, "\n"), run)
		if found {
			return diag.Unsafe("the package's description has a value or a file name of the hidden %q", a.name(item)).
				Hint(remedy + "; if that is chance, pass --false-alarm " + descriptionName)
		}
	}
	if anyText {
		r.options.Notify("the package's own description and keywords are published; " +
			"if they say too much of a private step, pass --no-description")
	}
	return nil
}

// quotedIn returns a hidden item of which text has a value or a file's name, as a word of its own.
func (s *secrets) quotedIn(text string, r *record.Run) (item string, found bool) {
	const shortest = 4
	for _, it := range s.Graph.Items {
		if !s.view.Hidden[it.Name] {
			continue
		}
		r.Values[it.Name].Walk(func(v *record.Value) {
			word := v.Text
			if v.Kind == record.File {
				word = v.Name
			}
			isSecret := len(word) >= shortest && v.Kind != record.Bool && !s.declared(it.Name, word)
			found = found || isSecret && hasWord(text, word)
		})
		if found {
			return it.Name, true
		}
	}
	return "", false
}

// hasWord reports whether word stands in text with no letter or digit beside it.
func hasWord(text, word string) bool {
	joins := func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }
	for from := 0; strings.Contains(text[from:], word); {
		start := from + strings.Index(text[from:], word)
		before, _ := utf8.DecodeLastRuneInString(text[:start])
		after, _ := utf8.DecodeRuneInString(text[start+len(word):])
		if !joins(before) && !joins(after) {
			return true
		}
		from = start + 1
	}
	return false
}

// leaveOutData gives each file of a redacted run its SHA-256 in place of its bytes.
func leaveOutData(ctx context.Context, run *record.Run, payload *archive.Archive) (err error) {
	for _, value := range run.Values {
		value.Walk(func(v *record.Value) {
			if v.Path != "" && v.SHA256 == "" && err == nil {
				digest := sha256.New()
				err = payload.Copy(io.MultiWriter(cancellable{ctx: ctx}, digest), v.Path)
				v.SHA256 = hex.EncodeToString(digest.Sum(nil))
			}
			v.Path = ""
		})
	}
	return err
}

// missingFiles returns the visible files whose bytes are not in their packages.
func missingFiles(a *admitted) []store.MissingFile {
	var missing []store.MissingFile
	seen := map[store.MissingFile]bool{}
	for _, it := range a.Graph.Items {
		if a.view.Hidden[it.Name] {
			continue
		}
		for _, r := range a.Runs {
			r.Values[it.Name].Walk(func(v *record.Value) {
				isAbsent := v.Kind == record.File && v.Path == "" ||
					v.Kind == record.Folder && v.Members == nil && v.URL != ""
				file := store.MissingFile{Item: a.name(it.Name), Name: credential.Name(v.Name)}
				if isAbsent && !seen[file] {
					seen[file] = true
					missing = append(missing, file)
				}
			})
		}
	}
	return missing
}

// reportOmissions tells the user what a recipient might expect in the view, and will not find.
func (r *redaction) reportOmissions(a *admitted) {
	if r.format.Info().IsPackage() && !r.options.Packages.NoData {
		a.facts.MissingFiles = missingFiles(a)
	}
	var names []string
	for _, file := range a.facts.MissingFiles {
		names = append(names, fmt.Sprintf("%q (of %s)", file.Name, file.Item))
	}
	if names != nil {
		r.options.Notify("these visible files are described but not included, as the package does not have them: %s",
			diag.Some(names, mostNamed))
	}
	if slices.ContainsFunc(a.Runs, func(run *record.Run) bool { return run.HasStrayResults }) {
		r.options.Notify("some results of the run are left out, as no step is recorded to have made them")
	}
}
