// Package credential keeps passwords, keys and tokens out of what is published.
//
// Strip removes the parts of an address that can hold one, whatever they say. Find looks
// for text that has the shape of one. Both are a net and not a proof: a secret that
// looks like any other word passes.
package credential

import "strings"

// delimiters end an address that stands in a longer text.
const delimiters = " \t\r\n\"'`<>"

// redacted stands for a key in a name.
const redacted = "redacted"

// Strip returns text without the user information and the query of any address in it,
// and without the password of any connection string.
func Strip(text string) string {
	if !strings.ContainsAny(text, "@?=%") {
		return text
	}
	// Addresses come first and last: a query may hold a password, and a password an "@".
	text = eachWord(stripQuotedLogins(stripBrokenUsers(text)), stripQuery)
	return eachWord(eachWord(stripSettings(text), stripUser), stripEscaped)
}

// Name returns text as it may stand in the name of a step, an item or a file. Names are
// printed in messages, so a key in one is replaced, where in a value it would stop a release.
func Name(text string) string {
	text = Strip(text)
	done := ""
	for {
		found := search(text)
		if found.sort == "" {
			return done + text
		}
		done += text[:found.start] + redacted
		text = text[found.end:]
	}
}

// eachWord rewrites the parts of a text that lie between delimiters.
func eachWord(text string, rewrite func(string) string) string {
	var out strings.Builder
	for {
		end := strings.IndexAny(text, delimiters)
		if end < 0 {
			return out.String() + rewrite(text)
		}
		out.WriteString(rewrite(text[:end]))
		out.WriteByte(text[end])
		text = text[end+1:]
	}
}

// until returns the part of text before the first of some characters.
func until(text, chars string) string {
	if i, ok := indexAny(text, chars); ok {
		return text[:i]
	}
	return text
}

func index(text, part string) (int, bool) {
	i := strings.Index(text, part)
	return i, i >= 0
}

func indexAny(text, chars string) (int, bool) {
	i := strings.IndexAny(text, chars)
	return i, i >= 0
}

// hasPrefixFold is strings.HasPrefix in any case.
func hasPrefixFold(text, prefix string) bool {
	return len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix)
}
