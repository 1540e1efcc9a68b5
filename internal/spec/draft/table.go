package draft

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table"
)

const tableComment = `Drafted by scrim init. It is valid as it stands, but check what is marked "assumed":
the proof trusts this file. Then run: scrim check, scrim plan, scrim publish.`

const itemsComment = `A column is published only if a step or a line below names it, and the plan does not hide it.
Take the # off a line to list a column, once you are sure that it was not computed from a private one.
Domains should be what a recipient would believe: a wider one makes a view look safer than it is.`

const stepsComment = "Every step that computed a column. One that is left out is a leak that Scrim cannot see."

const ceilingOffer = "max_learned: 50%    # also hide enough that a rival's model learns no more of this step"

// Table is a draft with an item for each column of a table, in order. An importer adds the
// steps that it finds, and then calls Finish.
type Table struct {
	*Workflow
	request Request
	columns []table.Column
}

// NewTable starts a draft in which no column is published.
func NewTable(r Request, columns []string) *Table {
	t := &Table{request: r, Workflow: &Workflow{
		Comment:      tableComment,
		Name:         r.Name,
		Runs:         r.Runs,
		Reading:      r.Reading,
		DataComment:  itemsComment,
		StepsComment: stepsComment,
	}}
	for i, header := range columns {
		t.columns = append(t.columns, table.Column{Name: cmp.Or(strings.TrimSpace(header), table.UnnamedColumn(i))})
	}
	for i, name := range ItemNames(table.Names(t.columns)) {
		t.Items = append(t.Items, &Item{Name: name, Column: t.columns[i].Name, Suggested: true})
	}
	return t
}

// Find returns the column that has a name, as its header or as its item's name, or -1.
func (t *Table) Find(name string) int {
	found := table.Find(t.columns, name)
	if len(found) > 0 {
		return found[0]
	}
	return slices.IndexFunc(t.Items, func(it *Item) bool { return it.Name == name })
}

// FindAll returns the columns with some names, which the user gave to a flag.
func (t *Table) FindAll(flag string, names []string) ([]int, error) {
	var columns []int
	for _, name := range names {
		column := t.Find(name)
		if column < 0 {
			return nil, t.noColumn(flag, name)
		}
		if !slices.Contains(columns, column) {
			columns = append(columns, column)
		}
	}
	return columns, nil
}

func (t *Table) noColumn(flag, name string) error {
	return diag.New("%s names %q, and the table has no such column", flag, name).
		Hint("%s", diag.Suggest(name, table.Names(t.columns)))
}

// Inputs returns the columns that the request names as inputs, in the table's order. guessed
// has those that only a pattern such as credit_* matches.
func (t *Table) Inputs() (inputs, guessed []int, err error) {
	named := map[int]bool{}
	for _, pattern := range t.request.Inputs {
		column := t.Find(pattern)
		if column >= 0 {
			named[column] = true
			inputs = append(inputs, column)
			continue
		}
		before := len(inputs)
		for c, it := range t.Items {
			if matches(pattern, it.Column) || matches(pattern, it.Name) {
				inputs = append(inputs, c)
			}
		}
		if len(inputs) == before {
			return nil, nil, t.noColumn("--inputs", pattern)
		}
	}
	slices.Sort(inputs)
	inputs = slices.Compact(inputs)
	return inputs, slices.DeleteFunc(slices.Clone(inputs), func(c int) bool { return named[c] }), nil
}

// matches reports whether a name fits a pattern. A slash is a character like any other.
func matches(pattern, name string) bool {
	plain := func(s string) string { return strings.ReplaceAll(strings.ToLower(s), "/", "\x00") }
	ok, _ := path.Match(plain(pattern), plain(name))
	return ok
}

// Names returns the names of some columns' items.
func (t *Table) Names(columns []int) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = t.Items[c].Name
	}
	return names
}

// AddStep adds a step that is named after its first output.
func (t *Table) AddStep(private bool, inputs, outputs []int) *Step {
	s := &Step{Name: t.Items[outputs[0]].Name, Private: private, Inputs: t.Names(inputs), Outputs: t.Names(outputs)}
	if private {
		s.Offer = ceilingOffer
	}
	for _, c := range slices.Concat(inputs, outputs) {
		t.Items[c].Suggested = false
	}
	t.Steps = append(t.Steps, s)
	return s
}

// Secrets returns the columns that the request names as secret inputs, and withholds those that it omits.
func (t *Table) Secrets() ([]int, error) {
	omitted, err := t.FindAll("--omit", t.request.Omit)
	if err != nil {
		return nil, err
	}
	for _, column := range omitted {
		t.Withhold(column, "kept out; what is made from it is still shown")
	}
	return t.FindAll("--secret", t.request.Secret)
}

// ProtectColumn gives a private or secret column its domain and its demands.
func (t *Table) ProtectColumn(column int, p *Profile) {
	it := t.Items[column]
	it.Suggested = false
	assumed := p.Protect(it, t.request.Gamma)
	if assumed != "" {
		t.Assume("%s %s", it.Name, assumed)
	}
	if p.sparse(it) {
		it.Note += ". The runs have far fewer values, so this may overstate Γ"
		t.Assume("%s has few different values (%d), so its range may overstate Γ; list them if a recipient knows them",
			it.Name, p.numbers)
	}
	if it.Gamma < t.request.Gamma {
		t.Assume("%s has few values, so it asks for a Γ of only %d", it.Name, it.Gamma)
	}
}

// Withhold keeps a column out of the view until the owner says otherwise.
func (t *Table) Withhold(column int, why string) {
	it := t.Items[column]
	if it.Gamma == 0 {
		it.Suggested = false
		it.Show = Never
		it.Note = why
	}
}

// Finish returns the draft, without the entries that would say nothing.
func (t *Table) Finish() *Workflow {
	t.Items = slices.DeleteFunc(t.Items, func(it *Item) bool { return !it.Suggested && it.fields() == nil })
	return t.Workflow
}

// Unfinished reports whether the user must fill in a step before the file can be used.
func (w *Workflow) Unfinished() bool {
	return slices.ContainsFunc(w.Steps, func(s *Step) bool { return s.Unfinished })
}

// Assume records something that the user should check.
func (w *Workflow) Assume(format string, args ...any) {
	w.Assumptions = append(w.Assumptions, fmt.Sprintf(format, args...))
}

// Loosen makes the draft claim less of a step, after it was found not to fit the runs or its
// domains. Either change can only hide more. It reports false if nothing is left to give up.
func (w *Workflow) Loosen(s *Step) bool {
	switch {
	case s.Expr != nil && !s.Unconfirmed:
		s.Expr = nil
		s.Comment += "\nOpaque: its translation does not hold for all the runs, or for all values of its inputs."
		for _, it := range w.Items {
			if slices.Contains(s.Outputs, it.Name) {
				it.Tolerance = ""
			}
		}
		w.Assume("%s is opaque, as its translation does not hold for all values of its inputs", s.Name)
	case !s.Random && !s.AcrossRows:
		s.Random = true
		s.Note("random", "rows with the same inputs have different outputs")
		if s.Private {
			w.Assume("%s reads something besides its inputs, as equal inputs have different outputs", s.Name)
		}
	default:
		return false
	}
	return true
}
