package expr

import "github.com/scrim/scrim/internal/model/value"

// Failure is a set of the ways in which an expression may fail. Zero means that it cannot.
type Failure uint8

const (
	// Undefined is an operation with no result, such as the square root of a negative number.
	Undefined Failure = 1 << iota
	// ZeroDivisor is a division by zero.
	ZeroDivisor
	// WrongType is an operand of the wrong kind, such as an empty cell in a sum.
	WrongType
	// UnknownType is WrongType where the only doubt is about an operand that could be any text.
	UnknownType
	// Huge is an overflow that takes an operand of 10^300 or more or next to zero, or a text of 1 MiB.
	Huge
)

// rule bounds a function's result for one piece of each argument. At least one of them is vague.
type rule func(args []piece) (Bounds, Failure)

func onInterval(f func(interval) (interval, Failure)) rule {
	return func(args []piece) (Bounds, Failure) {
		if args[0].kind != value.Number {
			return Bounds{}, WrongType
		}
		result, failure := f(args[0].interval)
		return within(result), failure
	}
}

func onTwoIntervals(f func(a, b interval) (interval, Failure)) rule {
	return func(args []piece) (Bounds, Failure) {
		if args[0].kind != value.Number || args[1].kind != value.Number {
			return Bounds{}, WrongType
		}
		result, failure := f(args[0].interval, args[1].interval)
		return within(result), failure
	}
}

// joiningRule bounds the + operator.
func joiningRule(sum func(a, b interval) (interval, Failure)) rule {
	numbers := onTwoIntervals(sum)
	return func(args []piece) (Bounds, Failure) {
		switch {
		case args[0].isAnyText() || args[1].isAnyText() || len(args[0].text)+len(args[1].text) > maxText:
			return Bounds{anyText: true}, Huge
		case args[0].kind == value.Text || args[1].kind == value.Text:
			return Bounds{anyText: true}, 0
		}
		return numbers(args)
	}
}

func givesBoolean([]piece) (Bounds, Failure) { return eitherBool, 0 }

func givesText(failure Failure) rule {
	return func([]piece) (Bounds, Failure) { return Bounds{anyText: true}, failure }
}

func givesWhole(low, high float64, failure Failure) rule {
	return givesNumbers(interval{low: low, high: high, whole: true}, failure)
}

func givesNumbers(x interval, failure Failure) rule {
	result := within(x)
	return func([]piece) (Bounds, Failure) { return result, failure }
}

// bounds applies f to every combination of a piece of each argument.
// Where all of the pieces are exact it runs f itself, so it is then as exact as a run.
func (f *function) bounds(args []Bounds) (result Bounds, failure Failure) {
	if f.all != nil {
		return f.boundAll(args)
	}
	combinations := 1
	for _, arg := range args {
		combinations *= arg.pieces()
	}
	pieces := make([]piece, len(args))
	for combination := range combinations {
		vague := false
		for i, arg := range args {
			pieces[i] = arg.piece(combination % arg.pieces())
			combination /= arg.pieces()
			vague = vague || pieces[i].vague
		}
		if vague {
			part, partFailure := f.rule(pieces)
			result = result.Union(part)
			failure |= partFailure
		} else {
			failure |= result.addResult(f.applyExact(pieces))
		}
	}
	return result, failure
}

func (f *function) applyExact(args []piece) (scalar, error) {
	switch len(args) {
	case 1:
		return f.one(args[0].scalar)
	case 2:
		return f.two(args[0].scalar, args[1].scalar)
	}
	return f.three(args[0].scalar, args[1].scalar, args[2].scalar)
}

// boundAll is bounds for a function of any number of arguments.
func (f *function) boundAll(args []Bounds) (result Bounds, failure Failure) {
	exact := make([]scalar, len(args))
	for i, arg := range args {
		if arg.pieces() != 1 || len(arg.exact) != 1 {
			return f.allBounds(args)
		}
		exact[i] = arg.exact[0]
	}
	failure = result.addResult(f.all(exact))
	return result, failure
}

// addResult adds what a function gave for exact arguments, or says how it failed.
func (b *Bounds) addResult(s scalar, err error) Failure {
	if _, ok := err.(typeError); ok {
		return WrongType
	}
	switch err {
	case nil:
		b.add(s)
		return 0
	case errZero:
		return ZeroDivisor
	}
	return Undefined
}
