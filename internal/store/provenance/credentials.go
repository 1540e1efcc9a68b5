package provenance

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/provenance/credential"
	"github.com/scrim/scrim/internal/store/provenance/cwl"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// descriptionName stands for a package's description in --false-alarm.
const descriptionName = "description"

// credentialCheck stops a release that looks as if it holds a key. Addresses need no check,
// as the redaction strips them all; the check only notes where it did.
type credentialCheck struct {
	options  store.Options
	stripped map[string]bool // the items and steps that lost a part of an address
}

func newCredentialCheck(o store.Options) *credentialCheck {
	return &credentialCheck{options: o, stripped: map[string]bool{}}
}

// refuse returns the error for a credential of some sort at a place, or nil if there is no sort or
// the owner has called it a false alarm. name is that of the item or step.
func (c *credentialCheck) refuse(sort, place, name, remedy string) error {
	if sort == "" || slices.Contains(c.options.Packages.FalseAlarms, name) {
		return nil
	}
	return diag.Unsafe("%s looks as if it holds %s", place, sort).
		Hint("%s; if it holds none, pass --false-alarm %s", remedy, name)
}

// value checks the scalars of a visible item.
func (c *credentialCheck) value(item string, value *record.Value) error {
	sort := ""
	check := func(name string, v *record.Value) {
		text := credential.Strip(v.Text)
		if text != v.Text {
			c.stripped[item] = true
		}
		sort = cmp.Or(sort, credential.FindNamed(name, text))
	}
	value.Walk(func(v *record.Value) {
		if v.Kind == record.Text {
			check(item, v)
		}
		for i, key := range v.Keys {
			check(key, v.Members[i])
		}
	})
	if sort == "" {
		return nil
	}
	return c.refuse(sort, fmt.Sprintf("a value of %q", item), item, "give it show: never")
}

// runs checks the visible values of every run.
func (c *credentialCheck) runs(a *admitted) error {
	var problems diag.List
	for _, it := range a.Graph.Items {
		if a.view.Hidden[it.Name] {
			continue
		}
		for _, r := range a.Runs {
			if err := c.value(a.name(it.Name), r.Values[it.Name]); err != nil {
				problems = append(problems, diag.Flatten(err)...)
				break
			}
		}
	}
	return problems.Err()
}

// cells checks runs that are to be published as a table. A cell must stay what was checked against
// the workflow, so an address that a package would strip stops the release.
func (c *credentialCheck) cells(a *admitted) error {
	if err := c.runs(a); err != nil {
		return err
	}
	for _, item := range slices.Sorted(maps.Keys(c.stripped)) {
		const sort = "a password or a query in an address"
		if err := c.refuse(sort, fmt.Sprintf("a value of %q", item), item, "give it show: never"); err != nil {
			return err
		}
	}
	return nil
}

// definitions checks what is published of each public step.
func (c *credentialCheck) definitions(a *admitted, public *record.Graph) error {
	for i, s := range public.Steps {
		published := definitionOf(s, a.view)
		if !s.Private && !bytes.Equal(record.Encode(published), record.Encode(definitionOf(a.Graph.Steps[i], a.view))) {
			c.stripped[s.Name] = true
		}
		place := fmt.Sprintf("the definition of step %q", s.Name)
		if err := c.refuse(credential.FindAll(published), place, s.Name, "make the step private"); err != nil {
			return err
		}
	}
	return nil
}

// definitionOf returns all of a step's CWL that a view would have, as one JSON value.
func definitionOf(s *record.Step, view record.View) []any {
	parts := []any{cwl.PublicDefinition([]*record.Step{s}, view), s.Wiring}
	for _, p := range s.In {
		parts = append(parts, p.Wiring)
	}
	return parts
}

func (c *credentialCheck) description(d record.Description) error {
	for _, text := range slices.Concat(d.Package.Texts(), d.Workflow.Texts()) {
		err := c.refuse(credential.Find(text), "the package's description", descriptionName, "pass --no-description")
		if err != nil {
			return err
		}
	}
	return nil
}

// searchedForKeys is how much of each visible file is searched. Keys are kept in small files of text.
const searchedForKeys = 1 << 20

// files checks the start of each visible file that was staged, unless it is not text.
func (c *credentialCheck) files(a *admitted, t *tree) error {
	buffer := make([]byte, searchedForKeys)
	for _, name := range slices.Sorted(maps.Keys(t.items)) {
		file, err := os.Open(t.path(name))
		if err != nil {
			return unwritable(err)
		}
		n, err := io.ReadFull(file, buffer)
		file.Close()
		if err != nil && err != io.EOF && err != io.ErrUnexpectedEOF {
			return unwritable(err)
		}
		if bytes.IndexByte(buffer[:n], 0) >= 0 {
			continue
		}
		item := a.name(t.items[name])
		place := fmt.Sprintf("%s (of %q)", name, item)
		if err := c.refuse(credential.Find(string(buffer[:n])), place, item, "give the item show: never"); err != nil {
			return err
		}
	}
	return nil
}

// report tells the user where an address was stripped, as what is published then differs from the record.
func (c *credentialCheck) report() {
	if len(c.stripped) > 0 {
		c.options.Notify("passwords and queries were removed from the addresses in: %s",
			diag.Some(slices.Sorted(maps.Keys(c.stripped)), mostNamed))
	}
}

// withoutCredentials strips the addresses that an error about a package may quote.
func withoutCredentials(err error) error {
	if err == nil {
		return nil
	}
	problems := diag.Flatten(err)
	for _, e := range problems {
		e.File = credential.Name(e.File)
		e.Message = credential.Name(e.Message)
	}
	return err
}
