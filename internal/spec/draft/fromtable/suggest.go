package fromtable

import (
	"regexp"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec/draft"
)

// The draft may be handed out with its comments. So a function that fits the rows is written
// without the extremes of its columns, and not at all if it may be the private step rearranged.

// The words that stand for a column's extremes. A function that still has them does not pass a check.
const (
	lowestWord  = "LOWEST"
	highestWord = "HIGHEST"
)

// suggest writes a function that fits beside a step, for the owner to confirm.
func (s *Sample) suggest(r Relation, step *draft.Step, roles Roles) {
	if !s.fit(r, step) {
		return
	}
	source := step.Expr[step.Outputs[0]]
	isInput := func(c int) bool { return slices.Contains(roles.Inputs, c) }
	switch {
	case slices.Contains(s.cuts(r, step.Inputs, anyLiteral), source):
		source = s.cuts(r, step.Inputs, s.discreetLiteral)[0]
		step.Expr[step.Outputs[0]] = source
	case slices.Contains(roles.MayBeInputs, r.Output),
		step.Expr != nil && (slices.ContainsFunc(r.Inputs, isInput) || s.showsExtreme(r, source)):
		step.Expr = nil
		step.Table = nil
		return
	}
	blanks := strings.Contains(source, lowestWord) || strings.Contains(source, highestWord)
	for _, row := range step.Table {
		for i, c := range append(slices.Clone(r.Inputs), r.Output) {
			word := s.extreme(c, row[i])
			if word != "" {
				row[i] = word
				blanks = true
			}
		}
	}
	step.Unconfirmed = true
	confirm := "fits the rows; if it is the true rule, and no secret, take the # off"
	if blanks {
		confirm += ", and fill in the column's extremes"
	}
	step.Note("expr", confirm)
	step.Note("table", confirm)
}

// extreme returns the word for a cell that is the lowest or highest of its column's numbers or
// dates, and otherwise "". It makes no secret of 0, nor of the 1 of a flag.
func (s *Sample) extreme(column int, cell string) string {
	var numbers, dates []string
	for _, v := range s.columns[column].values {
		if v.Kind() == value.Number {
			numbers = append(numbers, v.String())
		} else if strings.IndexAny(v.String(), "0123456789") == 0 {
			dates = append(dates, v.String())
		}
	}
	if cell == "0" || slices.Equal(numbers, []string{"0", "1"}) && dates == nil {
		return ""
	}
	for _, ordered := range [][]string{numbers, dates} {
		if ordered != nil && cell == ordered[0] {
			return lowestWord
		}
		if ordered != nil && cell == ordered[len(ordered)-1] {
			return highestWord
		}
	}
	return ""
}

func (s *Sample) discreetLiteral(column int, v value.Value) string {
	word := s.extreme(column, v.String())
	if word != "" {
		return word
	}
	return anyLiteral(column, v)
}

var constantPattern = regexp.MustCompile(`\b[0-9][0-9.]*`)

// showsExtreme reports whether a formula has an extreme of its source or its output for a constant, or
// scales its source by one, as score / best does. The output is then 0, 1 or 100 at that extreme.
func (s *Sample) showsExtreme(r Relation, source string) bool {
	if strings.HasPrefix(source, "round(") {
		source = source[:strings.LastIndex(source, ",")]
	}
	for _, constant := range constantPattern.FindAllString(source, -1) {
		if s.extreme(r.Inputs[0], constant) != "" || s.extreme(r.Output, constant) != "" {
			return true
		}
	}
	return len(r.Inputs) == 1 && slices.ContainsFunc(s.rows, func(row []value.Value) bool {
		return slices.Contains([]float64{0, 1, 100}, row[r.Output].Float()) &&
			s.extreme(r.Inputs[0], row[r.Inputs[0]].String()) != ""
	})
}
