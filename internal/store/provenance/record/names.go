package record

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"path"
	"strings"
	"unicode"
)

const (
	// Terms is the namespace of the few terms that Scrim adds to what it writes.
	Terms = "https://github.com/scrim/scrim/blob/main/docs/provenance.md#"
	// Certificate is the name of the certificate in a published package.
	Certificate = "scrim.certificate.json"

	digits = "0123456789"
)

// NewID returns a random UUID. It holds no time, and nothing of what it names.
func NewID() string {
	var b [16]byte
	rand.Read(b[:])
	b[6] = b[6]&0x0f | 0x40 // version 4
	b[8] = b[8]&0x3f | 0x80 // the variant of RFC 9562
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

// Label makes text fit to name a step or an item.
func Label(text string) string {
	text = strings.Map(func(r rune) rune {
		if r == ',' || unicode.IsControl(r) || r == '\u2028' || r == '\u2029' {
			return '_'
		}
		return r
	}, text)
	return cmp.Or(strings.TrimSpace(text), "_")
}

// Stem returns a file's name without its folders and its extension.
func Stem(file string) string {
	base := path.Base(file)
	return cmp.Or(strings.TrimSuffix(base, path.Ext(base)), base)
}

// Unique returns name, with a number after it if it is taken: name_2, name_3 and so on.
func Unique(name string, taken func(string) bool) string {
	free := name
	for n := 2; taken(free); n++ {
		free = fmt.Sprintf("%s_%d", name, n)
	}
	return free
}

// Unnumbered returns a name without the number that Unique, or cwltool, may have put after it.
func Unnumbered(name string) string {
	rest := strings.TrimRight(name, digits)
	if rest != name && strings.HasSuffix(rest, "_") {
		return strings.TrimSuffix(rest, "_")
	}
	return name
}

// Natural compares texts with their runs of digits as numbers, so that id9 comes before id10.
func Natural(a, b string) int {
	leadingDigits := func(s string) int { return len(s) - len(strings.TrimLeft(s, digits)) }
	for a != "" && b != "" {
		length := leadingDigits(a)
		other := leadingDigits(b)
		if length == 0 || other == 0 {
			length = 1
		} else if length != other {
			return length - other
		}
		if a[:length] != b[:length] {
			return strings.Compare(a[:length], b[:length])
		}
		a = a[length:]
		b = b[length:]
	}
	return len(a) - len(b)
}

// The lengths of digests, in hexadecimal digits.
const (
	MD5Digits    = 32
	SHA1Digits   = 40
	SHA256Digits = 64
)

// AsDigest returns text if it is exactly so many hexadecimal digits in lower case, and else nothing.
func AsDigest(text string, length int) string {
	if len(text) != length || strings.Trim(text, digits+"abcdef") != "" {
		return ""
	}
	return text
}

// HasDigest reports whether text has at least so many hexadecimal digits in a row.
func HasDigest(text string, length int) bool {
	inRow := 0
	for i := 0; i < len(text) && inRow < length; i++ {
		inRow++
		if strings.IndexByte(digits+"abcdefABCDEF", text[i]) < 0 {
			inRow = 0
		}
	}
	return inRow == length
}
