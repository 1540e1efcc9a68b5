package jsonl

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table"
)

// records cuts a text into the stretches that should each be one object.
type records struct {
	*bufio.Scanner
	name   string
	spread bool  // objects end at their closing brace, and not with their line
	open   bool  // an array of objects has been opened, and not closed
	line   int64 // of the last record
	next   int64 // the line of what is still to be read
}

func newRecords(name string, in io.Reader, spread bool) *records {
	r := &records{Scanner: bufio.NewScanner(in), name: name, spread: spread, next: 1}
	r.Buffer(make([]byte, chunkSize), table.MaxRow+1)
	r.Split(r.split)
	return r
}

// isSpread reports whether a text starts as an array or as an indented object does.
func isSpread(head []byte) bool {
	head = bytes.TrimSpace(head)
	end := bytes.IndexAny(head, "\r\n")
	if end >= 0 {
		head = bytes.TrimSpace(head[:end])
	}
	rest, array := cut(head, '[')
	return string(head) == "{" || array && (len(rest) == 0 || rest[0] == '{' || rest[0] == ']')
}

func (r *records) at() diag.Place { return diag.Place{File: r.name, Line: int(r.next)} }

// end returns io.EOF, or what stopped the scan.
func (r *records) end() error {
	switch err := r.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return table.TooLong(r.at())
	case err != nil:
		return err
	case r.open:
		return r.at().Errorf("the array of rows is never closed").
			Hint("the file may be cut short: copy or export it again")
	}
	return io.EOF
}

func (r *records) split(data []byte, ended bool) (advance int, record []byte, err error) {
	for ; advance < len(data); advance++ {
		c := data[advance]
		switch {
		case c == '\r' && advance+1 == len(data) && !ended:
			return advance, nil, nil
		case c == '\n' || c == '\r' && !bytes.HasPrefix(data[advance:], []byte("\r\n")):
			r.next++
		case c == ' ' || c == '\t' || c == '\r':
		case c == '\x1a' || c == '\x1e': // DOS ends a file with the first, and RFC 7464 starts a record with the second
		case r.spread && (c == '[' && !r.open || c == ']' && r.open):
			r.open = !r.open
		case c == ',':
		case bytes.HasPrefix(data[advance:], []byte("\ufeff")): // of a file that was joined on
			advance += 2
		default:
			n := r.length(data[advance:])
			if n < 0 && !ended {
				return advance, nil, nil
			} else if n < 0 {
				n = len(data) - advance
			}
			record = data[advance : advance+n]
			r.line = r.next
			if r.spread {
				r.next += int64(bytes.Count(record, []byte("\n")))
			} else {
				record = bytes.TrimRight(record, ", \t")
			}
			return advance + n, record, nil
		}
	}
	return advance, nil, nil
}

// length returns that of the record that data starts with, or -1 if it goes on.
func (r *records) length(data []byte) int {
	if r.spread && data[0] == '{' {
		return nestedLength(data)
	}
	// A window keeps a file with only one kind of line end from being searched whole each time.
	const window = 1024
	for at := 0; at < len(data); at += window {
		part := data[at:min(at+window, len(data))]
		n := bytes.IndexByte(part, '\n')
		if n >= 0 {
			part = part[:n]
		}
		cr := bytes.IndexByte(part, '\r')
		if cr >= 0 {
			return at + cr
		} else if n >= 0 {
			return at + n
		}
	}
	return -1
}
