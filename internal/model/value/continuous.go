package value

import (
	"errors"
	"math"
	"strconv"
)

// A continuous range has every number between its ends. A number has 15 significant digits, so even
// these can be put in order and numbered, which lets one bisection serve both kinds of range.
const (
	leastMantissa = 100_000_000_000_000 // the least whole number of 15 digits
	perDecade     = 9 * leastMantissa   // how many numbers share one exponent
	leastExponent = -324                // that of the smallest float64
)

// Continuum returns the domain of all numbers from low to high, and of the empty cell as well
// if nullable. It is not listed, and its size is Many.
func Continuum(low, high float64, nullable bool) (*Domain, error) {
	if !(low < high) {
		return nil, errors.New("its end is not above its start")
	}
	if Thin(low, high) {
		return nil, errors.New("its ends are too close for numbers of 15 digits to count as continuous")
	}
	first := ordinal(low)
	return &Domain{
		size: Many, continuous: true, nullable: nullable,
		low: Round(low), high: Round(high), first: first, points: ordinal(high) - first + 1,
	}, nil
}

// Thin reports whether the numbers from low to high differ by little more than rounding.
// Between any other two ends there are taken to be more numbers than can be counted.
func Thin(low, high float64) bool {
	const share = 1e-9
	const least = 1e-290 // nearer to zero, a float64 soon has fewer than 15 digits
	return high-low <= max(share*max(math.Abs(low), math.Abs(high)), least)
}

// ordinal returns the place of Round(f) among all numbers of 15 digits, with zero at 0.
func ordinal(f float64) int64 {
	switch {
	case f == 0:
		return 0
	case f < 0:
		return -ordinal(-f)
	}
	var buf [32]byte
	text := strconv.AppendFloat(buf[:0], f, 'e', Digits-1, 64) // d.dddddddddddddde±dd
	mantissa := int64(text[0] - '0')
	for _, digit := range text[2 : Digits+1] {
		mantissa = mantissa*10 + int64(digit-'0')
	}
	exponent, _ := strconv.Atoi(string(text[Digits+2:]))
	return int64(exponent-leastExponent)*perDecade + mantissa - leastMantissa + 1
}

// numberAt is the inverse of ordinal.
func numberAt(place int64) float64 {
	switch {
	case place == 0:
		return 0
	case place < 0:
		return -numberAt(-place) + 0
	}
	place--
	var buf [32]byte
	text := strconv.AppendInt(buf[:0], place%perDecade+leastMantissa, 10)
	text = strconv.AppendInt(append(text, 'e'), place/perDecade+leastExponent-(Digits-1), 10)
	f, _ := strconv.ParseFloat(string(text), 64)
	return min(f, math.MaxFloat64)
}

// Continuous reports whether d is a range with step: any.
func (d *Domain) Continuous() bool { return d != nil && d.continuous }

// IsRange reports whether d is a range of numbers, with a step or continuous.
// Then Points, Point, PointOf and Ends work.
func (d *Domain) IsRange() bool { return d != nil && (d.continuous || d.grid != nil) }

// Nullable reports whether a range also has the empty cell.
func (d *Domain) Nullable() bool { return d != nil && d.nullable }

// Points returns how many numbers a range has. For a continuous range this may be more than Many.
func (d *Domain) Points() int64 { return d.points }

// Point returns number i of a range, from 0. The numbers never fall as i rises. They rise strictly,
// except in a continuous range within 10^-308 of zero, where a float64 has fewer than 15 digits.
func (d *Domain) Point(i int64) Value {
	if d.continuous {
		return Value{kind: Number, num: numberAt(d.first + i)}
	}
	return d.grid.point(i)
}

// Ends returns the lowest and the highest number of a range.
func (d *Domain) Ends() (low, high float64) { return d.low, d.high }

// PointOf returns the place of the first number of a range that is f or more, or Points if there is none.
func (d *Domain) PointOf(f float64) int64 {
	from := int64(0)
	to := d.points
	if d.grid != nil && f > d.low && f <= d.high {
		// Arithmetic finds the place to within its rounding error.
		near := int64((f*d.grid.scale - float64(d.grid.origin)) / float64(d.grid.step))
		from = max(near-2, 0)
		to = min(near+3, to)
	}
	for from < to {
		middle := from + (to-from)/2
		if d.Point(middle).num < f {
			from = middle + 1
		} else {
			to = middle
		}
	}
	return from
}
