package database

import (
	"fmt"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store/validate"
)

// namedLines is how many lines of a query a message names.
const namedLines = 20

// explain words a problem. A table's rows have no numbers, and a key is a cell,
// so it gives a query and lines of its result. They count from the rarest group,
// which keeps them low, and from spelling out a value's rank in its domain.
func (p *pass) explain(problem validate.Problem, r *reader) *diag.Error {
	var lines []string
	var last int64
	line := func(at validate.Place) int64 {
		n := r.lines + 1 - at.Row
		last = max(last, n)
		return n
	}
	for _, offence := range slices.Backward(problem.First) {
		if len(lines) == namedLines {
			lines = append(lines, "...")
			break
		}
		text := fmt.Sprint(line(offence.At))
		if offence.Against.Row > 0 {
			text += fmt.Sprintf(" (against %d)", line(offence.Against))
		}
		lines = append(lines, text)
	}
	return p.at.Place.Errorf("%s in %s", problem.What, countOf(problem.Rows, "row")).
		Hint("%s\n  to see the cells, read %s %s of: %s", problem.Hint, plural("line", int64(len(lines))),
			strings.Join(lines, ", "), p.rarestQuery(r.columns, r.where, last))
}

func countOf(n int64, noun string) string {
	return fmt.Sprintf("%v %s", value.Count(n), plural(noun, n))
}

func plural(noun string, n int64) string {
	if n == 1 {
		return noun
	}
	return noun + "s"
}
