package xlsx

import (
	"bytes"
	"errors"
	"strconv"
	"unicode/utf8"
)

// This file splits XML into tokens. It does what encoding/xml's RawToken does, but allocates
// nothing, which makes a sheet several times as fast to read. A fuzz test compares the two.

// errIncomplete says that a token goes on past the end of the data.
var errIncomplete = errors.New("incomplete")

type tokenKind uint8

const (
	startToken tokenKind = iota
	endToken
	textToken    // characters, with their entities still to be replaced
	literalToken // a CDATA section
	otherToken   // a comment or a processing instruction
)

// tag is the start of an element. Its names have no namespace prefix. It points into the
// part's buffer, so it is valid only until the part is read further.
type tag struct {
	name       []byte
	attributes []attribute
	empty      bool // it closes itself, as <c/> does
}

type attribute struct{ name, value []byte }

func (t *tag) is(name string) bool { return string(t.name) == name }

// raw returns an attribute as it is spelt, or nil.
func (t *tag) raw(name string) []byte {
	for i := range t.attributes {
		if string(t.attributes[i].name) == name {
			return t.attributes[i].value
		}
	}
	return nil
}

// attribute returns an attribute's value, or "".
func (t *tag) attribute(name string) string {
	text, _ := appendCharacters(nil, t.raw(name), true) // scanAttribute has checked it
	return string(text)
}

func (t *tag) isSet(name string) bool {
	text := t.raw(name)
	return string(text) == "1" || string(text) == "true"
}

// token is the last piece of XML that was scanned.
type token struct {
	kind tokenKind
	tag  tag    // of a startToken
	text []byte // of a textToken or a literalToken
}

// Classes of bytes.
const (
	spaceByte = 1 << iota
	nameByte
	plainByte // stands for itself in text and in attributes
)

var classes = func() (all [256]uint8) {
	for c := range all {
		letter := 'a' <= c|0x20 && c|0x20 <= 'z'
		if letter || '0' <= c && c <= '9' || c == '_' || c == '-' || c == '.' || c >= utf8.RuneSelf {
			all[c] |= nameByte
		}
		if c == ' ' || c == '\t' || c == '\r' || c == '\n' {
			all[c] |= spaceByte
		}
		if c >= ' ' && c < utf8.RuneSelf && c != '&' && c != '<' && c != '"' && c != '\'' {
			all[c] |= plainByte
		}
	}
	return all
}()

// skip returns where the bytes of a class that start at data[at] end.
func skip(data []byte, at int, class uint8) int {
	for at < len(data) && classes[data[at]]&class != 0 {
		at++
	}
	return at
}

// scan reads the token that data starts with, and returns its length.
func (t *token) scan(data []byte) (int, error) {
	if len(data) < 2 {
		return 0, errIncomplete
	}
	if data[0] != '<' {
		n := bytes.IndexByte(data, '<')
		if n < 0 {
			return 0, errIncomplete
		}
		t.kind = textToken
		t.text = data[:n]
		return n, nil
	}
	switch data[1] {
	case '/':
		t.kind = endToken
		name, at := scanName(data, 2)
		at = skip(data, at, spaceByte)
		if at == len(data) {
			return 0, errIncomplete
		}
		if len(name) == 0 || data[at] != '>' {
			return 0, errDamaged
		}
		return at + 1, nil
	case '?':
		return t.scanBetween(otherToken, data, "<?", "?>")
	case '!':
		if bytes.HasPrefix(data, []byte("<![")) {
			return t.scanBetween(literalToken, data, "<![CDATA[", "]]>")
		}
		return t.scanBetween(otherToken, data, "<!--", "-->") // a workbook may have no DOCTYPE
	}
	t.kind = startToken
	return t.tag.scan(data)
}

func (t *token) scanBetween(kind tokenKind, data []byte, open, shut string) (int, error) {
	if len(data) < len(open) {
		return 0, errIncomplete
	}
	if string(data[:len(open)]) != open {
		return 0, errDamaged
	}
	text, _, found := bytes.Cut(data[len(open):], []byte(shut))
	if !found {
		return 0, errIncomplete
	}
	t.kind = kind
	t.text = text
	return len(open) + len(text) + len(shut), nil
}

// scanName returns the name at data[at], without its prefix, and where it ends.
func scanName(data []byte, at int) (name []byte, end int) {
	end = skip(data, at, nameByte)
	for end < len(data) && data[end] == ':' {
		at = end + 1
		end = skip(data, at, nameByte)
	}
	return data[at:end], end
}

func (t *tag) scan(data []byte) (int, error) {
	var at int
	t.name, at = scanName(data, 1)
	t.attributes = t.attributes[:0]
	for {
		at = skip(data, at, spaceByte)
		switch {
		case at == len(data), data[at] == '/' && at+1 == len(data):
			return 0, errIncomplete
		case len(t.name) == 0:
			return 0, errDamaged
		case data[at] == '>':
			t.empty = false
			return at + 1, nil
		case data[at] == '/' && data[at+1] == '>':
			t.empty = true
			return at + 2, nil
		}
		var err error
		at, err = t.scanAttribute(data, at)
		if err != nil {
			return 0, err
		}
	}
}

// scanAttribute adds the attribute at data[at], and returns where it ends.
func (t *tag) scanAttribute(data []byte, at int) (int, error) {
	const mostAttributes = 1 << 10
	name, at := scanName(data, at)
	equals := skip(data, at, spaceByte)
	quote := skip(data, equals+1, spaceByte)
	if quote >= len(data) {
		return 0, errIncomplete
	}
	quoted := data[quote] == '"' || data[quote] == '\''
	if len(name) == 0 || data[equals] != '=' || !quoted || len(t.attributes) == mostAttributes {
		return 0, errDamaged
	}
	end := skip(data, quote+1, plainByte)
	if end == len(data) || data[end] != data[quote] {
		more := bytes.IndexByte(data[end:], data[quote])
		if more < 0 {
			return 0, errIncomplete
		}
		end += more
		if _, ok := appendCharacters(nil, data[quote+1:end], true); !ok {
			return 0, errDamaged
		}
	}
	t.attributes = append(t.attributes, attribute{name: name, value: data[quote+1 : end]})
	return end + 1, nil
}

// appendCharacters appends text with each line end as \n and, if asked, each entity replaced.
// It reports false for what XML does not allow.
func appendCharacters(dst, text []byte, entities bool) ([]byte, bool) {
	for {
		plain := skip(text, 0, plainByte)
		dst = append(dst, text[:plain]...)
		text = text[plain:]
		if len(text) == 0 {
			return dst, true
		}
		r, size := utf8.DecodeRune(text)
		switch {
		case r == utf8.RuneError && size == 1, r == '<' && entities:
			return dst, false
		case r == '&' && entities:
			r, size = entity(text)
		case r == '\r':
			r = '\n'
			if bytes.HasPrefix(text, []byte("\r\n")) {
				size = 2
			}
		}
		if r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xfffe || r == 0xffff {
			return dst, false
		}
		dst = utf8.AppendRune(dst, r)
		text = text[size:]
	}
}

var namedEntities = map[string]rune{"lt": '<', "gt": '>', "amp": '&', "quot": '"', "apos": '\''}

// entity returns the character of the entity that text starts with, or 0, and the entity's length.
func entity(text []byte) (rune, int) {
	name, _, found := bytes.Cut(text[1:], []byte(";"))
	if !found {
		return 0, 0
	}
	size := len(name) + 2
	digits, numbered := bytes.CutPrefix(name, []byte("#"))
	if !numbered {
		return namedEntities[string(name)], size
	}
	base := 10
	if hex, ok := bytes.CutPrefix(digits, []byte("x")); ok {
		digits = hex
		base = 16
	}
	code, err := strconv.ParseUint(string(digits), base, 32)
	if err != nil || code > utf8.MaxRune {
		return 0, 0
	}
	return rune(code), size
}
