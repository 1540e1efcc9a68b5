package learn

import (
	"context"
	"math"
	"slices"
)

// minimize moves x towards the minimum of a smooth function, by limited-memory BFGS. objective
// returns the function's value and fills in its gradient. precondition multiplies a direction by
// a rough inverse of the function's curvature.
func minimize(
	ctx context.Context, x []float64, iterations int,
	objective func(x, gradient []float64) float64, precondition func(direction []float64),
) {
	const remembered = 12
	gradient := make([]float64, len(x))
	nextX := make([]float64, len(x))
	nextGradient := make([]float64, len(x))
	value := objective(x, gradient)
	var history []move
	for i := 0; i < iterations && ctx.Err() == nil; i++ {
		direction := newtonDirection(gradient, history, precondition)
		promised := dot(direction, gradient)
		if !(promised > 1e-5*(1+math.Abs(value))) {
			return
		}
		// Shorten the step until it gains a fair part of what the gradient promises.
		var nextValue float64
		for length := 1.0; ; length /= 4 {
			if length < 1e-6 {
				return
			}
			copy(nextX, x)
			addScaled(nextX, direction, -length)
			nextValue = objective(nextX, nextGradient)
			if nextValue <= value-1e-4*length*promised {
				break
			}
		}
		m := move{step: slices.Clone(nextX), change: slices.Clone(nextGradient)}
		addScaled(m.step, x, -1)
		addScaled(m.change, gradient, -1)
		m.curvature = dot(m.step, m.change)
		if m.curvature > 1e-12 {
			history = append(history[max(len(history)+1-remembered, 0):], m)
		}
		copy(x, nextX)
		copy(gradient, nextGradient)
		value = nextValue
	}
}

// A move is one past step of minimize, with the change of gradient that came with it.
type move struct {
	step, change []float64
	curvature    float64 // their dot product
}

// newtonDirection multiplies the gradient by the inverse curvature that past moves suggest.
func newtonDirection(gradient []float64, history []move, precondition func([]float64)) []float64 {
	direction := slices.Clone(gradient)
	shares := make([]float64, len(history))
	for i, m := range slices.Backward(history) {
		shares[i] = dot(m.step, direction) / m.curvature
		addScaled(direction, m.change, -shares[i])
	}
	precondition(direction)
	if len(history) > 0 {
		last := history[len(history)-1]
		expected := slices.Clone(last.change)
		precondition(expected)
		scale(direction, last.curvature/dot(expected, last.change))
	}
	for i, m := range history {
		addScaled(direction, m.step, shares[i]-dot(m.change, direction)/m.curvature)
	}
	return direction
}

// A cholesky is the lower triangular factor of a symmetric, positive definite matrix.
type cholesky struct {
	size  int
	lower []float64 // row by row
}

// factor overwrites the lower triangle of a matrix with its factor.
func factor(matrix []float64, size int) *cholesky {
	for i := range size {
		row := matrix[i*size:][:i+1]
		for j := range i {
			row[j] = (row[j] - dot(row[:j], matrix[j*size:])) / matrix[j*size+j]
		}
		// Rounding may leave nothing of a column that repeats others.
		row[i] = math.Sqrt(max(row[i]-dot(row[:i], row), 1e-9*row[i]))
	}
	return &cholesky{size: size, lower: matrix}
}

// solve multiplies b by the inverse of the matrix, in place.
func (c *cholesky) solve(b []float64) {
	for i := range c.size {
		b[i] = (b[i] - dot(b[:i], c.lower[i*c.size:])) / c.lower[i*c.size+i]
	}
	for i := c.size - 1; i >= 0; i-- {
		b[i] /= c.lower[i*c.size+i]
		addScaled(b[:i], c.lower[i*c.size:], -b[i])
	}
}

// dot returns the dot product of a with the start of b.
func dot(a, b []float64) float64 {
	b = b[:len(a)]
	// Two sums keep the processor from waiting for each addition.
	var even, odd float64
	i := 0
	for ; i+1 < len(a); i += 2 {
		even += a[i] * b[i]
		odd += a[i+1] * b[i+1]
	}
	if i < len(a) {
		even += a[i] * b[i]
	}
	return even + odd
}

// addScaled adds a multiple of the start of b to a.
func addScaled(a, b []float64, times float64) {
	b = b[:len(a)]
	for i := range a {
		a[i] += times * b[i]
	}
}

func scale(a []float64, times float64) {
	for i := range a {
		a[i] *= times
	}
}

// meanAndDeviation returns the mean and standard deviation of the numbers that are not NaN. The
// deviation is 0 if they are all the same, or too large to square.
func meanAndDeviation(numbers []float64) (mean, deviation float64) {
	var count, squares float64
	for _, x := range numbers {
		if !math.IsNaN(x) {
			count++
			distance := x - mean
			mean += distance / count
			squares += distance * (x - mean)
		}
	}
	if count == 0 || math.IsInf(squares, 0) || math.IsNaN(squares) {
		return mean, 0
	}
	return mean, math.Sqrt(squares / count)
}
