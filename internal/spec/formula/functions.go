package formula

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/model/value"
)

// function translates calls of one function or operator.
type function struct {
	least, most int // arguments
	translate   func(t *translator, args []*node) code
}

const many = 255

// functions has those that are not derived from others. It is filled in by init, as its
// members lead back to it.
var functions map[string]function

func init() {
	functions = map[string]function{
		"+": arithmetic("+", sumLevel), "-": arithmetic("-", sumLevel), "*": arithmetic("*", productLevel),
		"/": ofValues(2, 2, divide), "^": ofValues(2, 2, power), "negate": ofValues(1, 1, negate),
		"&": ofValues(2, 2, join),
		"=": comparison("=="), "<>": comparison("!="),
		"<": comparison("<"), "<=": comparison("<="), ">": comparison(">"), ">=": comparison(">="),

		"IF":      ofValues(2, 3, ifs(boolCode(false))),
		"IFS":     ofValues(2, many, ifs(failed(missingError))),
		"SWITCH":  ofValues(3, many, switchOn),
		"CHOOSE":  ofValues(2, many, choose),
		"AND":     ofCells(logical("&&", andLevel)),
		"OR":      ofCells(logical("||", orLevel)),
		"XOR":     ofCells(exclusive),
		"NOT":     ofValues(1, 1, func(a []code) code { return negated(a[0].asCondition()) }),
		"IFERROR": ofValues(2, 2, func(a []code) code { return recovered(a[0], "", a[1]) }),
		"IFNA":    ofValues(2, 2, func(a []code) code { return recovered(a[0], missingError, a[1]) }),
		"ISERROR": ofValues(1, 1, func(a []code) code { return fails(a[0], "") }),
		"ISNA":    ofValues(1, 1, func(a []code) code { return fails(a[0], missingError) }),
		"ISBLANK": ofValues(1, 1, isBlank),
		"LET":     {least: 3, most: many, translate: let},

		"ISNUMBER": isKind(Number), "ISTEXT": isKind(Text),

		"ABS": numeric("abs"), "EXP": numeric("exp"), "INT": numeric("floor"),
		"WHOLE": numeric("int"), "UPWARD": numeric("ceil"), // for the derived functions
		"SQRT": partial("sqrt", "<"), "LN": partial("log", "<="), "LOG10": partial("log10", "<="),
		"ROUND": ofValues(2, 2, func(a []code) code { return apply(Number, "round", numbers(a)...) }),
		"VALUE": ofValues(1, 1, func(a []code) code { return a[0].asNumber() }),

		"SUM": ofNumbers(sum), "AVERAGE": ofNumbers(average), "COUNT": ofNumbers(count),
		"MIN": ofNumbers(extreme("min")), "MAX": ofNumbers(extreme("max")), "PRODUCT": ofNumbers(product),
		"SUMPRODUCT": {least: 1, most: many, translate: sumProduct},

		"CONCAT": ofCells(join), "CONCATENATE": ofValues(1, many, join),
		"UPPER": textual(Text, "upper", 1), "LOWER": textual(Text, "lower", 1), "TRIM": textual(Text, "trim", 1),
		"LEN": textual(Number, "len", 1), "SUBSTITUTE": textual(Text, "replace", 3),
		"POSITION": textual(Number, "find", 2), // for the derived functions
		"LEFT":     part("left", 1, 2), "RIGHT": part("right", 1, 2), "MID": part("mid", 3, 3),
		"EXACT": ofValues(2, 2, func(a []code) code { return compared(a[0].asText(), "==", a[1].asText()) }),

		"DATE": ofValues(3, 3, func(a []code) code { return days(apply(Date, "date", numbers(a)...)) }),
		"YEAR": datePart("year"), "MONTH": datePart("month"), "DAY": datePart("day"),

		"MATCH":   {least: 2, most: 3, translate: matchFunction},
		"INDEX":   {least: 2, most: 3, translate: indexFunction},
		"VLOOKUP": {least: 3, most: 4, translate: tableLookup(false)},
		"HLOOKUP": {least: 3, most: 4, translate: tableLookup(true)},
		"LOOKUP":  {least: 3, most: 3, translate: vectorLookup},
		"XLOOKUP": {least: 3, most: 5, translate: xlookup},
	}
}

// ofValues makes a function whose arguments are one value each.
func ofValues(least, most int, f func([]code) code) function {
	return function{least: least, most: most, translate: func(t *translator, args []*node) code {
		return f(t.values(args))
	}}
}

// ofCells makes a function of all the cells in its arguments.
func ofCells(f func([]code) code) function {
	return function{least: 1, most: many, translate: func(t *translator, args []*node) code {
		var cells []code
		for _, arg := range args {
			cells = append(cells, slices.Concat(t.grid(arg)...)...)
		}
		return f(cells)
	}}
}

// ofNumbers makes a function such as SUM, which passes over cells that hold no number.
// f gets at least one value, and any of them may be nil.
func ofNumbers(f func([]code) code) function {
	return function{least: 1, most: many, translate: func(t *translator, args []*node) code {
		var kept []code
		for _, arg := range args {
			for _, c := range slices.Concat(t.grid(arg)...) {
				switch {
				case arg.kind != referenceNode:
					kept = append(kept, c.asNumber())
				case c.kind == Mixed:
					t.refuse(errors.New("it reads a column of both numbers and text"))
				case c.kind == Number && !(c.blank && c.constant):
					c.blank = c.blank || c.emptyText
					kept = append(kept, c)
				}
			}
		}
		if kept == nil {
			kept = []code{constantCode(Operand{Blank: true})}
		}
		return f(kept)
	}}
}

func numbers(codes []code) []code { return converted(codes, code.asNumber) }

func converted(codes []code, convert func(code) code) []code {
	results := make([]code, len(codes))
	for i, c := range codes {
		results[i] = convert(c)
	}
	return results
}

// chain joins all the parts with one operator.
func chain(kind Kind, level int, operator string, parts []code) code {
	if len(parts) == 1 {
		return parts[0]
	}
	texts := []string{parts[0].within(level)}
	for _, part := range parts[1:] {
		texts = append(texts, part.within(level+1))
	}
	return derive(kind, level, strings.Join(texts, " "+operator+" "), parts...)
}

func arithmetic(operator string, level int) function {
	return ofValues(2, 2, func(a []code) code {
		right := a[1].asNumber()
		if operator == "*" && right.text == "1" || operator != "*" && right.text == "0" {
			return derive(Number, a[0].asNumber().level, a[0].asNumber().text, a[0], right)
		}
		return infix(Number, level, a[0].asNumber(), operator, right)
	})
}

func is(c code, operator string, n float64) code { return compared(c.plain(), operator, numberCode(n)) }

func divide(a []code) code {
	a = numbers(a)
	if a[1].text == "1" && a[1].failures == nil {
		return a[0]
	}
	return infix(Number, productLevel, a[0], "/", a[1]).failIf(is(a[1], "==", 0), divisionError)
}

func power(a []code) code {
	base := a[0].asNumber()
	exponent := a[1].asNumber()
	fraction := compared(exponent.plain(), "!=", apply(Number, "floor", exponent.plain()))
	return derive(Number, powerLevel, base.within(atomLevel)+" ** "+exponent.within(atomLevel), base, exponent).
		failIf(both(is(base, "<", 0), fraction), numberError).
		failIf(both(is(base, "==", 0), is(exponent, "==", 0)), numberError).
		failIf(both(is(base, "==", 0), is(exponent, "<", 0)), divisionError)
}

func negate(a []code) code {
	n := a[0].asNumber()
	return derive(Number, signLevel, "-"+n.within(atomLevel), n)
}

func join(a []code) code { return chain(Text, sumLevel, "+", converted(a, code.asText)) }

func comparison(operator string) function {
	return ofValues(2, 2, func(a []code) code { return compare(a[0], operator, a[1]) })
}

func compare(left code, operator string, right code) code {
	if left.kind == Number && right.kind == Number {
		return compared(left.asResult(), operator, right.asResult())
	}
	if left.text == `""` || right.text == `""` {
		return compared(left, operator, right)
	}
	return compared(left.folded(), operator, right.folded())
}

// ifs takes pairs of a condition and a result, and then perhaps a result for all other cases.
func ifs(otherwise code) func([]code) code {
	return func(a []code) code {
		result := otherwise
		if len(a)%2 == 1 {
			result = a[len(a)-1].asResult()
		}
		for i := len(a)/2*2 - 2; i >= 0 && result.size() <= maxExpr; i -= 2 {
			result = choice(a[i].asCondition(), a[i+1].asResult(), result)
		}
		return result
	}
}

func switchOn(a []code) code {
	cases := slices.Clone(a[1:])
	for i := 0; i+1 < len(cases); i += 2 {
		cases[i] = compare(a[0], "==", cases[i])
	}
	return ifs(failed(missingError))(cases)
}

func choose(a []code) code {
	var cases []code
	for i, result := range a[1:] {
		cases = append(cases, compared(apply(Number, "int", a[0].asNumber()), "==", numberCode(float64(i+1))), result)
	}
	return ifs(failed(valueError))(cases)
}

func logical(operator string, level int) func([]code) code {
	return func(a []code) code {
		conditions := converted(a, code.asCondition)
		if operator == "&&" && len(a) == 2 {
			return both(conditions[0], conditions[1])
		}
		return chain(Bool, level, operator, conditions)
	}
}

func exclusive(a []code) code {
	result := a[0].asCondition()
	for _, c := range a[1:] {
		result = compared(result, "!=", c.asCondition())
	}
	return result
}

// fails returns whether c is a certain error, or with "" any error.
func fails(c code, problem string) code {
	result := boolCode(false)
	for _, f := range slices.Backward(c.failures) {
		when := code{text: f.when, level: andLevel, kind: Bool, constant: c.constant || f.when == "true"}
		switch {
		case problem != "" && f.error != problem:
			result = both(negated(when), result)
		case result.text == "false":
			result = when
		default:
			result = chain(Bool, orLevel, "||", []code{when, result})
		}
	}
	return result
}

// recovered returns c, or other where c is a certain error, or with "" any error.
func recovered(c code, problem string, other code) code {
	failing := fails(c, problem)
	remaining := c.asResult().plain()
	for _, f := range c.failures {
		if problem != "" && f.error != problem {
			remaining.addFailures(f)
		}
	}
	return choice(failing, other.asResult(), remaining)
}

func isBlank(a []code) code {
	if a[0].emptyText && !a[0].blank {
		return boolCode(false)
	}
	return both(negated(fails(a[0], "")), compared(a[0].plain(), "==", derive(Number, atomLevel, "nil")))
}

func isKind(kind Kind) function {
	return function{least: 1, most: 1, translate: func(t *translator, args []*node) code {
		c := t.value(args[0])
		switch {
		case c.kind == Mixed || c.emptyText && kind == Text:
			return t.refuse(errors.New("it tests the type of a column of both numbers and text"))
		case c.kind != kind:
			return boolCode(false)
		case c.blank || c.emptyText:
			return both(negated(fails(c, "")), compared(c.plain(), "!=", derive(Number, atomLevel, "nil")))
		}
		return negated(fails(c, ""))
	}}
}

func let(t *translator, args []*node) code {
	locals := map[string]code{}
	maps.Copy(locals, t.locals)
	for ; len(args) > 2; args = args[2:] {
		locals[args[0].text] = t.within(locals, args[1])
	}
	return t.within(locals, args[0])
}

func numeric(name string) function {
	return ofValues(1, 1, func(a []code) code { return apply(Number, name, a[0].asNumber()) })
}

// partial makes a function that has no result where its argument compares so with 0.
func partial(name, operator string) function {
	return ofValues(1, 1, func(a []code) code {
		n := a[0].asNumber()
		return apply(Number, name, n).failIf(is(n, operator, 0), numberError)
	})
}

func sum(a []code) code { return chain(Number, sumLevel, "+", numbers(a)) }

func count(a []code) code {
	always := 0.0
	var terms []code
	for _, c := range a {
		if c.blank {
			filled := compared(c, "!=", derive(Number, atomLevel, "nil"))
			terms = append(terms, choice(filled, numberCode(1), numberCode(0)))
		} else {
			always++
		}
	}
	if always > 0 {
		terms = append(terms, numberCode(always))
	}
	return sum(terms)
}

func average(a []code) code { return divide([]code{sum(a), count(a)}) }

func product(a []code) code {
	factors := converted(a, func(c code) code {
		if c.blank {
			return c.orElse(numberCode(1))
		}
		return c
	})
	return choice(is(count(a), "==", 0), numberCode(0), chain(Number, productLevel, "*", factors))
}

// extreme makes MIN or MAX, which give 0 if all their cells are empty.
func extreme(name string) func([]code) code {
	return func(a []code) code {
		c := a[0]
		if len(a) > 1 {
			c = apply(Number, name, a...)
		}
		if !slices.ContainsFunc(a, func(c code) bool { return !c.blank }) {
			return c.orElse(numberCode(0))
		}
		return c
	}
}

func sumProduct(t *translator, args []*node) code {
	var lists [][]code
	for _, arg := range args {
		lists = append(lists, numbers(slices.Concat(t.grid(arg)...)))
	}
	var terms []code
	for i := range lists[0] {
		var factors []code
		for _, list := range lists {
			if len(list) != len(lists[0]) {
				return t.refuse(errors.New("it multiplies ranges of different sizes"))
			}
			factors = append(factors, list[i])
		}
		terms = append(terms, chain(Number, productLevel, "*", factors))
	}
	return sum(terms)
}

// textual makes a function of texts. The expression language spells numbers by itself.
func textual(result Kind, name string, arguments int) function {
	return ofValues(arguments, arguments, func(a []code) code { return apply(result, name, converted(a, spelt)...) })
}

func spelt(c code) code {
	if c.kind == Bool {
		return c.asText()
	}
	return c
}

// part makes LEFT, RIGHT or MID. The last argument is a length, which is 1 if it is left out.
func part(name string, least, most int) function {
	return ofValues(least, most, func(a []code) code {
		positions := converted(a[1:], whole)
		if len(a) < most {
			positions = append(positions, numberCode(1))
		}
		c := apply(Text, name, append([]code{spelt(a[0])}, positions...)...)
		if len(positions) > 1 {
			c = c.failIf(is(positions[0], "<", 1), valueError)
		}
		return c.failIf(is(positions[len(positions)-1], "<", 0), valueError)
	})
}

// whole drops the fraction of a number that counts something.
func whole(c code) code {
	n := apply(Number, "int", c.asNumber())
	if known, ok := n.known(); ok && known.Kind() == value.Number {
		return numberCode(known.Float())
	}
	return n
}

func datePart(name string) function {
	return ofValues(1, 1, func(a []code) code { return apply(Number, name, a[0].asDate()) })
}
