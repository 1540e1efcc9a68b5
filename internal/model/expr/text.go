package expr

import (
	"errors"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/scrim/scrim/internal/model/value"
)

// The functions here take the spelling of any value as their text, and count in characters.
// A position beyond either end of a text stands for that end.

// maxText is the most bytes in a text that an expression builds.
const maxText = 1 << 20

var errLongText = errors.New("it builds text of more than 1 MiB")

func respelling(f func(string) string) *function {
	return &function{one: func(s scalar) (scalar, error) { return text(f(s.spelling())), nil }, rule: givesText(0)}
}

func textTest(holds func(s, part string) bool) *function {
	test := func(a, b scalar) (scalar, error) { return boolean(holds(a.spelling(), b.spelling())), nil }
	return &function{two: test, rule: givesBoolean}
}

func length(s scalar) (scalar, error) {
	return number(float64(utf8.RuneCountInString(s.spelling()))), nil
}

// position reads a position or a length, without its fraction.
func position(s scalar) (int, error) {
	if s.kind != value.Number {
		return 0, notNumber(s)
	}
	const limit = math.MaxInt32 / 2
	return int(min(max(value.Round(s.num), -limit), limit)), nil
}

// characters returns those of s from one position, counted from 0, up to but not including another.
func characters(s string, from, to int) scalar {
	start := len(s)
	end := len(s)
	n := 0
	for offset := range s {
		if n == max(from, 0) {
			start = offset
		}
		if n >= to {
			end = offset
			break
		}
		n++
	}
	return text(s[min(start, end):end])
}

// slice is s[from:to]. A negative position counts from the end.
func slice(s, from, to scalar) (scalar, error) {
	spelling := s.spelling()
	var ends [2]int
	for i, end := range []scalar{from, to} {
		at, err := position(end)
		if err != nil {
			return scalar{}, err
		}
		if at < 0 {
			at += utf8.RuneCountInString(spelling)
		}
		ends[i] = at
	}
	return characters(spelling, ends[0], ends[1]), nil
}

func left(s, n scalar) (scalar, error) { return mid(s, number(1), n) }

func right(s, n scalar) (scalar, error) {
	wanted, err := position(n)
	spelling := s.spelling()
	size := utf8.RuneCountInString(spelling)
	return characters(spelling, size-wanted, size), err
}

// mid is a spreadsheet's MID: n characters from position start, which counts from 1.
func mid(s, start, n scalar) (scalar, error) {
	from, err := position(start)
	if err != nil {
		return scalar{}, err
	}
	wanted, err := position(n)
	return characters(s.spelling(), from-1, from-1+wanted), err
}

// indexOf gives the position of part in s, counted from 0, or -1.
func indexOf(s, part scalar) (scalar, error) {
	before, _, found := strings.Cut(s.spelling(), part.spelling())
	if !found {
		return number(-1), nil
	}
	return number(float64(utf8.RuneCountInString(before))), nil
}

// find is indexOf as a spreadsheet counts: from 1, and 0 if part is not there.
func find(s, part scalar) (scalar, error) {
	at, err := indexOf(s, part)
	return number(at.num + 1), err
}

// toNumber reads a text as a number, even one with leading zeros such as "06".
func toNumber(s scalar) (scalar, error) {
	if s.kind == value.Text {
		digits := strings.TrimSpace(s.text)
		for len(digits) > 1 && digits[0] == '0' && digits[1] >= '0' && digits[1] <= '9' {
			digits = digits[1:]
		}
		s = scalarOf(value.Parse(digits))
	}
	if s.kind != value.Number {
		return scalar{}, notNumber(s)
	}
	return number(s.num), nil
}

func numberRule(args []piece) (Bounds, Failure) {
	if args[0].kind == value.Text {
		return within(allNumbers), WrongType
	}
	return within(args[0].interval), 0
}

func replace(s, from, to scalar) (scalar, error) {
	spelling := s.spelling()
	old := from.spelling()
	replacement := to.spelling()
	switch {
	case old == "":
		return text(spelling), nil
	case len(spelling)+strings.Count(spelling, old)*(len(replacement)-len(old)) > maxText:
		return scalar{}, errLongText
	}
	return text(strings.ReplaceAll(spelling, old, replacement)), nil
}

// splitAt is split(s, separator)[i]. A negative i counts from the end. With no such part it gives nil.
func splitAt(s, separator, i scalar) (scalar, error) {
	at, err := position(i)
	parts := strings.Split(s.spelling(), separator.spelling())
	if at < 0 {
		at += len(parts)
	}
	if err != nil || at < 0 || at >= len(parts) {
		return scalar{}, err
	}
	return text(parts[at]), nil
}

// partRule bounds a function that takes a text and then positions, and gives a text.
func partRule(args []piece) (Bounds, Failure) {
	for _, arg := range args[1:] {
		if arg.kind != value.Number {
			return Bounds{}, WrongType
		}
	}
	return Bounds{anyText: true}, 0
}

func splitRule(args []piece) (Bounds, Failure) {
	result, failure := partRule(args[1:])
	return result.Union(exactly(scalar{})), failure
}
