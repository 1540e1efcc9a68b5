// Package text turns text files, as they are saved, into UTF-8.
//
// What a file marks is believed: a byte-order mark, or the zero bytes of UTF-16.
// A code page leaves no mark, so it is never guessed.
package text

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/scrim/scrim/internal/diag"
)

// headSize is how much of a file is looked at to tell its encoding.
const headSize = 64 << 10

// NewReader returns the text of r in UTF-8, without a byte-order mark. codePage,
// if not empty, is for a file that is not marked and not UTF-8. Without it such
// bytes pass unchanged, for the caller to refuse with NotUTF8 where they matter.
func NewReader(name string, r io.Reader, codePage string) (io.Reader, error) {
	b := bufio.NewReaderSize(r, headSize)
	head, err := b.Peek(headSize)
	if err != nil && err != io.EOF {
		return nil, err
	}
	enc, mark := marked(head)
	if codePage != "" {
		given, err := Encoding(codePage)
		if err != nil {
			return nil, err
		}
		if enc == nil && !surelyUTF8(head) {
			enc = given
		}
	}
	b.Discard(mark)
	if enc == nil || enc == unicode.UTF8 {
		return b, nil
	}
	return enc.NewDecoder().Reader(b), nil
}

// Encoding finds an encoding by any of its usual names.
func Encoding(name string) (encoding.Encoding, error) {
	name = strings.ToLower(name)
	name = cmp.Or(aliases[name], name)
	if enc, err := htmlindex.Get(name); err == nil && enc != encoding.Replacement {
		return enc, nil
	}
	if enc, err := ianaindex.IANA.Encoding(name); err == nil && enc != nil {
		return enc, nil
	}
	return nil, diag.New("there is no encoding %q", name).
		Hint("give a name such as windows-1252, windows-1251, shift_jis, gbk or macintosh")
}

var aliases = map[string]string{
	"latin-1": "latin1", "macroman": "macintosh", "mac-roman": "macintosh", "cp874": "windows-874",
	"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5",
}

// marked returns the encoding that a file shows, or nil, and the length of its mark.
func marked(head []byte) (encoding.Encoding, int) {
	little := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	big := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	for _, m := range []struct {
		mark string
		enc  encoding.Encoding
	}{
		{"\xef\xbb\xbf", unicode.UTF8},
		{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"\xff\xfe", little},
		{"\xfe\xff", big},
	} {
		if bytes.HasPrefix(head, []byte(m.mark)) {
			return m.enc, len(m.mark)
		}
	}
	var zeros [2]int
	head = head[:min(len(head), 256)]
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	most := len(head)/4 + 1
	switch {
	case zeros[1] > most && zeros[0] == 0:
		return little, 0
	case zeros[0] > most && zeros[1] == 0:
		return big, 0
	}
	return nil, 0
}

// surelyUTF8 reports whether head is UTF-8 and more than ASCII, which text in a
// code page hardly ever is.
func surelyUTF8(head []byte) bool {
	if len(head) == headSize {
		head = head[:bytes.LastIndexAny(head, "\r\n")+1]
	}
	return utf8.Valid(head) && utf8.RuneCount(head) < len(head)
}

// NotUTF8 is the problem of a table that has bytes of an unknown code page.
func NotUTF8(at diag.Place) *diag.Error {
	return at.Errorf("the text is not UTF-8, and its encoding cannot be told").
		Hint("pass --encoding with its code page, such as windows-1252 " +
			"(Excel in Western Europe and the Americas), or save it as UTF-8")
}

// Decode returns a whole file, whose comments start with #, as UTF-8 with \n
// for every line end. Only its comments may be in an unmarked code page.
func Decode(name string, data []byte) ([]byte, error) {
	enc, mark := marked(data)
	data = data[mark:]
	if enc != nil && enc != unicode.UTF8 {
		var err error
		data, err = enc.NewDecoder().Bytes(data)
		if err != nil {
			return nil, diag.Place{File: name}.Errorf("the text is damaged").Hint("save it as UTF-8")
		}
	}
	if bytes.IndexByte(data, '\r') >= 0 {
		data = bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	if utf8.Valid(data) {
		return data, nil
	}
	at := diag.Place{File: name}
	for line := range bytes.Lines(data) {
		at.Line++
		if !utf8.Valid(beforeComment(line)) {
			return nil, at.Errorf("the text is not UTF-8, and its encoding cannot be told").
				Hint("save the file as UTF-8")
		}
	}
	return bytes.ToValidUTF8(data, []byte("?")), nil
}

// beforeComment cuts off what is surely a comment: nothing that may be in quotes.
func beforeComment(line []byte) []byte {
	i := bytes.IndexAny(line, `#"'`)
	if i >= 0 && line[i] == '#' && (i == 0 || line[i-1] == ' ' || line[i-1] == '\t') {
		return line[:i]
	}
	return line
}
