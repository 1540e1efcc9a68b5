package formula

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	errSyntax = errors.New("it cannot be parsed")
	errLimit  = errors.New("it is too long, or nested too deeply")
)

// readsAnything has the functions that work out for themselves which cells to read.
var readsAnything = []string{"INDIRECT", "OFFSET", "ANCHORARRAY", "CELL", "EVALUATE", "GETPIVOTDATA", "PY", ":"}

var volatile = []string{"RAND", "RANDBETWEEN", "RANDARRAY", "NOW", "TODAY", "ROW"}

// Parse reads the formula in a cell of a sheet, without its leading "=". A formula that
// cannot be parsed is Unknown, which is the safe thing to assume of it.
func Parse(text, sheet string, at Cell, book Book) *Formula {
	p := &parser{text: text, sheet: sheet, at: at, shared: &shared{book: book}}
	root, err := p.whole()
	if err != nil {
		return &Formula{Unknown: true, pieces: []piece{{text: text}}}
	}
	f := &p.shared.formula
	f.root = root
	f.pieces = append(p.pieces, piece{text: text[p.copied:]})
	return f
}

// parser reads one text: a formula, or what a defined name in it stands for.
type parser struct {
	*shared
	text   string
	pos    int
	sheet  string
	at     Cell // zero in a defined name
	pieces []piece
	copied int // how much of the text is in pieces
}

// shared is what the parsers of a formula and of its defined names have in common.
type shared struct {
	book         Book
	formula      Formula
	depth, nodes int
}

func (p *parser) whole() (*node, error) {
	if utf8.RuneCountInString(p.text) > maxLength {
		return nil, errLimit
	}
	n, err := p.binary(0)
	p.skipSpace()
	if err == nil && p.pos < len(p.text) {
		return nil, errSyntax
	}
	return n, err
}

func (p *parser) skipSpace() {
	for p.pos < len(p.text) && strings.IndexByte(" \t\r\n", p.text[p.pos]) >= 0 {
		p.pos++
	}
}

// take skips the first of some tokens that comes next, and returns it, or "".
func (p *parser) take(tokens ...string) string {
	p.skipSpace()
	for _, token := range tokens {
		if strings.HasPrefix(p.text[p.pos:], token) {
			p.pos += len(token)
			return token
		}
	}
	return ""
}

// levels has the binary operators, from the loosest. All group from the left.
var levels = [][]string{{"<>", "<=", ">=", "=", "<", ">"}, {"&"}, {"+", "-"}, {"*", "/"}, {"^"}}

func (p *parser) binary(level int) (*node, error) {
	if level == len(levels) {
		return p.signed()
	}
	left, err := p.binary(level + 1)
	for err == nil {
		operator := p.take(levels[level]...)
		if operator == "" {
			return left, nil
		}
		var right *node
		right, err = p.binary(level + 1)
		left = call(operator, left, right)
	}
	return nil, err
}

// signed reads a term with its signs. A sign binds more tightly than ^, so -2^2 is 4.
func (p *parser) signed() (*node, error) {
	p.depth++
	p.nodes++
	defer func() { p.depth-- }()
	if p.depth > maxDepth || p.nodes > maxNodes {
		return nil, errLimit
	}
	switch p.take("-", "+", "@") {
	case "-":
		n, err := p.signed()
		return call("negate", n), err
	case "+", "@":
		return p.signed()
	}
	n, err := p.term()
	for err == nil && p.take(":") != "" { // as in A1:INDEX(...), whose far corner is computed
		var corner *node
		corner, err = p.term()
		n = p.called(":", []*node{n, corner})
	}
	for p.take("%") != "" {
		n = call("/", n, &node{kind: numberNode, text: "100"})
	}
	return n, err
}

func (p *parser) term() (*node, error) {
	switch p.take("(", "{", `"`) {
	case "(":
		n, err := p.binary(0)
		if err == nil && p.take(")") == "" {
			return nil, errSyntax
		}
		return n, err
	case "{":
		return p.array()
	case `"`:
		text, err := p.quoted('"')
		return &node{kind: textNode, text: text}, err
	}
	sheet, external, err := p.sheetPrefix()
	if err != nil {
		return nil, err
	}
	problem := p.take(errorValues...)
	if problem != "" {
		return &node{kind: errorNode, text: problem}, nil
	}
	reference, ok := p.cells()
	switch {
	case external:
		p.word()
		return &node{kind: externalNode}, nil
	case ok:
		reference.Sheet = sheet
		return p.refer(reference), nil
	case p.pos < len(p.text) && (isDigit(p.text[p.pos]) || p.text[p.pos] == '.'):
		return p.number()
	}
	return p.named(sheet)
}

func (p *parser) refer(r Reference) *node {
	if strings.EqualFold(r.Sheet, p.sheet) {
		r.Sheet = ""
	}
	moves := !r.FixedRows() || !r.left.fixed || !r.right.fixed
	if p.at == (Cell{}) && moves && !r.OwnRow() {
		p.formula.Unknown = true // in a defined name, such a reference has no certain origin
	}
	p.formula.References = append(p.formula.References, r)
	return &node{kind: referenceNode, reference: r}
}

// quoted reads up to the closing quote. Two quotes stand for one.
func (p *parser) quoted(quote byte) (string, error) {
	var text strings.Builder
	for p.pos < len(p.text) {
		c := p.text[p.pos]
		p.pos++
		if c == quote {
			if p.pos == len(p.text) || p.text[p.pos] != quote {
				return text.String(), nil
			}
			p.pos++
		}
		text.WriteByte(c)
	}
	return "", errSyntax
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func (p *parser) number() (*node, error) {
	start := p.pos
	for p.pos < len(p.text) {
		c := p.text[p.pos]
		inExponent := (c == '+' || c == '-') && p.text[p.pos-1]|0x20 == 'e'
		if !isDigit(c) && c != '.' && c|0x20 != 'e' && !inExponent {
			break
		}
		p.pos++
	}
	f, err := strconv.ParseFloat(p.text[start:p.pos], 64)
	if err != nil {
		return nil, errSyntax
	}
	return &node{kind: numberNode, text: spell(f)}, nil
}

func inWord(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r) || strings.ContainsRune(`_.\?`, r)
}

// word reads a name, which may be empty.
func (p *parser) word() string {
	rest := p.text[p.pos:]
	word := rest[:len(rest)-len(strings.TrimLeftFunc(rest, inWord))]
	p.pos += len(word)
	return word
}

// named reads a call, a structured reference, a boolean or a defined name.
func (p *parser) named(sheet string) (*node, error) {
	word := p.word()
	name := strings.ToUpper(word)
	switch {
	case word == "":
		return nil, errSyntax
	case strings.HasPrefix(p.text[p.pos:], "("):
		p.pos++
		return p.arguments(word)
	case strings.HasPrefix(p.text[p.pos:], "["):
		return p.structured(word)
	case name == "TRUE" || name == "FALSE":
		return &node{kind: boolNode, text: strings.ToLower(name)}, nil
	case strings.HasPrefix(name, "_XLPM."):
		return &node{kind: localNode, text: name}, nil
	}
	if sheet == "" {
		sheet = p.sheet
	}
	definition, ok := p.book.Name(sheet, word)
	if !ok {
		if _, ok := p.book.Table(word); ok {
			return p.tablePart(word, nil)
		}
		return nil, errSyntax
	}
	return p.defined(definition)
}

func (p *parser) defined(definition string) (*node, error) {
	inner := &parser{shared: p.shared, text: definition, sheet: p.sheet}
	return inner.whole()
}

func (p *parser) arguments(function string) (*node, error) {
	var args []*node
	for end := p.take(")"); end != ")"; {
		arg := &node{kind: missingNode}
		end = p.take(",", ")")
		if end == "" {
			var err error
			arg, err = p.binary(0)
			if err != nil {
				return nil, err
			}
			end = p.take(",", ")")
		}
		if end == "" {
			return nil, errSyntax
		}
		args = append(args, arg)
	}
	if definition, ok := p.book.Name(p.sheet, function); ok { // a LAMBDA, which reads cells of its own
		if _, err := p.defined(definition); err != nil {
			return nil, err
		}
	}
	name := strings.TrimPrefix(strings.TrimPrefix(strings.ToUpper(function), "_XLFN."), "_XLWS.")
	return p.called(name, args), nil
}

// called notes what a call means for the formula as a whole.
func (p *parser) called(name string, args []*node) *node {
	if slices.Contains(readsAnything, name) || stretches(name, args) {
		p.formula.Unknown = true
	}
	if slices.Contains(volatile, name) {
		p.formula.Volatile = true
	}
	return call(name, args...)
}

// stretches reports whether a function reads more cells than its arguments name. SUMIF
// takes only the first cell of its last argument, and the shape of its first.
func stretches(name string, args []*node) bool {
	if name != "SUMIF" && name != "AVERAGEIF" || len(args) != 3 {
		return false
	}
	tested := args[0].reference.Area(1, 1, 1)
	summed := args[2].reference.Area(1, 1, 1)
	return tested.Bottom-tested.Top > summed.Bottom-summed.Top || tested.Right-tested.Left > summed.Right-summed.Left
}

// array reads a constant such as {1,2;3,4}.
func (p *parser) array() (*node, error) {
	rows := []*node{{kind: arrayNode}}
	for {
		member, err := p.signed()
		if err != nil {
			return nil, err
		}
		row := rows[len(rows)-1]
		row.args = append(row.args, member)
		switch p.take(",", ";", "}") {
		case "":
			return nil, errSyntax
		case ";":
			rows = append(rows, &node{kind: arrayNode})
		case "}":
			return &node{kind: arrayNode, args: rows}, nil
		}
	}
}
