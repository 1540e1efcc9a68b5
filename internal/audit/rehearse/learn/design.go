package learn

import (
	"math"
	"slices"
)

// A design is the matrix that a linear model is fitted on. Its first columns are dense numbers,
// and the rest are indicators, of which each row has few.
type design struct {
	rows       int
	denseWidth int
	dense      []float64 // row by row
	indicators [][]int32 // by row: the columns that are 1, rising
	penalties  []float64 // by column: the ridge penalty
}

const (
	intercept     = 0   // the column that is 1 in every row
	maxIndicators = 256 // in one design
	maxCurves     = 80  // dense columns in a curved design
)

// plainDesign has a column for each number, and an indicator for each common category and for
// each number that is missing.
func plainDesign(features []Feature, rows int) *design {
	return newDesign(features, rows, standardNumbers(features), 1e-3)
}

// curvedDesign adds to the plain design the products of pairs of numbers, and lets each number
// bend at its quartiles, as far as the rows can support. It reports false if it adds nothing.
func curvedDesign(features []Feature, rows int) (*design, bool) {
	numbers := standardNumbers(features)
	columns := slices.Clone(numbers)
	room := min(rows/4, maxCurves)
	count := len(numbers)
	if count+count*(count+1)/2 <= room {
		for i, a := range numbers {
			for _, b := range numbers[:i+1] {
				columns = append(columns, product(a, b))
			}
		}
	}
	if len(columns)+3*count <= room {
		for _, column := range numbers {
			columns = append(columns, hinges(column)...)
		}
	}
	if len(columns) == count {
		return nil, false
	}
	return newDesign(features, rows, columns, 0.05), true
}

// standardNumbers returns the numeric features with mean 0 and variance 1. A missing number is 0.
func standardNumbers(features []Feature) [][]float64 {
	var columns [][]float64
	for _, f := range features {
		mean, deviation := meanAndDeviation(f.numbers)
		if deviation == 0 {
			continue
		}
		column := make([]float64, len(f.numbers))
		for row, x := range f.numbers {
			if !math.IsNaN(x) {
				column[row] = (x - mean) / deviation
			}
		}
		columns = append(columns, column)
	}
	return columns
}

func product(a, b []float64) []float64 {
	column := make([]float64, len(a))
	for row := range column {
		column[row] = a[row] * b[row]
	}
	return column
}

// hinges returns how far a column is above each of its distinct quartiles.
func hinges(column []float64) [][]float64 {
	sorted := slices.Clone(column)
	slices.Sort(sorted)
	n := len(sorted)
	var columns [][]float64
	for _, knot := range slices.Compact([]float64{sorted[n/4], sorted[n/2], sorted[3*n/4]}) {
		if knot == sorted[0] || knot == sorted[n-1] {
			continue
		}
		hinge := make([]float64, n)
		for row, x := range column {
			hinge[row] = max(x-knot, 0)
		}
		columns = append(columns, hinge)
	}
	return columns
}

func newDesign(features []Feature, rows int, columns [][]float64, penalty float64) *design {
	d := &design{rows: rows, denseWidth: 1 + len(columns), indicators: make([][]int32, rows)}
	d.dense = make([]float64, 0, rows*d.denseWidth)
	for row := range rows {
		d.dense = append(d.dense, 1)
		for _, column := range columns {
			d.dense = append(d.dense, column[row])
		}
	}
	d.penalties = slices.Repeat([]float64{penalty}, d.denseWidth)
	d.penalties[intercept] = 1e-9
	for _, f := range features {
		if f.numbers != nil {
			d.addIndicators(2, func(row int) int {
				if math.IsNaN(f.numbers[row]) {
					return 1
				}
				return 0
			})
		} else {
			d.addIndicators(f.categories, func(row int) int { return int(f.codes[row]) })
		}
	}
	return d
}

// addIndicators adds a column for each code that some rows have, other than code 0.
func (d *design) addIndicators(codes int, codeOf func(row int) int) {
	counts := make([]int, codes)
	for row := range d.rows {
		counts[codeOf(row)]++
	}
	columnOf := make([]int32, codes)
	for code := 1; code < codes; code++ {
		if counts[code] >= 2 && d.width()-d.denseWidth < maxIndicators {
			columnOf[code] = int32(d.width())
			d.penalties = append(d.penalties, 0.2)
		}
	}
	for row := range d.rows {
		column := columnOf[codeOf(row)]
		if column != 0 {
			d.indicators[row] = append(d.indicators[row], column)
		}
	}
}

func (d *design) width() int { return len(d.penalties) }

func (d *design) denseRow(row int32) []float64 { return d.dense[int(row)*d.denseWidth:][:d.denseWidth] }

// dot returns the score that weights give a row.
func (d *design) dot(weights []float64, row int32) float64 {
	sum := dot(d.denseRow(row), weights)
	for _, column := range d.indicators[row] {
		sum += weights[column]
	}
	return sum
}

// addRow adds a multiple of a row to sums.
func (d *design) addRow(sums []float64, row int32, times float64) {
	addScaled(sums[:d.denseWidth], d.denseRow(row), times)
	for _, column := range d.indicators[row] {
		sums[column] += times
	}
}

// scores returns the given number of outputs for every row. The weights of one output follow
// those of another.
func (d *design) scores(weights []float64, outputs int) []float64 {
	scores := make([]float64, 0, d.rows*outputs)
	for row := range int32(d.rows) {
		for output := range outputs {
			scores = append(scores, d.dot(weights[output*d.width():], row))
		}
	}
	return scores
}

// penalize returns a multiple of the ridge penalty of weights, and adds its derivative to gradient.
func (d *design) penalize(weights, gradient []float64, times float64) float64 {
	total := 0.0
	for column, weight := range weights {
		total += times * d.penalties[column] * weight * weight / 2
		gradient[column] += times * d.penalties[column] * weight
	}
	return total
}

// iterations returns how many steps an iterative fit may take, so that its work is bounded.
func (d *design) iterations(effort Effort, outputs int) int {
	work := 10_000_000
	if effort == Quick {
		work = 1_000_000
	}
	return min(max(work/(d.rows*(d.denseWidth+8)*outputs), 5), 100)
}

// factorFolds returns, for each fold, the factor of the penalised Gram matrix of its training rows.
func (d *design) factorFolds(t *task) []*cholesky {
	width := d.width()
	heldGrams := make([][]float64, len(t.folds))
	t.eachFold(func(f int) {
		heldGrams[f] = make([]float64, width*width)
		for _, row := range t.folds[f].held {
			if t.labelled[row] {
				d.addToGram(heldGrams[f], row)
			}
		}
	})
	factors := make([]*cholesky, len(t.folds))
	t.eachFold(func(f int) {
		gram := make([]float64, width*width)
		for other, held := range heldGrams {
			if other != f {
				addScaled(gram, held, 1)
			}
		}
		for column, penalty := range d.penalties {
			gram[column*width+column] += penalty
		}
		factors[f] = factor(gram, width)
	})
	return factors
}

// addToGram adds a row's products to the lower triangle of a Gram matrix.
func (d *design) addToGram(gram []float64, row int32) {
	dense := d.denseRow(row)
	for column, x := range dense {
		addScaled(gram[column*d.width():][:column+1], dense, x)
	}
	for _, column := range d.indicators[row] {
		d.addRow(gram[int(column)*d.width():], row, 1)
	}
}
