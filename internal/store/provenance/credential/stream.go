package credential

import (
	"bytes"
	"io"
	"strings"
)

const (
	blockSize = 1 << 18
	// overlap is how much of a block is searched again with the next, so that no credential is cut in two.
	overlap = 4 * longestValue
)

// Searcher searches files of text.
type Searcher struct {
	known  []knownText
	buffer []byte
}

type knownText struct{ what, text string }

// Add makes the searcher look for a value that is hidden, if it has the look or the name of a password.
// Any other short value would turn up by chance. A hit returns what.
func (s *Searcher) Add(what, name, value string) {
	const shortest = 8
	known := knownText{what: what, text: value}
	isPassword := isMixed(value) && !strings.ContainsAny(value, "./") || FindNamed(name, value) != ""
	if len(value) < shortest || !isPassword {
		return
	}
	for _, other := range s.known {
		if other == known {
			return
		}
	}
	s.known = append(s.known, known)
}

// Known returns a value that was added and that text holds, or nothing.
func (s *Searcher) Known(text string) string {
	for _, known := range s.known {
		if strings.Contains(text, known.text) {
			return known.what
		}
	}
	return ""
}

// Search is Known and Find for all that r holds, unless that is not text.
func (s *Searcher) Search(r io.Reader) (string, error) {
	if s.buffer == nil {
		s.buffer = make([]byte, blockSize)
	}
	kept := ""
	wide := false
	for first := true; ; first = false {
		n, err := io.ReadFull(r, s.buffer)
		block := s.buffer[:n]
		if first {
			wide = bytes.HasPrefix(block, []byte("\xff\xfe")) || bytes.HasPrefix(block, []byte("\xfe\xff"))
			if !wide && bytes.IndexByte(block, 0) >= 0 {
				return "", nil
			}
		}
		if wide {
			block = bytes.ReplaceAll(block, []byte{0}, nil) // leaves the ASCII of UTF-16
		}
		text := kept + string(block)
		for _, found := range []string{s.Known(text), Find(text)} {
			if found != "" {
				return found, nil
			}
		}
		if err == io.EOF || err == io.ErrUnexpectedEOF {
			return "", nil
		}
		if err != nil {
			return "", err
		}
		kept = text[max(0, len(text)-overlap):]
	}
}
