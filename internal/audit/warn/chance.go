package warn

import "math"

// The surprise of a pattern is minus the logarithm of its chance if the cells of one column were
// dealt to the rows at random. A few rows, or a column that hardly varies, cannot surprise.

// falseAlarms bounds the chance that a search warns of unrelated columns in rows of random order.
const falseAlarms = 1e-6

// surpriseNeeded shares that chance between the pairs of columns compared, and the ways to compare them.
func surpriseNeeded(pairs int) float64 {
	const ways = 8
	return math.Log(float64(ways*max(pairs, 1)) / falseAlarms)
}

func logFactorial(n int) float64 {
	f, _ := math.Lgamma(float64(n + 1))
	return f
}

// logChoose returns the logarithm of the number of ways to choose k of n.
func logChoose(n, k int) float64 { return logFactorial(n) - logFactorial(k) - logFactorial(n-k) }

// arrangements returns the logarithm of the number of ways to deal the rows' codes to them, and
// the number of distinct codes. Equal codes must be adjacent, as they are in sorted rows.
func arrangements(rows, codes []int32) (logWays float64, distinct int) {
	logWays = logFactorial(len(rows))
	start := 0
	for i := range rows {
		if i+1 == len(rows) || codes[rows[i+1]] != codes[rows[i]] {
			logWays -= logFactorial(i + 1 - start)
			start = i + 1
			distinct = distinct + 1
		}
	}
	return logWays, distinct
}

// A trend is the directions in which a sequence has moved.
type trend uint8

const (
	rises trend = 1 << iota
	falls
	bothWays = rises | falls
)

func direction(from, to int32) trend {
	switch {
	case from < to:
		return rises
	case from > to:
		return falls
	}
	return 0
}
