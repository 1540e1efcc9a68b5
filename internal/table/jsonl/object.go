package jsonl

import (
	"bytes"
	"encoding/json"
	"unicode/utf8"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/typed"
)

// member is a key, and its value as it is spelt.
type member struct{ key, value []byte }

// members appends those of the one object that record must be. It accepts what
// encoding/json does, and the words that Python writes for numbers that are not finite.
func members(dst []member, record []byte) ([]member, bool) {
	rest, ok := cut(record, '{')
	after, empty := cut(rest, '}')
	if ok && empty {
		return dst, len(after) == 0
	}
	for more := ok; more; {
		n := valueLength(rest)
		if n == 0 || rest[0] != '"' {
			return dst, false
		}
		key := unquote(rest[:n])
		rest, ok = cut(rest[n:], ':')
		if !ok {
			return dst, false
		}
		n = valueLength(rest)
		if n == 0 {
			return dst, false
		}
		dst = append(dst, member{key: key, value: rest[:n]})
		rest, more = cut(rest[n:], ',')
	}
	rest, closed := cut(rest, '}')
	return dst, ok && closed && len(rest) == 0
}

// cut takes off a mark, with the spaces around it.
func cut(text []byte, mark byte) ([]byte, bool) {
	text = skipSpace(text)
	if len(text) == 0 || text[0] != mark {
		return text, false
	}
	return skipSpace(text[1:]), true
}

func skipSpace(text []byte) []byte {
	for len(text) > 0 && (text[0] == ' ' || text[0] == '\t' || text[0] == '\r' || text[0] == '\n') {
		text = text[1:]
	}
	return text
}

// valueLength returns that of the value that text starts with, or 0 if there is none.
func valueLength(text []byte) int {
	if len(text) == 0 {
		return 0
	}
	n := 0
	switch text[0] {
	case '"':
		for n = 1; n < len(text) && text[n] >= ' ' && text[n] != '\\'; n++ {
			if text[n] == '"' {
				return n + 1
			}
		}
		fallthrough
	case '{', '[':
		n = nestedLength(text)
		if n < 0 || !json.Valid(text[:n]) {
			return 0
		}
		return n
	}
	for n < len(text) && text[n] > ' ' && text[n] != ',' && text[n] != '}' {
		n++
	}
	switch string(text[:n]) {
	case "null", "true", "false", "NaN", "Infinity", "-Infinity":
		return n
	}
	if _, ok := value.SplitNumber(text[:n]); !ok {
		return 0
	}
	return n
}

// nestedLength returns where the string, object or array that text starts with is closed, or -1.
func nestedLength(text []byte) int {
	length, _ := measureNested(text)
	return length
}

// measureNested is nestedLength, and also returns how many levels deep the value goes.
func measureNested(text []byte) (length, deepest int) {
	depth := 0
	quoted := false
	for i := 0; i < len(text); i++ {
		c := text[i]
		switch {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++
		case quoted:
		case c == '{' || c == '[':
			depth++
			deepest = max(deepest, depth)
		case c == '}' || c == ']':
			depth--
		}
		if depth == 0 && !quoted {
			return i + 1, deepest
		}
	}
	return -1, deepest
}

// unquote returns the text of a valid string. Bytes that are not UTF-8 stay so.
func unquote(quoted []byte) []byte {
	var s string
	if bytes.IndexByte(quoted, '\\') < 0 || !utf8.Valid(quoted) || json.Unmarshal(quoted, &s) != nil {
		return quoted[1 : len(quoted)-1]
	}
	return []byte(s)
}

// cellOf reads a valid JSON value.
func cellOf(raw []byte) table.Cell {
	switch raw[0] {
	case 'n':
		return table.Cell{Null: true}
	case 't', 'f':
		return table.Cell{Text: raw, Type: table.Bool}
	case '"':
		return table.Cell{Text: unquote(raw), Type: table.String}
	case '{', '[':
		text, _ := value.AppendJSON(nil, raw)
		return table.Cell{Text: text, Type: table.JSON}
	}
	if n, ok := value.SplitNumber(raw); ok {
		return table.Cell{Text: raw, Type: typed.NumberType(n, raw)}
	}
	return table.Cell{Text: bytes.TrimSuffix(raw, []byte("inity")), Type: table.Float} // NaN, Inf or -Inf
}
