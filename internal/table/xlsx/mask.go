package xlsx

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// mask is one section of a number format that makes an identifier of a number: a postcode
// (00000-0000), a telephone number, or a code with a prefix ("ID-"0000).
type mask struct {
	applies func(float64) bool // nil if it has no condition
	pieces  []piece
}

// piece is a place for a digit, or some text.
type piece struct {
	digit byte // '0' is always shown, and '#' only if the number has it; 0 for text
	text  string
}

var conditionPattern = regexp.MustCompile(`^(<=|>=|<|>)(\d+)$`)

// masksOf returns the sections of a format that can apply to a positive number, or nil if it is not
// an identifier's. A format with a decimal point, a thousands separator or a unit is a quantity's.
func masksOf(code string) []mask {
	var masks []mask
	for more := true; more; {
		m, rest, ok := cutMask(code)
		if !ok || !m.identifies() {
			return nil
		}
		masks = append(masks, m)
		code = rest
		more = m.applies != nil && rest != ""
	}
	return masks
}

// cutMask reads a format's first section.
func cutMask(code string) (m mask, rest string, ok bool) {
	for code != "" {
		c, size := utf8.DecodeRuneInString(code)
		code = code[size:]
		var text string
		switch c {
		case ';':
			return m, code, true
		case '0', '#':
			m.pieces = append(m.pieces, piece{digit: byte(c)})
		case '-', ' ', '(', ')':
			text = string(c)
		case '"':
			text, code, _ = strings.Cut(code, `"`)
		case '\\', '_': // the next character itself, or a space as wide as it
			_, size = utf8.DecodeRuneInString(code)
			if c == '\\' {
				text = code[:size]
			}
			code = code[size:]
		case '[':
			var inside string
			inside, code, _ = strings.Cut(code, "]")
			if !m.readBracket(inside) {
				return m, "", false
			}
		default:
			return m, "", false
		}
		if text != "" {
			m.pieces = append(m.pieces, piece{text: text})
		}
	}
	return m, "", true
}

// readBracket reads a condition, and passes over a colour or a locale. It reports false for anything else.
func (m *mask) readBracket(inside string) bool {
	match := conditionPattern.FindStringSubmatch(inside)
	if match == nil {
		return strings.HasPrefix(inside, "$-") || inside != "" && unicode.IsLetter(rune(inside[0]))
	}
	bound, _ := strconv.ParseFloat(match[2], 64)
	m.applies = func(f float64) bool {
		if f == bound {
			return strings.HasSuffix(match[1], "=")
		}
		return (f < bound) == strings.HasPrefix(match[1], "<")
	}
	return true
}

// identifies reports whether m pads with zeros, has text among its digits, or does both a prefix and padding.
func (m mask) identifies() bool {
	var shape strings.Builder // with an a for text that has letters, and a - for other marks
	for _, p := range m.pieces {
		switch {
		case p.digit != 0:
			shape.WriteByte(p.digit)
		case strings.ContainsFunc(p.text, unicode.IsLetter):
			shape.WriteByte('a')
		case strings.TrimSpace(p.text) == "":
			shape.WriteByte(' ')
		case strings.ContainsAny(p.text, "-/()"):
			shape.WriteByte('-')
		default:
			shape.WriteByte('.')
		}
	}
	return identifierShape.MatchString(shape.String())
}

// identifierShape matches the formats of identifiers, but not # ##0, $00 or 00 kg.
var identifierShape = regexp.MustCompile(`^(` +
	`00+` + // 00000
	`|a[a-]*000+` + // ID-0000
	`|[ a.-]*0[0#]+([ a.-]+[0#]+)*[ a.-]+[0#]{2,}` + // 000.000.000-00 and 0# ## ## ## ##
	`|[ -]*[#0][#0 -]*-[#0]{2,}` + // (###) ###-####
	`)$`)

// appendMasked shows a whole number through the first mask that applies. It reports false if that
// leaves the number as it is.
func appendMasked(dst []byte, masks []mask, f float64) ([]byte, bool) {
	i := slices.IndexFunc(masks, func(m mask) bool { return m.applies == nil || m.applies(f) })
	if i < 0 {
		return dst, false
	}
	pieces := masks[i].pieces
	number := strconv.FormatInt(int64(f), 10)
	first := slices.IndexFunc(pieces, func(p piece) bool { return p.digit != 0 })
	digits := number
	shown := ""
	for at, p := range slices.Backward(pieces) {
		take := min(1, len(digits))
		if at == first {
			take = len(digits)
		}
		switch {
		case p.digit == 0:
			shown = p.text + shown
		case take > 0:
			shown = digits[len(digits)-take:] + shown
			digits = digits[:len(digits)-take]
		case p.digit == '0':
			shown = "0" + shown
		}
	}
	if shown == number {
		return dst, false
	}
	return append(dst, shown...), true
}
