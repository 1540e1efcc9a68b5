package draft

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/scrim/scrim/internal/table"
)

const columnsComment = `The table's columns. One that neither a step nor a line below names is never published.
Take the # off a line to publish a column that is in no step, or to say more of it:
  values: [a, b]   or   range: [0, 30], step: 0.01   or   size: 1000     what it can be
  cost: 2                                                                the loss if it is hidden
  show: always   or   show: never
Give the outputs of private steps a domain: without one, only the values in the runs count.`

// FromColumns drafts a workflow from the names of a table's columns. The draft holds no cell
// of the runs, as the file may later go to whoever verifies the view.
//
// A header does not say what was computed from what, and a wrong guess would make a leaking
// view look safe. So the steps' inputs and outputs are left empty, and the file does not load
// until they are filled in.
func FromColumns(r Request, columns []string) *Workflow {
	w := &Workflow{
		Comment:      "A draft. Fill in the steps, then run: scrim check, scrim plan, scrim publish.",
		Name:         r.Name,
		Runs:         r.Runs,
		Gamma:        r.Gamma,
		DataComment:  columnsComment,
		StepsComment: "Every step that computed a column. One that is left out is a leak that Scrim cannot see.",
	}
	for i, name := range ItemNames(columns) {
		if strings.TrimSpace(columns[i]) != "" {
			w.Items = append(w.Items, &Item{Name: name, Column: columns[i], Suggested: true})
		}
	}
	private := r.Private
	if len(private) == 0 {
		private = []string{"proprietary_step"}
	}
	for _, name := range private {
		w.Steps = append(w.Steps, &Step{Name: name, Private: true, Unfinished: true})
	}
	example := &Step{
		Name:      "public_step",
		Inputs:    []string{"c"},
		Outputs:   []string{"d"},
		Expr:      map[string]string{"d": `c >= 700 ? "A" : "B"`},
		Suggested: true,
	}
	example.Note("expr", "or table: FILE. Optional, but it lets Scrim hide less")
	w.Steps = append(w.Steps, example)
	return w
}

// ItemNames returns a different name for each column, which an expression can use.
func ItemNames(columns []string) []string {
	names := make([]string, len(columns))
	taken := map[string]bool{}
	for i, column := range columns {
		base := identifier(column)
		name := base
		for n := 2; taken[table.FoldName(name)]; n++ {
			name = fmt.Sprint(base, "_", n)
		}
		taken[table.FoldName(name)] = true
		names[i] = name
	}
	return names
}

// identifier keeps a name that is made of letters, digits and underscores, and turns
// any other into such a name in lower case.
func identifier(column string) string {
	words := strings.FieldsFunc(column, func(r rune) bool {
		return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
	name := strings.Join(words, "_")
	if name == "" || unicode.IsDigit([]rune(name)[0]) {
		name = "column_" + name
	}
	if name != column {
		name = strings.ToLower(name)
	}
	if slices.Contains(keywords, name) {
		name += "_"
	}
	return name
}

// keywords are the words that an expression cannot use as names.
var keywords = []string{
	"and", "or", "not", "in", "if", "else", "let", "nil", "true", "false",
	"matches", "contains", "startsWith", "endsWith",
}
