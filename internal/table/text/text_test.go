package text

import (
	"io"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestNewReader(t *testing.T) {
	for _, c := range []struct{ in, codePage, want string }{
		{"\xef\xbb\xbfaé", "", "aé"},
		{"\xff\xfea\x00\xe9\x00", "", "aé"},
		{"\xfe\xff\x00a\x00\xe9", "", "aé"},
		{"\xff\xfe\x00\x00a\x00\x00\x00", "", "a"},
		{"a\x00,\x00b\x00\n\x00", "", "a,b\n"},
		{"\x00a\x00,\x00b\x00\n", "", "a,b\n"},
		{"a\xe9", "", "a\xe9"},
		{"a\xe9\x80", "Windows-1252", "aé€"},
		{"\xc4\xe0", "cp1251", "Да"},
		{"\x93\xfa", "cp932", "日"},
		{"aé", "cp1252", "aé"}, // one part of several may be UTF-8 already
		{"\xff\xfea\x00", "cp1252", "a"},
	} {
		r, err := NewReader("t", strings.NewReader(c.in), c.codePage)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(r); err != nil || string(got) != c.want {
			t.Errorf("%q as %q: got %q, %v; want %q", c.in, c.codePage, got, err, c.want)
		}
	}
	if _, err := NewReader("t", strings.NewReader("a"), "klingon"); err == nil {
		t.Error("an unknown encoding was taken")
	}
}

func TestDecode(t *testing.T) {
	for in, want := range map[string]string{
		"\xef\xbb\xbfa: 1\r\nb: 2\r":  "a: 1\nb: 2\n",
		"\xff\xfea\x00\r\x00\n\x00":   "a\n",
		"# caf\xe9\na: 1 # \xe9t\xe9": "# caf?\na: 1 # ?t?",
	} {
		if got, err := Decode("w.yaml", []byte(in)); err != nil || string(got) != want {
			t.Errorf("%q: got %q, %v; want %q", in, got, err, want)
		}
	}
	for _, in := range []string{"a: 1\nb: caf\xe9", "a: 1\nb: 'x # \xe9'", "a: 1\nb: x#\xe9"} {
		if _, err := Decode("w.yaml",
			[]byte(in)); err == nil || !strings.HasPrefix(err.Error(), "w.yaml:2: the text is not UTF-8") {
			t.Errorf("%q: %v", in, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a: 1\r\n", "\xff\xfe\x00\xd8", "\x00\x00\xfe\xff\xff", "# \xe9\r"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, err := Decode("t", data); err == nil && (!utf8.Valid(got) || strings.Contains(string(got), "\r")) {
			t.Errorf("got %q", got)
		}
	})
}
