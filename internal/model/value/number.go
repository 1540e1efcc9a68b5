package value

import (
	"strings"
	"unicode"
)

// readNumber reads a number as people write it: with groups of thousands, a decimal comma, a currency
// sign, or an accountant's minus. decimal is the mark that the user gave, if any.
func readNumber(s, decimal string) Reading {
	s, sign, certainty := cutSign(s)
	bare := strings.TrimFunc(s, func(r rune) bool { return r == ' ' || unicode.Is(unicode.Sc, r) })
	if bare != s {
		s = bare
		certainty = Likely
	}
	point, isPoint := PlainNumber(s, '.')
	comma, isComma := PlainNumber(s, ',')
	if strings.HasPrefix(s, "-") || sign != "" && strings.HasPrefix(s, "+") || !isPoint && !isComma {
		return Reading{}
	}
	// Only a fraction after groups, or no mark but a point, rules out a list or a code.
	grouped := isPoint && point != s && strings.Contains(point, ".") ||
		isComma && len(comma) != len(s) && strings.Contains(comma, ".")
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

// cutSign takes the minus off -12, 12- or (12).
func cutSign(s string) (rest, sign string, certainty Certainty) {
	last := len(s) - 1
	switch {
	case last > 1 && s[0] == '(' && s[last] == ')':
		return s[1:last], "-", Likely
	case last > 0 && s[last] == '-':
		return s[:last], "-", Likely
	case s[0] == '-':
		return s[1:], "-", Certain
	}
	return s, "", Certain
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
		dst = append(dst, s[0])
		s = s[1:]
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
		separator := s[0]
		for s != "" && s[0] == separator {
			var group string
			group, s = splitDigits(s[1:])
			lakh := len(group) == 2 && separator == ',' && strings.HasPrefix(s, ",") // 12,34,567
			if len(group) != 3 && !lakh {
				return nil, false
			}
			dst = append(dst, group...)
		}
	}
	if s != "" && s[0] == mark {
		var fraction string
		fraction, s = splitDigits(s[1:])
		if fraction == "" {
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
		power, rest := splitDigits(exponent)
		if power != "" && rest == "" {
			return append(dst, s...), true
		}
	}
	return dst, s == ""
}
