package value

import (
	"strings"
	"unicode"
)

func readNumber(s, decimal string) Reading {
	certainty, sign := Certain, ""
	switch last := len(s) - 1; {
	case last > 1 && s[0] == '(' && s[last] == ')':
		s, sign, certainty = s[1:last], "-", Likely
	case last > 0 && s[last] == '-':
		s, sign, certainty = s[:last], "-", Likely
	case s[0] == '-':
		s, sign = s[1:], "-"
	}
	if bare := strings.TrimFunc(s, func(r rune) bool { return r == ' ' || unicode.Is(unicode.Sc, r) }); bare != s {
		s, certainty = bare, Likely
	}
	point, isPoint := PlainNumber(s, '.')
	comma, isComma := PlainNumber(s, ',')
	if strings.HasPrefix(s, "-") || sign != "" && strings.HasPrefix(s, "+") || !isPoint && !isComma {
		return Reading{}
	}
	// Only a fraction after groups, or no mark but a point, rules out a list or a code.
	grouped := isPoint && point != s && strings.Contains(point, ".") || isComma && len(comma) != len(s) && strings.Contains(comma, ".")
	if !grouped && point != s {
		certainty = min(certainty, Likely)
	}
	switch {
	case isPoint && isComma && point != comma && decimal == "":
		return Reading{Certainty: min(certainty, Likely), Plain: sign + point, Or: sign + comma}
	case isComma && (!isPoint || decimal == Comma):
		return Reading{Certainty: certainty, Plain: sign + comma}
	}
	return Reading{Certainty: certainty, Plain: sign + point}
}

// PlainNumber returns the plain spelling of s, if s is a number with the given
// decimal mark. Its thousands may be grouped by the other mark, by spaces of any
// width or by apostrophes.
func PlainNumber(s string, mark byte) (plain string, ok bool) {
	var buf [40]byte
	out, ok := AppendPlainNumber(buf[:0], narrow(s), mark)
	if !ok {
		return "", false
	}
	return string(out), true
}

// AppendPlainNumber is PlainNumber for ASCII, and appends the spelling to dst.
func AppendPlainNumber(dst []byte, s string, mark byte) ([]byte, bool) {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		dst, s = append(dst, s[0]), s[1:]
	}
	whole, s := splitDigits(s)
	if len(whole) > 1 && whole[0] == '0' {
		return nil, false
	}
	dst = append(dst, whole...)
	if s != "" && s[0] != mark && strings.IndexByte("., '", s[0]) >= 0 {
		if whole == "" || whole == "0" || len(whole) > 3 {
			return nil, false
		}
		group := ""
		for separator := s[0]; s != "" && s[0] == separator; dst = append(dst, group...) {
			group, s = splitDigits(s[1:])
			lakh := len(group) == 2 && separator == ',' && strings.HasPrefix(s, ",") // 12,34,567
			if len(group) != 3 && !lakh {
				return nil, false
			}
		}
	}
	if s != "" && s[0] == mark {
		var fraction string
		if fraction, s = splitDigits(s[1:]); fraction == "" {
			return nil, false
		}
		dst = append(append(dst, '.'), fraction...)
	} else if whole == "" {
		return nil, false
	}
	if len(s) > 1 && s[0]|0x20 == 'e' {
		exponent := s[1:]
		if exponent[0] == '-' || exponent[0] == '+' {
			exponent = exponent[1:]
		}
		if power, rest := splitDigits(exponent); power != "" && rest == "" {
			return append(dst, s...), true
		}
	}
	return dst, s == ""
}
