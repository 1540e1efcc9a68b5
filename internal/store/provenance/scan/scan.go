// Package scan searches what is about to be published for what is hidden.
//
// It is a last line of defence. What keeps hidden values out is that the output
// is built from an allow-list; the scan catches copies that came in with a
// visible value, and mistakes.
package scan

import (
	"bytes"
	"encoding/binary"
	"io"
)

// Shortest is the length from which a text or a file is searched for. Shorter
// ones turn up by chance.
const Shortest = 16

const (
	anchorSize = 8       // the bytes of a pattern that are looked up at every position
	maxPattern = 4096    // a longer secret is known by samples
	sampleSize = 256     // of such a secret,
	samples    = 16      // spread from its first byte to its last
	filterBits = 22      // the filter has 2^22 bits, which stay in the cache
	bufferSize = 1 << 18 // read at a time
)

// Scanner holds the secrets, each as one or more patterns. A secret is found in
// a stream that has all its patterns, so a copy is never missed.
type Scanner struct {
	filter   []uint64
	anchors  map[uint64][]*pattern
	patterns map[string]*pattern
	pass     int // numbers the streams
	buffer   []byte
}

type secret struct {
	what           string
	patterns, seen int
	pass           int // in which seen was counted
}

type pattern struct {
	text    []byte
	offset  int // of its anchor
	secrets []*secret
	pass    int // in which it was last seen
}

// New returns a scanner with no secrets.
func New() *Scanner {
	return &Scanner{
		filter:   make([]uint64, 1<<filterBits/64),
		anchors:  map[uint64][]*pattern{},
		patterns: map[string]*pattern{},
	}
}

// Add adds a secret, unless it is shorter than Shortest. A hit returns what.
func (s *Scanner) Add(what string, text []byte) {
	sampler := s.Sampler(what, int64(len(text)))
	sampler.Write(text)
	sampler.Close()
}

// Sampler adds a secret that is written to it, and holds only a few KiB of it.
type Sampler struct {
	s             *Scanner
	what          string
	size, written int64
	parts         [][]byte
}

// Sampler starts a secret of a known size.
func (s *Scanner) Sampler(what string, size int64) *Sampler {
	return &Sampler{s: s, what: what, size: size, parts: make([][]byte, samples)}
}

func (m *Sampler) Write(p []byte) (int, error) {
	for i := range m.parts {
		from := int64(0)
		to := m.size
		if m.size > maxPattern {
			from = (m.size - sampleSize) * int64(i) / (samples - 1)
			to = from + sampleSize
		} else if i > 0 {
			break
		}
		from = max(from-m.written, 0)
		to = min(to-m.written, int64(len(p)))
		if from < to {
			m.parts[i] = append(m.parts[i], p[from:to]...)
		}
	}
	m.written += int64(len(p))
	return len(p), nil
}

// Close adds the secret to the scanner.
func (m *Sampler) Close() {
	known := m.s.patterns[string(m.parts[0])]
	if known != nil && m.parts[1] == nil && known.secrets[0].patterns == 1 {
		return
	}
	hidden := &secret{what: m.what}
	for _, text := range m.parts {
		if len(text) < Shortest {
			continue
		}
		p := m.s.pattern(text)
		if len(p.secrets) == 0 || p.secrets[len(p.secrets)-1] != hidden {
			p.secrets = append(p.secrets, hidden)
			hidden.patterns++
		}
	}
}

// pattern returns the pattern of a text. Its anchor is a varied part of it that
// few others have, so that common headers and padding do not slow the search.
func (s *Scanner) pattern(text []byte) *pattern {
	if p, ok := s.patterns[string(text)]; ok {
		return p
	}
	p := &pattern{text: text}
	best := -1
	for offset := len(text) - anchorSize; offset >= 0 && best != 0; offset-- {
		window := text[offset : offset+anchorSize]
		cost := len(s.anchors[binary.LittleEndian.Uint64(window)])
		if bytes.Count(window, window[:1]) > 2 {
			cost += 2
		}
		if best < 0 || cost < best {
			p.offset = offset
			best = cost
		}
	}
	anchor := binary.LittleEndian.Uint64(text[p.offset:])
	s.filter[slot(anchor)/64] |= 1 << (slot(anchor) % 64)
	s.anchors[anchor] = append(s.anchors[anchor], p)
	s.patterns[string(text)] = p
	return p
}

func slot(anchor uint64) uint64 { return anchor * 0x9e3779b97f4a7c15 >> (64 - filterBits) }

// Text returns a secret that text holds, or nothing.
func (s *Scanner) Text(text string) string {
	s.pass++
	return s.search([]byte(text))
}

// stream returns a secret that r holds, or nothing.
func (s *Scanner) stream(r io.Reader) (string, error) {
	if s.buffer == nil {
		s.buffer = make([]byte, maxPattern+bufferSize)
	}
	s.pass++
	for kept := 0; ; {
		n, err := io.ReadFull(r, s.buffer[kept:])
		what := s.search(s.buffer[:kept+n])
		if what != "" {
			return what, nil
		}
		if err == io.EOF || err == io.ErrUnexpectedEOF {
			return "", nil
		}
		if err != nil {
			return "", err
		}
		kept = copy(s.buffer, s.buffer[len(s.buffer)-maxPattern:])
	}
}

func (s *Scanner) search(data []byte) string {
	filter := (*[1 << filterBits / 64]uint64)(s.filter)
	var spent uint64 // an anchor whose patterns have all been seen, as in a long run of zeros
	anySpent := false
	for i := 0; i+anchorSize <= len(data); i++ {
		anchor := binary.LittleEndian.Uint64(data[i:])
		bit := slot(anchor)
		if filter[bit/64]&(1<<(bit%64)) == 0 || anySpent && anchor == spent {
			continue
		}
		left := false
		for _, p := range s.anchors[anchor] {
			if p.pass == s.pass {
				continue
			}
			if i < p.offset || !bytes.HasPrefix(data[i-p.offset:], p.text) {
				left = true
				continue
			}
			what := s.found(p)
			if what != "" {
				return what
			}
		}
		if !left {
			spent = anchor
			anySpent = true
		}
	}
	return ""
}

func (s *Scanner) found(p *pattern) string {
	p.pass = s.pass
	for _, hidden := range p.secrets {
		if hidden.pass != s.pass {
			hidden.pass = s.pass
			hidden.seen = 0
		}
		hidden.seen++
		if hidden.seen == hidden.patterns {
			return hidden.what
		}
	}
	return ""
}
