// Package draft writes a first workflow file for a table of runs.
package draft

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/scrim/scrim/internal/table"
)

// Request is what the user said about the workflow.
type Request struct {
	Name    string
	Runs    []string // as the file should give them
	Private []string // names of steps
	Gamma   int64
}

// Table drafts a workflow file from the names of a table's columns. It holds no cell of the
// runs, as the file may later go to whoever verifies the view.
//
// A header does not say what was computed from what, and a wrong guess would make a leaking
// view look safe. So the steps' inputs and outputs are left empty, and the file does not load
// until they are filled in.
func Table(r Request, columns []string) []byte {
	var b bytes.Buffer
	fmt.Fprintf(&b, "# A draft. Fill in the steps, then run: scrim check, scrim plan, scrim publish.\nversion: 1\nname: %s\n", quote(r.Name))
	if len(r.Runs) == 1 {
		fmt.Fprintf(&b, "runs: %s\n", quote(r.Runs[0]))
	} else if len(r.Runs) > 1 {
		fmt.Fprintf(&b, "runs:\n")
		for _, location := range r.Runs {
			fmt.Fprintf(&b, "  - %s\n", quote(location))
		}
	}
	fmt.Fprintf(&b, `gamma: %d   # the outputs that must stay possible for each input of a private step

# The table's columns. One that neither a step nor a line below names is never published.
# Take the # off a line to publish a column that is in no step, or to say more of it:
#   values: [a, b]   or   range: [0, 30], step: 0.01   or   size: 1000     what it can be
#   cost: 2                                                                the loss if it is hidden
#   show: always   or   show: never
# Give the outputs of private steps a domain: without one, only the values in the runs count.
data:
`, r.Gamma)
	taken := map[string]bool{}
	for _, column := range columns {
		name := identifier(column)
		for n, base := 2, name; taken[table.FoldName(name)]; n++ {
			name = fmt.Sprint(base, "_", n)
		}
		if taken[table.FoldName(name)] = true; name == column {
			fmt.Fprintf(&b, "  # %s: {}\n", quote(name))
		} else if strings.TrimSpace(column) != "" {
			fmt.Fprintf(&b, "  # %s: {column: %s}\n", quote(name), strconv.Quote(column))
		}
	}
	b.WriteString("\n# Every step that computed a column. One that is left out is a leak that Scrim cannot see.\nsteps:\n")
	private := r.Private
	if len(private) == 0 {
		private = []string{"proprietary_step"}
	}
	for _, name := range private {
		fmt.Fprintf(&b, "  %s:\n    visibility: private\n    inputs:    # [a, b]: the columns that it reads\n    outputs:   # [c]: the columns that it writes\n", quote(name))
	}
	b.WriteString(`  # public_step:
  #   visibility: public
  #   inputs: [c]
  #   outputs: [d]
  #   expr: {d: 'c >= 700 ? "A" : "B"'}   # or table: FILE. Optional, but it lets Scrim hide less
`)
	return b.Bytes()
}

// identifier returns a name for a column that an expression can use.
func identifier(column string) string {
	name := strings.Join(strings.FieldsFunc(column, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }), "_")
	if name == "" || unicode.IsDigit([]rune(name)[0]) {
		name = "column_" + name
	}
	if name != column {
		name = strings.ToLower(name)
	}
	return name
}

// quote returns s as a YAML scalar on one line.
func quote(s string) string {
	if plain, _ := regexp.MatchString(`^[\pL_][\pL\d_./-]*$`, s); plain && !strings.EqualFold(s, "null") {
		return s
	}
	return strconv.Quote(s)
}
