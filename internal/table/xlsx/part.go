package xlsx

import (
	"bufio"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/scrim/scrim/internal/table"
)

var (
	errDamaged = errors.New("damaged")
	errTooLong = errors.New("too long")
)

// maxElement is how much XML a row or a string may take: escapes and markup make it longer than its text.
const maxElement = 4 * table.MaxRow

// part is one XML file of a workbook.
type part struct {
	ctx     context.Context
	file    io.ReadCloser
	decoder *xml.Decoder
	depth   int
	read    int64
	left    int // bytes until the element being read is too long
}

func newPart(ctx context.Context, file io.ReadCloser) *part {
	p := &part{ctx: ctx, file: file}
	p.decoder = xml.NewDecoder(bufio.NewReaderSize(p, 32<<10))
	return p
}

func (p *part) Read(b []byte) (int, error) {
	if p.left <= 0 {
		return 0, errTooLong
	} else if err := p.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := p.file.Read(b)
	p.left -= n
	p.read += int64(n)
	return n, err
}

// token returns io.EOF only where every element has been closed.
func (p *part) token() (xml.Token, error) {
	t, err := p.decoder.RawToken()
	switch t.(type) {
	case xml.StartElement:
		p.depth++
	case xml.EndElement:
		p.depth--
	}
	if err == io.EOF && p.depth != 0 {
		err = errDamaged
	}
	return t, err
}

// next returns the next element to be opened, at any depth.
func (p *part) next() (xml.StartElement, error) {
	for p.left = maxElement; ; {
		t, err := p.token()
		if e, ok := t.(xml.StartElement); ok || err != nil {
			return e, err
		}
	}
}

// children calls f with each child of the element that was opened last, and
// skips what f leaves of it.
func (p *part) children(f func(xml.StartElement) error) error {
	for depth := p.depth; p.depth >= depth; {
		t, err := p.token()
		if e, ok := t.(xml.StartElement); ok && p.depth == depth+1 {
			err = f(e)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// appendText appends the text of the element that was opened last.
func (p *part) appendText(dst []byte) ([]byte, error) {
	for depth := p.depth; p.depth >= depth; {
		t, err := p.token()
		if err != nil {
			return dst, err
		}
		if text, ok := t.(xml.CharData); ok {
			dst = appendUnescaped(dst, text)
		}
	}
	return dst, nil
}

// appendString appends a string that may be in runs of several fonts. Its
// phonetic guide is no part of it.
func (p *part) appendString(dst []byte) ([]byte, error) {
	text := func(e xml.StartElement) (err error) {
		if e.Name.Local == "t" {
			dst, err = p.appendText(dst)
		}
		return err
	}
	err := p.children(func(e xml.StartElement) error {
		if e.Name.Local == "r" {
			return p.children(text)
		}
		return text(e)
	})
	return dst, err
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func isSet(e xml.StartElement, name string) bool {
	value := attribute(e, name)
	return value == "1" || value == "true"
}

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
	for len(text) > 0 {
		r, ok := escaped(text)
		if !ok {
			dst = append(dst, text[0])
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
	return dst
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
