// Package credential keeps passwords, keys and tokens out of what is published.
//
// Strip removes the parts of an address that can hold one, whatever they say. Find looks
// for text that has the shape of one. Both are a net and not a proof: a secret that
// looks like any other word passes.
package credential

import "strings"

// delimiters end an address that stands in a longer text.
const delimiters = " \t\r\n\"'`<>"

// Strip returns text without the user information and the query of any address in it,
// and without the password of any connection string.
func Strip(text string) string {
	if !strings.ContainsAny(text, "@?=") {
		return text
	}
	// Addresses come first and last: a query may hold a password, and a password an "@".
	return eachWord(stripSettings(eachWord(text, stripQuery)), stripUser)
}

// Name returns text as it may stand in the name of a step, an item or a file. Names are
// printed in messages, so a key in one is replaced, where in a value it would stop a release.
func Name(text string) string {
	text = Strip(text)
	for start := 0; start < len(text); {
		end := wordEnd(text, start)
		if isKey(text[start:end]) {
			return text[:start] + "redacted" + Name(text[end:])
		}
		start = end + 1
	}
	return text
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

// stripQuery cuts a word at the query of an address, or at a fragment that has parameters.
func stripQuery(word string) string {
	scheme := strings.Index(word, "://")
	if scheme < 0 {
		path, query, _ := strings.Cut(word, "?")
		key, value, isParameter := strings.Cut(query, "=")
		if isParameter && isPath(path) && key != "" && isPath(key) && !strings.HasPrefix(value, "=") {
			return path
		}
		return word
	}
	// A password may hold "?" or "#", so the search starts after the user information.
	host := scheme + len("://") + userLength(word[:scheme], word[scheme+len("://"):])
	if i, ok := index(word[host:], "?"); ok {
		word = word[:host+i]
	}
	if i, ok := index(word[host:], "#"); ok && strings.Contains(word[host+i:], "=") {
		word = word[:host+i]
	}
	return word
}

func index(text, part string) (int, bool) {
	i := strings.Index(text, part)
	return i, i >= 0
}

// isPath reports whether text could be a path or an address, and is no expression.
func isPath(text string) bool { return !strings.ContainsAny(text, "$(){}=!|") }

// stripUser removes the user information of each address in a word.
func stripUser(word string) string {
	if !strings.Contains(word, "@") {
		return word
	}
	if scheme, rest, ok := strings.Cut(word, "://"); ok {
		rest = rest[userLength(scheme, rest):]
		if strings.Contains(rest, "://") {
			rest = stripUser(rest)
		}
		return scheme + "://" + rest
	}
	at := strings.LastIndexByte(word, '@')
	for _, driver := range []string{"jdbc:oracle:thin:", "jdbc:oracle:oci:"} {
		if i, ok := index(word[:at], driver); ok {
			return word[:i+len(driver)] + word[at:]
		}
	}
	// What is left is user:password@host with no scheme, as MySQL's drivers take it.
	start := strings.IndexByte(word[:at], '=') + 1
	user, password, _ := strings.Cut(word[start:at], ":")
	if password == "" || user == "mailto" || strings.ContainsAny(user, "/$({") || isImageDigest(word[at+1:]) ||
		strings.HasPrefix(password, "/") {
		return word
	}
	return word[:start] + word[at+1:]
}

// userLength returns the length of the user information, with its "@", at the start of
// what follows "://" in an address.
func userLength(scheme, rest string) int {
	authority := rest
	if i, ok := indexAny(rest, "/?#;"); ok {
		authority = rest[:i]
	}
	at := strings.LastIndexByte(authority, '@')
	_, port, hasColon := strings.Cut(authority[strings.LastIndexByte(authority, ']')+1:], ":")
	isPort := strings.Trim(port, "0123456789") == "" || strings.Contains(port, ",")
	if at < 0 && hasColon && !isPort {
		at = strings.LastIndexByte(rest, '@') // the password holds a character that it should have escaped
	}
	if at < 0 || isImageDigest(rest[at+1:]) || isAzureContainer(scheme, rest[:at]) {
		return 0
	}
	return at + 1
}

// isImageDigest reports whether what follows an "@" pins a container image.
func isImageDigest(text string) bool { return strings.HasPrefix(text, "sha256:") }

// isAzureContainer reports whether what stands before an "@" names a storage container and no user.
func isAzureContainer(scheme, user string) bool {
	scheme = strings.TrimSuffix(scheme, "s")
	return (strings.HasSuffix(scheme, "abf") || strings.HasSuffix(scheme, "abfs") ||
		strings.HasSuffix(scheme, "wasb")) &&
		!strings.Contains(user, ":")
}

// stripSettings removes each setting of a connection string that holds a secret or a user's name.
func stripSettings(text string) string {
	for at := 0; at < len(text); at++ {
		if text[at] != '=' {
			continue
		}
		start := at
		for start > 0 && isWordByte(text[start-1]) {
			start--
		}
		key := fold(text[start:at])
		if key == "id" && strings.HasSuffix(strings.ToLower(text[:start]), "user ") {
			start -= len("user ")
			key = "userid"
		}
		before := strings.TrimRight(text[:start], " ")
		inList := strings.HasSuffix(before, ";")
		isUser := inList && (key == "user" || key == "username" || key == "uid" || key == "userid")
		end := settingEnd(text, at+1, inList)
		value := strings.Trim(text[at+1:end], `"'`)
		if !isUser && !isSecretSetting(key, value, inList) {
			continue
		}
		if inList {
			start = len(before) - 1
		} else if end < len(text) && (text[end] == ';' || text[end] == ' ') {
			end++
		}
		text = text[:start] + text[end:]
		at = start - 1
	}
	return text
}

// isSecretSetting reports whether a connection string's setting holds a secret.
func isSecretSetting(key, value string, inList bool) bool {
	if value == "" || value[0] == '=' || isReference(value) {
		return false
	}
	if key == "pwd" && !inList && value[0] == '/' {
		return false // a working directory
	}
	return namesPassword(key) || inList && namesToken(key)
}

// settingEnd returns the end of the value that starts at from. In a list with semicolons it may hold spaces.
func settingEnd(text string, from int, inList bool) int {
	rest := text[from:]
	for _, pair := range []string{`{}`, `""`, `''`} {
		if strings.HasPrefix(rest, pair[:1]) {
			if i, ok := index(rest[1:], pair[1:]); ok {
				return from + i + 2
			}
		}
	}
	ends := ";" + delimiters
	if inList {
		ends = ";\r\n\"'"
	}
	if i, ok := indexAny(rest, ends); ok {
		return from + i
	}
	return len(text)
}

func indexAny(text, chars string) (int, bool) {
	i := strings.IndexAny(text, chars)
	return i, i >= 0
}
