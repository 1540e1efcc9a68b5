package formula

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Kind is the type of a cell, or of all the cells of a column.
type Kind uint8

const (
	Number Kind = iota
	Text
	Bool
	Date // with or without a time of day
	Mixed
)

// Operand is a cell that a formula reads: an input of the step, or else a constant.
type Operand struct {
	Input string // the item's name
	Value string // the constant, as it is saved
	Kind  Kind

	Blank     bool     // the cell is empty, or for an input, may be
	EmptyText bool     // the input may be the empty text, which a formula gave
	Errors    []string // those that the input may be
}

// Cells returns the cells of a reference by row. Its error says why they are neither
// inputs nor constants. Empty rows and columns at the far end may be left out.
type Cells func(Reference) ([][]Operand, error)

// Translation is a formula as an expression of a workflow file.
type Translation struct {
	Expr   string
	Errors []string // those that it can give, such as #N/A
}

// maxExpr is the size of the largest translation, in bytes. It is within what a workflow file allows.
const maxExpr = 60_000

var errTooLarge = errors.New("its translation would be too long")

// Translate returns an expression that computes what the formula does. Where a spreadsheet
// gives an error, such as #DIV/0!, so does the expression, as text. If result is Date,
// the cell shows its number as a date.
//
// A translation follows the spreadsheet only in the usual cases. The caller must test it
// against the results that the workbook has saved.
func (f *Formula) Translate(cells Cells, result Kind) (Translation, error) {
	if f.root == nil {
		return Translation{}, errSyntax
	}
	t := &translator{cells: cells}
	c := t.value(f.root).asResult()
	if result == Date && c.kind == Number {
		c = c.asDate()
	} else if result == Date && c.kind == Mixed { // a date, or the empty text
		c = choice(compared(c, "==", textCode("")), textCode(""), c.plain().asDate())
	}
	if t.err != nil {
		return Translation{}, t.err
	}
	if c.size() > maxExpr {
		return Translation{}, errTooLarge
	}
	return finish(c), nil
}

// finish puts the tests for errors before the value.
func finish(c code) Translation {
	var t Translation
	var text strings.Builder
	last := c.text
	for i, f := range c.failures {
		if !slices.Contains(t.Errors, f.error) {
			t.Errors = append(t.Errors, f.error)
		}
		if c.nilIfFailed && i == len(c.failures)-1 {
			last = fmt.Sprintf("%s ?? %q", c.text, f.error)
		} else {
			fmt.Fprintf(&text, "%s ? %q : ", f.when, f.error)
		}
	}
	t.Expr = text.String() + last
	return t
}

type translator struct {
	cells  Cells
	locals map[string]code
	err    error // the first reason why there is no translation
}

// refuse records a reason, and returns a placeholder so that the caller can go on.
func (t *translator) refuse(err error) code {
	if t.err == nil {
		t.err = err
	}
	return numberCode(0)
}

// value translates a node that stands for one value.
func (t *translator) value(n *node) code {
	if t.err != nil {
		return numberCode(0)
	}
	c := t.translate(n)
	if c.size() > maxExpr {
		return t.refuse(errTooLarge)
	}
	return c
}

func (t *translator) translate(n *node) code {
	switch n.kind {
	case numberNode:
		return derive(Number, atomLevel, n.text)
	case textNode:
		return textCode(n.text)
	case boolNode:
		return derive(Bool, atomLevel, n.text)
	case errorNode:
		return failed(n.text)
	case missingNode:
		return numberCode(0)
	case externalNode:
		return t.refuse(errors.New("it reads another workbook"))
	case callNode:
		return t.call(n)
	case localNode:
		if c, ok := t.locals[n.text]; ok {
			return c
		}
		return t.refuse(errSyntax)
	}
	grid := t.grid(n)
	if len(grid) != 1 || len(grid[0]) != 1 {
		return t.refuse(errors.New("it uses a range as one value"))
	}
	return grid[0][0]
}

// grid translates a node that may stand for several cells. It has at least one, and its
// rows are equally long.
func (t *translator) grid(n *node) [][]code {
	var grid [][]code
	switch n.kind {
	case arrayNode:
		for _, row := range n.args {
			grid = append(grid, t.values(row.args))
		}
	case referenceNode:
		rows, err := t.cells(n.reference)
		if err != nil {
			return [][]code{{t.refuse(err)}}
		}
		for _, row := range rows {
			codes := make([]code, len(row))
			for i, cell := range row {
				codes[i] = operandCode(cell)
			}
			grid = append(grid, codes)
		}
	default:
		return [][]code{{t.value(n)}}
	}
	uneven := func(row []code) bool { return len(row) == 0 || len(row) != len(grid[0]) }
	if len(grid) == 0 || slices.ContainsFunc(grid, uneven) {
		return [][]code{{t.refuse(errSyntax)}}
	}
	return grid
}

func (t *translator) values(nodes []*node) []code {
	codes := make([]code, len(nodes))
	for i, n := range nodes {
		codes[i] = t.value(n)
	}
	return codes
}

func operandCode(o Operand) code {
	if o.Input == "" {
		return constantCode(o)
	}
	input := code{text: o.Input, level: atomLevel, kind: o.Kind, blank: o.Blank, emptyText: o.EmptyText}
	c := input
	if o.Kind == Date {
		c = days(input)
		if o.Blank || o.EmptyText {
			empty := derive(Number, atomLevel, "nil")
			c = choice(compared(input, "==", empty), empty, c)
			c.blank, c.emptyText = o.Blank, o.EmptyText
		}
	}
	for _, problem := range o.Errors {
		c = c.failIf(compared(input, "==", textCode(problem)), problem)
	}
	return c
}

func constantCode(o Operand) code {
	switch {
	case o.Blank:
		c := derive(Number, atomLevel, "nil")
		c.blank = true
		return c
	case o.Kind == Bool:
		return boolCode(o.Value == "true")
	case o.Kind == Date:
		return days(textCode(o.Value))
	case IsError(o.Value):
		return failed(o.Value)
	}
	if f, err := strconv.ParseFloat(o.Value, 64); err == nil && o.Kind == Number {
		return numberCode(f)
	}
	return textCode(o.Value)
}

func (t *translator) call(n *node) code {
	wrongCount := fmt.Errorf("it gives %s other arguments than Scrim knows", n.text)
	if d, ok := definitions()[n.text]; ok {
		if len(n.args) < d.required || len(n.args) > len(d.parameters) {
			return t.refuse(wrongCount)
		}
		return t.expand(d, n.args)
	}
	f, ok := functions[n.text]
	switch {
	case !ok:
		return t.refuse(fmt.Errorf("it uses %s, which Scrim does not translate", n.text))
	case len(n.args) < f.least || len(n.args) > f.most:
		return t.refuse(wrongCount)
	}
	return f.translate(t, n.args)
}

// within translates a node with other local names.
func (t *translator) within(locals map[string]code, n *node) code {
	outer := t.locals
	t.locals = locals
	defer func() { t.locals = outer }()
	return t.value(n)
}
