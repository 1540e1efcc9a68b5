package provenance

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/provenance/credential"
	"github.com/scrim/scrim/internal/store/provenance/cwl"
	"github.com/scrim/scrim/internal/store/provenance/record"
	"github.com/scrim/scrim/internal/store/provenance/scan"
)

// descriptionName stands for a package's description in --false-alarm.
const descriptionName = "description"

// credentialCheck stops a release that looks as if it holds a key. Addresses need no check,
// as the redaction strips them all; the check only notes where it did.
type credentialCheck struct {
	options  store.Options
	stripped map[string]bool // the items and steps that lost a part of an address
	searcher credential.Searcher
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
		sort = cmp.Or(sort, credential.FindNamed(name, text), c.searcher.Known(text))
	}
	value.Walk(func(v *record.Value) {
		if v.Scalar() {
			check(item, v)
		}
		sort = cmp.Or(sort, c.searcher.Known(v.Name), c.searcher.Known(credential.Strip(v.URL)))
		for i, key := range v.Keys {
			v.Members[i].Walk(func(member *record.Value) { check(key, member) })
		}
	})
	if sort == "" {
		return nil
	}
	return c.refuse(sort, fmt.Sprintf("a value of %q", item), item, "give it show: never")
}

// learnPasswords notes the hidden inputs that are too short for the last scan, in case they are passwords.
func (c *credentialCheck) learnPasswords(a *admitted) {
	const most = 100 // each is a pass over every file; an input with more values is no password
	for _, item := range a.Graph.Free() {
		if !a.view.Hidden[item] || a.Graph.Item(item).Type.Symbols != nil {
			continue
		}
		short := map[string]bool{}
		for _, r := range a.Runs {
			r.Values[item].Walk(func(v *record.Value) {
				if v.Kind == record.Text && len(v.Text) < scan.Shortest {
					short[v.Text] = true
				}
			})
		}
		if len(short) > most {
			continue
		}
		for text := range short {
			c.searcher.Add(fmt.Sprintf("the value of the hidden %q", a.name(item)), a.name(item), text)
		}
	}
}

// runs checks the visible values of every run.
func (c *credentialCheck) runs(a *admitted) error {
	c.learnPasswords(a)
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
		sort := cmp.Or(credential.FindAll(published), c.searcher.Known(string(record.Encode(published))))
		if err := c.refuse(sort, place, s.Name, "make the step private"); err != nil {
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

// files checks each visible file of text that was staged, and those that are packed in one.
func (c *credentialCheck) files(ctx context.Context, a *admitted, t *tree) error {
	for _, name := range slices.Sorted(maps.Keys(t.items)) {
		item := a.name(t.items[name])
		if slices.Contains(c.options.Packages.FalseAlarms, item) {
			continue
		}
		sort, err := scan.Each(t.path(name), func(r io.Reader) (string, error) {
			return c.searcher.Search(io.TeeReader(r, cancellable{ctx: ctx}))
		})
		if err := cmp.Or(ctx.Err(), unwritable(err)); err != nil {
			return err
		}
		if err := c.refuse(sort, fmt.Sprintf("%s (of %q)", name, item), item, "give the item show: never"); err != nil {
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
