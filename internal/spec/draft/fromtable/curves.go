package fromtable

import (
	"cmp"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// This file finds smooth functions of numbers, such as sums, products and annuities. It fits a
// polynomial of degree two by least squares, to the numbers and to their logarithms. There are
// too many choices of inputs to fit them all, so correlations pick out the likeliest.

const (
	mostLeft     = 0.05 // of the variance that the other inputs leave
	mostNumeric  = 128  // columns that take part
	fittedRows   = 400
	fittedTries  = 3 // choices of inputs, for each number of them
	leastOutputs = 8 // distinct values; a column with fewer is left to the comparison of neighbours
)

// curves has the numeric columns on two scales: as they are, and as logarithms.
type curves struct {
	columns []int
	scales  [2]scale
}

type scale struct {
	numbers     [][]float64 // by place in curves.columns, then by row; NaN where there is none
	correlation [][]float64
}

func newCurves(s *Sample) *curves {
	c := &curves{}
	for i, col := range s.columns {
		if col.numeric && len(col.values) > 1 && len(c.columns) < mostNumeric {
			c.columns = append(c.columns, i)
		}
	}
	for i := range c.scales {
		sc := &c.scales[i]
		for _, column := range c.columns {
			sc.numbers = append(sc.numbers, standardized(s.numbers(column, i == 1)))
		}
		sc.correlate()
	}
	return c
}

// numbers returns the first rows of a column, as logarithms if that is asked and most have one.
func (s *Sample) numbers(column int, logarithms bool) []float64 {
	numbers := make([]float64, min(len(s.rows), fittedRows))
	notPositive := 0
	for r := range numbers {
		numbers[r] = math.NaN()
		if s.rows[r][column].Kind() == value.Number {
			numbers[r] = s.rows[r][column].Float()
		}
		if numbers[r] <= 0 {
			notPositive++
		}
	}
	for r := 0; logarithms && 10*notPositive <= len(numbers) && r < len(numbers); r++ {
		numbers[r] = math.Log(numbers[r])
		if math.IsInf(numbers[r], 0) {
			numbers[r] = math.NaN()
		}
	}
	return numbers
}

// standardized gives numbers a mean of 0 and a variance of 1, in place.
func standardized(numbers []float64) []float64 {
	var n, mean, squares float64
	for _, f := range numbers {
		if !math.IsNaN(f) {
			n++
			delta := f - mean
			mean += delta / n
			squares += delta * (f - mean)
		}
	}
	for r := range numbers {
		numbers[r] = (numbers[r] - mean) / math.Sqrt(squares/n)
	}
	return numbers
}

func (sc *scale) correlate() {
	for _, a := range sc.numbers {
		row := make([]float64, len(sc.numbers))
		for j, b := range sc.numbers {
			var ab, aa, bb float64
			for r := range a {
				if !math.IsNaN(a[r] + b[r]) {
					ab += a[r] * b[r]
					aa += a[r] * a[r]
					bb += b[r] * b[r]
				}
			}
			if aa > 0 && bb > 0 {
				row[j] = ab / math.Sqrt(aa*bb)
			}
		}
		sc.correlation = append(sc.correlation, row)
	}
}

func (c *curves) search(x *search, source int) {
	from := slices.Index(c.columns, source)
	for _, output := range x.open {
		to := slices.Index(c.columns, output)
		if from < 0 || to < 0 || len(x.columns[output].values) < leastOutputs {
			continue
		}
		for _, sc := range c.scales {
			for _, places := range sc.likeliest(from, to, x.paired()) {
				left := sc.residual(to, places)
				share := left / sc.residual(to, places[1:])
				if left <= mostLeft && share <= mostLeft {
					inputs := make([]int, len(places))
					for i, place := range places {
						inputs[i] = c.columns[place]
					}
					x.consider(Relation{Output: output, Inputs: inputs, unexplained: share, Exact: share < 1e-5})
				}
			}
		}
	}
}

// likeliest returns the choices of inputs, each with the source first, with which a linear
// fit gains the most from the source.
func (sc *scale) likeliest(source, output, paired int) [][]int {
	type choice struct {
		inputs []int
		share  float64
	}
	var best [2][]choice // with one other input, and with two
	offer := func(others ...int) {
		list := &best[len(others)-1]
		share := sc.linearShare(source, output, others)
		if !(share < 0.9) || len(*list) == fittedTries && share >= (*list)[fittedTries-1].share {
			return
		}
		*list = append(*list, choice{inputs: append([]int{source}, others...), share: share})
		slices.SortFunc(*list, func(a, b choice) int { return cmp.Compare(a.share, b.share) })
		*list = (*list)[:min(len(*list), fittedTries)]
	}
	for a := range sc.numbers {
		if a == source || a == output {
			continue
		}
		offer(a)
		for b := a + 1; b < min(len(sc.numbers), paired); b++ {
			if b != source && b != output {
				offer(a, b)
			}
		}
	}
	choices := [][]int{{source}}
	for _, c := range slices.Concat(best[0], best[1]) {
		choices = append(choices, c.inputs)
	}
	return choices
}

// linearShare returns how much of the output's variance a linear fit leaves with the source,
// as a share of what it leaves without. That is one less the square of their partial correlation.
func (sc *scale) linearShare(source, output int, others []int) float64 {
	r := sc.correlation
	a := others[0]
	given := func(i, j int) float64 { return r[i][j] - r[i][a]*r[j][a] }
	cross := given(source, output)
	sources := given(source, source)
	outputs := given(output, output)
	if len(others) == 2 {
		b := others[1]
		withSource := given(source, b)
		withOutput := given(output, b)
		own := given(b, b)
		cross -= withSource * withOutput / own
		sources -= withSource * withSource / own
		outputs -= withOutput * withOutput / own
	}
	if !(sources > 1e-9 && outputs > 1e-9) {
		return 1
	}
	return 1 - cross*cross/(sources*outputs)
}

// residual returns the variance that a polynomial of some inputs leaves in an output. It is
// NaN if too few rows have all the numbers for a fit to mean anything.
func (sc *scale) residual(output int, inputs []int) float64 {
	rows := len(sc.numbers[output])
	quadratic := rows >= 60
	var design [][]float64
	var targets []float64
	for r, y := range sc.numbers[output] {
		terms := append(make([]float64, 0, 10), 1)
		total := y
		for i, a := range inputs {
			total += sc.numbers[a][r]
			terms = append(terms, sc.numbers[a][r])
			for j := 0; quadratic && j <= i; j++ {
				terms = append(terms, sc.numbers[a][r]*sc.numbers[inputs[j]][r])
			}
		}
		if !math.IsNaN(total) {
			design = append(design, terms)
			targets = append(targets, y)
		}
	}
	if len(design) < max(rows/2, 1) || len(design) < 5*len(design[0]) {
		return math.NaN()
	}
	weights := leastSquares(design, targets)
	squares := 1e-12 // keeps a ratio of two exact fits at 1
	for r, terms := range design {
		miss := targets[r] - dot(weights, terms)
		squares += miss * miss
	}
	return squares / float64(len(design)-len(weights))
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

// leastSquares solves the normal equations by elimination. A term that the earlier ones
// already give, such as the square of a flag, gets no weight.
func leastSquares(design [][]float64, targets []float64) []float64 {
	n := len(design[0])
	system := make([][]float64, n)
	size := make([]float64, n)
	for i := range system {
		system[i] = make([]float64, n+1)
		for r, terms := range design {
			for j, term := range terms {
				system[i][j] += terms[i] * term
			}
			system[i][n] += terms[i] * targets[r]
		}
		size[i] = system[i][i]
	}
	for i, pivot := range system {
		if pivot[i] <= 1e-11*size[i] {
			clear(pivot)
			pivot[i] = 1
		}
		for k, row := range system {
			factor := row[i] / pivot[i]
			for j := 0; k != i && j <= n; j++ {
				row[j] -= factor * pivot[j]
			}
		}
	}
	weights := make([]float64, n)
	for i, row := range system {
		weights[i] = row[n] / row[i]
	}
	return weights
}
