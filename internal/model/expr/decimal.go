package expr

import (
	"math"

	"github.com/scrim/scrim/internal/model/value"
)

// noise is the most that addDecimals moves a sum, as a share of the sizes of its two operands.
const noise = 0x1p-51

// addDecimals adds two numbers as decimals add. When the operands nearly cancel, their binary
// rounding errors reach the first 15 digits of the sum: 100.005 - 100 is 0.00499999999999545, which
// would round down. If a short decimal is within those errors, it is the result instead.
func addDecimals(a, b float64) (scalar, error) {
	sum := a + b
	smaller := min(math.Abs(a), math.Abs(b))
	if math.Abs(sum) >= smaller || sum == math.Trunc(sum) || smaller < 1e-8 || smaller >= 1e12 {
		return finite(sum)
	}
	// Operands that are decimals as they stand count to their last digit. Those that were computed
	// must be much shorter, or a fraction such as 1/3 could be taken for a decimal by chance.
	digits := value.Digits
	if value.Round(a) != a || value.Round(b) != b {
		digits -= 2
	}
	scale := math.Pow10(digits - 1 - int(math.Floor(math.Log10(smaller))))
	decimal := math.Round(float64(sum*scale)) / scale
	if math.Abs(decimal-sum) > (math.Abs(a)+math.Abs(b))*noise {
		return number(sum), nil
	}
	return number(decimal), nil
}

// decimalSumInterval bounds addDecimals, which never moves a sum across zero.
func decimalSumInterval(a, b interval) (interval, Failure) {
	sum, failure := sumInterval(a, b)
	if sum.whole || a.low >= 0 && b.low >= 0 || a.high <= 0 && b.high <= 0 {
		return sum, failure
	}
	// Operands that cancel are within a factor of 2 of each other.
	slack := 4 * noise * min(a.magnitude(), b.magnitude(), 1e12)
	return sum.widened(0, slack), failure
}

// useDecimals makes every sum and difference below n a decimal one, if its result is later rounded
// or compared. decisive says whether that holds for n's own result, and variables collects the let
// variables for which it does.
//
// A sum that goes straight into a cell stays binary. Its noise decides nothing there, and it is the
// noise that the program which made the runs wrote too.
func useDecimals(n *node, decisive bool, variables []bool) {
	switch n.form {
	case localForm:
		variables[n.index] = variables[n.index] || decisive
		return
	case letForm:
		useDecimals(n.args[1], decisive, variables)
		useDecimals(n.args[0], variables[n.index], variables)
		return
	case callForm:
		if decisive && n.function.decimal != nil {
			n.function = n.function.decimal
		}
		decisive = decisive || n.function.jumps
	}
	for i, arg := range n.args {
		isKey := n.form == lookupForm && (i == 0 || i%2 == 1 && i < len(n.args)-1)
		useDecimals(arg, decisive || isKey, variables)
	}
}
