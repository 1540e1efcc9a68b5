package fromtable

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec/draft"
)

const (
	mostCuts       = 12
	mostLookupRows = 64
)

// fit gives a step the simplest function that gives every row of the sample its output, and
// reports whether there is one.
func (s *Sample) fit(r Relation, step *draft.Step) bool {
	sources := slices.Concat(s.cuts(r, step.Inputs, anyLiteral), s.formulas(r, step.Inputs))
	rows := s.lookup(r)
	// A formula with many constants can fit a few rows by chance.
	if rows != nil && len(rows) <= 2*len(r.Inputs) {
		sources = s.cuts(r, step.Inputs, anyLiteral)
	}
	for _, source := range sources {
		if s.reproduces(r, step.Inputs, source) {
			step.Expr = map[string]string{step.Outputs[0]: source}
			return true
		}
	}
	step.Table = rows
	return rows != nil
}

func (s *Sample) reproduces(r Relation, names []string, source string) bool {
	tree, problem := expr.Parse(source, expr.Options{Inputs: names})
	if problem != nil {
		return false
	}
	inputs := make([]value.Value, len(r.Inputs))
	for _, row := range s.rows {
		for i, c := range r.Inputs {
			inputs[i] = row[c]
		}
		result, err := tree.Eval(inputs)
		if err != nil || result != row[r.Output] {
			return false
		}
	}
	return true
}

// cuts returns thresholds on one numeric input, if a few may do. literal spells a value of a column.
func (s *Sample) cuts(r Relation, names []string, literal func(column int, v value.Value) string) []string {
	input := r.Inputs[0]
	if len(r.Inputs) > 1 || !s.columns[input].numeric ||
		len(s.columns[r.Output].values) == len(s.columns[input].values) {
		return nil
	}
	var source strings.Builder
	var last []value.Value
	cuts := 0
	for _, i := range s.sortedBy(input) {
		row := s.rows[i]
		if last != nil && last[r.Output] != row[r.Output] {
			cuts++
			if cuts > mostCuts || last[input] == row[input] {
				return nil
			}
			if last[input].Kind() == value.Null {
				fmt.Fprintf(&source, "%s == nil", names[0])
			} else {
				cut := roundest(last[input].Float(), row[input].Float())
				fmt.Fprintf(&source, "%s < %s", names[0], literal(input, cut))
			}
			fmt.Fprintf(&source, " ? %s : ", literal(r.Output, last[r.Output]))
		}
		last = row
	}
	return []string{source.String() + literal(r.Output, last[r.Output])}
}

// roundest returns the number with the fewest digits that is above low and not above high.
func roundest(low, high float64) value.Value {
	for power := 15; power > -15; power-- {
		for _, unit := range []float64{math.Pow10(power), math.Pow10(power) / 2} {
			n := value.Round(math.Floor(value.Round(high/unit)) * unit)
			if n > low {
				return value.Num(n)
			}
		}
	}
	return value.Num(high)
}

func anyLiteral(_ int, v value.Value) string {
	switch v.Kind() {
	case value.Null:
		return "nil"
	case value.Text:
		return strconv.Quote(v.String())
	}
	return v.String()
}

// lookup returns the rows of a small table in which the combinations of inputs recur. Its keys
// would give away the extremes of a numeric source, so such a source has none.
func (s *Sample) lookup(r Relation) [][]string {
	if s.columns[r.Inputs[0]].numeric {
		return nil
	}
	ports := append(slices.Clone(r.Inputs), r.Output)
	rows := make([][]value.Value, len(s.rows))
	for i, row := range s.rows {
		for _, c := range ports {
			rows[i] = append(rows[i], row[c])
		}
	}
	slices.SortFunc(rows, func(a, b []value.Value) int { return slices.CompareFunc(a, b, value.Compare) })
	rows = slices.CompactFunc(rows, slices.Equal)
	if len(rows) > min(mostLookupRows, len(s.rows)/2) {
		return nil
	}
	table := make([][]string, len(rows))
	for i, row := range rows {
		if i > 0 && slices.Equal(row[:len(r.Inputs)], rows[i-1][:len(r.Inputs)]) {
			return nil
		}
		for _, v := range row {
			table[i] = append(table[i], v.String())
		}
	}
	return table
}

// formulas returns sums and products that may fit, those with the shortest constants first.
func (s *Sample) formulas(r Relation, names []string) []string {
	for _, c := range append(slices.Clone(r.Inputs), r.Output) {
		if !s.columns[c].numeric || s.columns[c].values[0].Kind() != value.Number {
			return nil
		}
	}
	// A form is the terms of a sum, and a term is the power of each input: -1, 0 or 1.
	n := len(r.Inputs)
	constant := make([]int, n)
	linear := [][]int{constant}
	for i := range n {
		linear = append(linear, slices.Replace(slices.Clone(constant), i, i+1, 1))
	}
	forms := [][][]int{linear[1:], linear}
	for signs := range 1<<n - 1 {
		term := make([]int, n)
		for i := range term {
			term[i] = 1 - 2*(signs>>i&1)
		}
		forms = append(forms, [][]int{term})
		if n == 2 && signs == 0 {
			forms = append(forms, [][]int{{0, 1}, term}, [][]int{{1, 0}, term})
		}
	}
	var sources []string
	for _, form := range forms {
		sources = append(sources, s.sums(r, names, form)...)
	}
	slices.SortStableFunc(sources, func(a, b string) int { return len(a) - len(b) })
	return sources
}

// sums fits one form, and writes it with its constants rounded to each number of digits.
func (s *Sample) sums(r Relation, names []string, form [][]int) []string {
	const mostDigits = 7
	design := make([][]float64, len(s.rows))
	targets := make([]float64, len(s.rows))
	places := 0
	for i, row := range s.rows {
		for _, term := range form {
			product := 1.0
			for k, power := range term {
				product *= math.Pow(row[r.Inputs[k]].Float(), float64(power))
			}
			design[i] = append(design[i], product)
		}
		targets[i] = row[r.Output].Float()
		places = max(places, draft.Places(targets[i]))
	}
	weights := leastSquares(design, targets)
	if slices.ContainsFunc(weights, func(w float64) bool { return math.IsNaN(w) || math.IsInf(w, 0) }) {
		return nil
	}
	var sources []string
	for digits := 1; digits <= mostDigits; digits++ {
		var terms []string
		for i, term := range form {
			weight, _ := strconv.ParseFloat(strconv.FormatFloat(weights[i], 'e', digits-1, 64), 64)
			terms = append(terms, spellTerm(weight, term, names))
		}
		sum := strings.ReplaceAll(strings.Join(terms, " + "), "+ -", "- ")
		sources = append(sources, sum, fmt.Sprintf("round(%s, %d)", sum, places))
	}
	return sources
}

func spellTerm(weight float64, powers []int, names []string) string {
	text := value.Num(weight).String()
	for i, power := range powers {
		if power != 0 {
			text += map[int]string{1: " * ", -1: " / "}[power] + names[i]
		}
	}
	if rest, ok := strings.CutPrefix(text, "-1 * "); ok {
		return "-" + rest
	}
	return strings.TrimPrefix(text, "1 * ")
}
