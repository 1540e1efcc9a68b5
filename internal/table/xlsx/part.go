package xlsx

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/scrim/scrim/internal/table"
)

var (
	errDamaged = errors.New("damaged")
	errTooLong = errors.New("too long")
)

const (
	// maxElement is how much XML a row or a string may take: escapes and markup make it longer than its text.
	maxElement = 4 * table.MaxRow
	readSize   = 64 << 10
)

// part reads one XML file of a workbook, element by element.
type part struct {
	ctx    context.Context
	file   io.Reader
	buffer []byte
	at     int   // where the next token starts in buffer
	ended  bool  // the file has no more than buffer does
	read   int64 // bytes of the file so far
	left   int   // bytes until the element being read is too long

	token
	depth   int  // how many elements are open
	closing bool // the last token was a tag that closes itself, and its end is still to come
	skipped bool // skipTo has made depth meaningless
	decoded []byte
}

func newPart(ctx context.Context, file io.Reader) *part { return &part{ctx: ctx, file: file} }

// fill drops the tokens that have been read, and reads more of the file.
func (p *part) fill() error {
	if p.left <= 0 {
		return errTooLong
	}
	if err := p.ctx.Err(); err != nil {
		return err
	}
	kept := copy(p.buffer, p.buffer[p.at:])
	size := kept + max(kept, readSize) // doubling keeps a long token from being scanned too often
	p.buffer = slices.Grow(p.buffer[:kept], size-kept)
	p.at = 0
	for len(p.buffer) < size && !p.ended {
		n, err := p.file.Read(p.buffer[len(p.buffer):size])
		p.buffer = p.buffer[:len(p.buffer)+n]
		p.left -= n
		p.read += int64(n)
		p.ended = err == io.EOF
		if err != nil && !p.ended {
			return err
		}
	}
	return nil
}

// advance reads the next token. It returns io.EOF only where every element has been closed.
func (p *part) advance() error {
	if p.closing {
		p.closing = false
		p.kind = endToken
		p.depth--
		return nil
	}
	n, err := p.scan(p.buffer[p.at:])
	for err == errIncomplete {
		if p.ended {
			if p.depth != 0 && !p.skipped || bytes.IndexByte(p.buffer[p.at:], '<') >= 0 {
				return errDamaged
			}
			return io.EOF
		}
		if err := p.fill(); err != nil {
			return err
		}
		n, err = p.scan(p.buffer)
	}
	p.at += n
	switch p.kind {
	case startToken:
		p.depth++
		p.closing = p.tag.empty
	case endToken:
		p.depth--
	}
	return err
}

// skipTo moves to the last tag that starts before a word, without looking at what lies between.
func (p *part) skipTo(word string) error {
	p.skipped = true
	for p.left = maxElement; ; {
		before, _, found := bytes.Cut(p.buffer[p.at:], []byte(word))
		last := bytes.LastIndexByte(before, '<')
		if last > 0 {
			p.at += last
			p.left = maxElement
		}
		if found || p.ended {
			return nil
		}
		if err := p.fill(); err != nil {
			return err
		}
	}
}

// next returns the next element to be opened, at any depth.
func (p *part) next() (*tag, error) {
	for p.left = maxElement; ; {
		if err := p.advance(); err != nil {
			return nil, err
		}
		if p.kind == startToken {
			return &p.tag, nil
		}
	}
}

// each calls f with every element that is still to be opened, except those that f itself reads.
func (p *part) each(f func(*part, *tag) error) error {
	for {
		t, err := p.next()
		if err == io.EOF {
			return nil
		}
		if err == nil {
			err = f(p, t)
		}
		if err != nil {
			return err
		}
	}
}

// children calls f with each child of the element that was opened last, and
// skips what f leaves of it.
func (p *part) children(f func(*tag) error) error {
	for depth := p.depth; p.depth >= depth; {
		err := p.advance()
		if err == nil && p.kind == startToken && p.depth == depth+1 {
			err = f(&p.tag)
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
		if err := p.advance(); err != nil {
			return dst, err
		}
		if p.kind != textToken && p.kind != literalToken {
			continue
		}
		var ok bool
		p.decoded, ok = appendCharacters(p.decoded[:0], p.text, p.kind == textToken)
		if !ok {
			return dst, errDamaged
		}
		dst = appendUnescaped(dst, p.decoded)
	}
	return dst, nil
}

// appendString appends a string that may be in runs of several fonts. Its
// phonetic guide is no part of it.
func (p *part) appendString(dst []byte) ([]byte, error) {
	text := func(t *tag) (err error) {
		if t.is("t") {
			dst, err = p.appendText(dst)
		}
		return err
	}
	err := p.children(func(t *tag) error {
		if t.is("r") {
			return p.children(text)
		}
		return text(t)
	})
	return dst, err
}
