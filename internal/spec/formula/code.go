package formula

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
)

// The errors that a translation can give. A workbook saves them as text.
const (
	divisionError  = "#DIV/0!"
	missingError   = "#N/A"
	numberError    = "#NUM!"
	valueError     = "#VALUE!"
	referenceError = "#REF!"
)

var errorValues = []string{
	divisionError, missingError, numberError, valueError, referenceError, "#NAME?", "#NULL!", "#SPILL!", "#CALC!",
}

// IsError reports whether a cell's text is one of a spreadsheet's errors.
func IsError(text string) bool {
	return strings.HasPrefix(text, "#") && slices.Contains(errorValues, text)
}

// How tightly an expression holds together, which says where it needs brackets.
const (
	choiceLevel = iota
	orLevel
	andLevel
	comparisonLevel
	sumLevel
	productLevel
	signLevel
	powerLevel
	atomLevel
)

// code is part of a formula, as an expression.
type code struct {
	text     string // its value, provided that none of its failures holds
	level    int
	kind     Kind
	constant bool // it reads no input
	// failures has the cases in which a spreadsheet gives an error. They are tested in
	// order, and each can be evaluated wherever the earlier ones are false.
	failures []failure

	blank     bool   // it may be an empty cell, which is nil
	emptyText bool   // it may be the empty text, which is nil too once it is in a column
	date      string // for a date that has been turned into days: the date itself
	// nilIfFailed says that text is nil just where the last failure holds.
	nilIfFailed bool
	// match is set for the position of a key among others, so that a look-up can skip the position.
	match *match
}

type failure struct {
	when  string // a condition that needs no brackets after &&
	error string
}

// within returns the text with brackets, unless it holds together at least as tightly as level.
func (c code) within(level int) string {
	if c.level < level {
		return "(" + c.text + ")"
	}
	return c.text
}

// derive returns code that is computed from some parts, and fails wherever one of them does.
func derive(kind Kind, level int, text string, parts ...code) code {
	c := code{text: text, level: level, kind: kind, constant: true}
	for _, part := range parts {
		c.constant = c.constant && part.constant
		c.addFailures(part.failures...)
	}
	return c
}

func (c *code) addFailures(failures ...failure) {
	for _, f := range failures {
		if !slices.Contains(c.failures, f) {
			c.failures = append(slices.Clip(c.failures), f)
		}
	}
}

// failIf adds a case in which c is an error, unless it can never hold.
func (c code) failIf(condition code, problem string) code {
	if truth, ok := condition.known(); ok && truth == value.Truth(false) {
		return c
	}
	c.addFailures(failure{when: condition.within(andLevel), error: problem})
	return c
}

// known returns the value of constant code.
func (c code) known() (value.Value, bool) {
	if !c.constant || len(c.failures) > 0 {
		return value.Value{}, false
	}
	tree, problem := expr.Parse(c.text, expr.Options{})
	if problem != nil {
		return value.Value{}, false
	}
	v, err := tree.Eval(nil)
	return v, err == nil
}

// size is how many bytes the code takes, with its failures.
func (c code) size() int {
	n := len(c.text)
	for _, f := range c.failures {
		n += len(f.when) + len(f.error) + len(` ? "" : `)
	}
	return n
}

func spell(f float64) string {
	if f != 0 && (math.Abs(f) < 1e-9 || math.Abs(f) >= 1e15) {
		return strconv.FormatFloat(f, 'e', -1, 64)
	}
	return strconv.FormatFloat(f, 'f', -1, 64)
}

func numberCode(f float64) code {
	if f < 0 {
		return derive(Number, signLevel, spell(f))
	}
	return derive(Number, atomLevel, spell(f))
}

func textCode(s string) code { return derive(Text, atomLevel, strconv.Quote(s)) }

func boolCode(b bool) code { return derive(Bool, atomLevel, strconv.FormatBool(b)) }

// failed returns code that is always an error.
func failed(problem string) code { return numberCode(0).failIf(boolCode(true), problem) }

// infix joins two parts with an operator that groups from the left.
func infix(kind Kind, level int, left code, operator string, right code) code {
	return derive(kind, level, left.within(level)+" "+operator+" "+right.within(level+1), left, right)
}

func compared(left code, operator string, right code) code {
	text := left.within(sumLevel) + " " + operator + " " + right.within(sumLevel)
	return derive(Bool, comparisonLevel, text, left, right)
}

// both returns a && b. Where one is known, it is left out or settles the result.
func both(a, b code) code {
	for _, pair := range [][2]code{{a, b}, {b, a}} {
		if truth, ok := pair[0].known(); ok && len(pair[1].failures) == 0 {
			if truth == value.Truth(true) {
				return pair[1]
			}
			return pair[0]
		}
	}
	return infix(Bool, andLevel, a, "&&", b)
}

func negated(c code) code { return derive(Bool, signLevel, "!"+c.within(atomLevel), c) }

// apply calls a function of the expression language.
func apply(kind Kind, function string, args ...code) code {
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = arg.text
	}
	return derive(kind, atomLevel, function+"("+strings.Join(texts, ", ")+")", args...)
}

// orElse returns c, or other where c is nil.
func (c code) orElse(other code) code {
	return derive(c.kind, atomLevel, fmt.Sprintf("(%s ?? %s)", c.within(atomLevel), other.within(atomLevel)), c, other)
}

// choice returns condition ? a : b. Only the branch that is taken can make it fail.
func choice(condition, a, b code) code {
	if truth, ok := condition.known(); ok {
		if truth == value.Truth(true) {
			return a
		}
		return b
	}
	text := condition.within(orLevel) + " ? " + a.within(orLevel) + " : " + b.text
	c := derive(commonKind(a, b), choiceLevel, text, condition)
	c.constant = c.constant && a.constant && b.constant
	c.emptyText = a.emptyText || b.emptyText
	c.addFailures(onlyIf(condition, a.failures)...)
	c.addFailures(onlyIf(negated(condition), b.failures)...)
	return c
}

func onlyIf(condition code, failures []failure) []failure {
	guarded := make([]failure, len(failures))
	for i, f := range failures {
		guarded[i] = failure{when: condition.within(andLevel), error: f.error}
		if f.when != "true" {
			guarded[i].when += " && " + f.when
		}
	}
	return guarded
}

func commonKind(parts ...code) Kind {
	for _, part := range parts {
		if part.kind != parts[0].kind {
			return Mixed
		}
	}
	return parts[0].kind
}

// plain returns c as if it could not fail.
func (c code) plain() code {
	c.failures = nil
	c.nilIfFailed = false
	c.match = nil
	return c
}

// asNumber converts as arithmetic does: an empty cell is 0, and true is 1.
func (c code) asNumber() code {
	if c.blank || c.emptyText && c.kind == Number {
		c = c.orElse(numberCode(0))
	}
	switch c.kind {
	case Number:
		return c
	case Bool:
		return choice(c.asCondition(), numberCode(1), numberCode(0))
	}
	return apply(Number, "number", c)
}

func (c code) asText() code {
	switch {
	case c.kind == Bool:
		return apply(Text, "upper", c)
	case c.kind == Text && c.constant:
		return c
	}
	// Even a column of text may have a cell that the workflow reads as a number.
	isCall := c.level == atomLevel && strings.HasSuffix(c.text, ")") && !strings.HasPrefix(c.text, "(")
	if c.kind == Text && (isCall || c.level == sumLevel) {
		return c
	}
	return apply(Text, "string", c)
}

func (c code) asCondition() code {
	switch {
	case c.kind != Bool:
		return compared(c.asNumber(), "!=", numberCode(0))
	case c.blank:
		return compared(c, "==", boolCode(true))
	}
	return c
}

// asResult converts as a cell that holds the formula does: an empty cell is 0.
func (c code) asResult() code {
	if !c.blank {
		return c
	}
	result := c.orElse(numberCode(0))
	result.kind = commonKind(c, numberCode(0))
	return result
}

// asDate converts days to a date.
func (c code) asDate() code {
	if c.date != "" {
		return derive(Date, atomLevel, c.date, c)
	}
	return apply(Date, "date", c.asNumber())
}

// days converts a date to the number that a spreadsheet has for it.
func days(date code) code {
	c := apply(Number, "days", date)
	c.date = date.text
	return c
}

// folded returns c without regard to letter case, as a spreadsheet compares text.
func (c code) folded() code {
	if c.kind != Text && c.kind != Mixed {
		return c
	}
	if literal, err := strconv.Unquote(c.text); err == nil {
		return derive(Text, atomLevel, strconv.Quote(strings.ToUpper(literal)), c)
	}
	return apply(c.kind, "upper", c)
}
