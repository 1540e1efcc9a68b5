package xlsx

import (
	"bytes"
	"fmt"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// escapeLength is that of _x000D_, as a workbook spells what XML cannot hold.
const escapeLength = 7

func escaped(text []byte) (rune, bool) {
	if len(text) < escapeLength || text[0] != '_' || text[1] != 'x' || text[escapeLength-1] != '_' {
		return 0, false
	}
	unit, err := strconv.ParseUint(string(text[2:escapeLength-1]), 16, 16)
	return rune(unit), err == nil
}

func appendUnescaped(dst, text []byte) []byte {
	for {
		plain := bytes.IndexByte(text, '_')
		if plain < 0 {
			return append(dst, text...)
		}
		dst = append(dst, text[:plain]...)
		text = text[plain:]
		r, ok := escaped(text)
		if !ok {
			dst = append(dst, '_')
			text = text[1:]
			continue
		}
		text = text[escapeLength:]
		if low, ok := escaped(text); ok && utf16.IsSurrogate(r) {
			r = utf16.DecodeRune(r, low)
			text = text[escapeLength:]
		}
		dst = utf8.AppendRune(dst, r)
	}
}

// appendEscaped spells text so that XML, and then appendUnescaped, give it back.
func appendEscaped(dst, text []byte) []byte {
	for i, r := range string(text) {
		switch {
		case r == '<' || r == '>' || r == '&':
			dst = fmt.Appendf(dst, "&#%d;", r)
		case r < ' ' && r != '\t' && r != '\n', r == 0xfffe, r == 0xffff, r == '_' && startsEscape(text[i:]):
			dst = fmt.Appendf(dst, "_x%04X_", r)
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return dst
}

// startsEscape leaves the last underscore out of account, as the escape of the next character may supply it.
func startsEscape(text []byte) bool {
	var closed [escapeLength]byte
	copy(closed[:], text)
	closed[escapeLength-1] = '_'
	_, ok := escaped(closed[:])
	return ok
}
