package credential

import (
	"net/url"
	"strings"
)

const digits = "0123456789"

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

// isPath reports whether text could be a path or an address, and is no expression.
func isPath(text string) bool {
	if strings.Contains(text, "/") {
		return !strings.Contains(text, "$(") && !strings.Contains(text, "${") // as in year=2024/part(1).csv
	}
	return !strings.ContainsAny(text, "$(){}=!|")
}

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
	if start, ok := oracleLogin(word, at); ok {
		return word[:start] + word[at:]
	}
	start := len(until(word[:at], "=:")) + 1
	if word[start-1] != '=' {
		start = 0
	}
	if rest, ok := strings.CutPrefix(word[start:], "//"); ok {
		return word[:start] + "//" + rest[userLength("", rest):]
	}
	// What is left is user:password@host with no scheme, as MySQL's drivers take it.
	user, password, _ := strings.Cut(word[start:at], ":")
	if password == "" || user == "mailto" || strings.ContainsAny(user, "/$({") || isImageDigest(word[at+1:]) ||
		strings.HasPrefix(password, "/") {
		return word
	}
	return word[:start] + word[at+1:]
}

// oracleLogin returns where user/password starts in a word that has Oracle's form, given the place of its "@".
func oracleLogin(word string, at int) (start int, ok bool) {
	const driver = "jdbc:oracle:"
	for i := range at {
		if word[i]|0x20 == 'j' && hasPrefixFold(word[i:at], driver) {
			start = i + len(driver)
			return start + strings.IndexByte(word[start:at], ':') + 1, true
		}
	}
	// With no driver it could be a path, unless a port and a service follow.
	_, port, _ := strings.Cut(until(word[at+1:], "/"), ":")
	isService := strings.HasPrefix(word[at+1:], "//") || isNumber(port) && strings.Contains(word[at:], "/")
	slash := strings.IndexByte(word[:at], '/')
	start = strings.LastIndexByte(word[:max(slash, 0)], '=') + 1
	return start, isService && slash > start && wordEnd(word, start) == slash
}

func isNumber(text string) bool { return text != "" && strings.Trim(text, digits) == "" }

// userLength returns the length of the user information, with its "@", at the start of
// what follows "://" in an address.
func userLength(scheme, rest string) int {
	authority := until(rest, "/?#;")
	at := strings.LastIndexByte(authority, '@')
	own, _, _ := strings.Cut(rest, "://") // another address may follow
	last := strings.LastIndexByte(own, '@')
	if last > at && strings.Contains(authority, ":") && !strings.HasSuffix(scheme, "file") {
		// The password may hold a character that it should have escaped. What seems to be the host then is none.
		host := authority[at+1:]
		isNamed := strings.ContainsAny(host, ".[") || strings.HasPrefix(host, "localhost")
		explained := rest[last-1] == '/' || strings.Contains(rest[len(authority):last], "=")
		if !hasValidPorts(host) || !isNamed && !explained {
			at = last
		}
	}
	if at < 0 || isImageDigest(rest[at+1:]) || isAzureContainer(scheme, rest[:at]) {
		return 0
	}
	return at + 1
}

// hasValidPorts reports whether a number follows each colon in a list of hosts.
func hasValidPorts(hosts string) bool {
	for host := range strings.SplitSeq(hosts, ",") {
		_, port, hasPort := strings.Cut(host[strings.LastIndexByte(host, ']')+1:], ":")
		if hasPort && !isNumber(port) {
			return false
		}
	}
	return true
}

// brokenUserLength is userLength for a password that holds a space or a quote, and so seems to end its address.
func brokenUserLength(rest string) int {
	const longest = 128
	line := until(rest[:min(len(rest), longest)], "\r\n")
	line, _, _ = strings.Cut(line, "://")
	word := until(line, delimiters)
	_, password, _ := strings.Cut(until(word, "/?#;"), ":")
	if password == "" || isReference(password) || strings.ContainsAny(word, "@{") ||
		hasValidPorts(strings.TrimRight(until(word, "/?#;"), ".,)]\\")) {
		return 0
	}
	at := strings.IndexByte(line, '@')
	if at < 0 {
		return 0
	}
	return at + strings.LastIndexByte(until(line[at:], delimiters+"/"), '@') + 1
}

func stripBrokenUsers(text string) string {
	var out strings.Builder
	for {
		before, rest, found := strings.Cut(text, "://")
		if !found {
			return out.String() + text
		}
		out.WriteString(before + "://")
		text = rest[brokenUserLength(rest):]
	}
}

// stripQuotedLogins removes user/"password" from Oracle's addresses, in which the quotes may hold anything.
func stripQuotedLogins(text string) string {
	var out strings.Builder
	for {
		slash := strings.Index(text, `/"`)
		if slash < 0 {
			return out.String() + text
		}
		end := slash + 1
		length, _ := quotedLength(text[end:])
		user := wordStart(text, slash)
		if user < slash && strings.HasPrefix(text[end+length:], "@") {
			out.WriteString(text[:user])
			end += length
		} else {
			out.WriteString(text[:end])
		}
		text = text[end:]
	}
}

// escapedScheme is "://" in an address that is a part of another.
const escapedScheme = "%3A%2F%2F"

// stripEscaped cuts a word at an address in percent-encoding, if that has something to strip.
func stripEscaped(word string) string {
	for i := range len(word) {
		if word[i] != '%' || !hasPrefixFold(word[i:], escapedScheme) {
			continue
		}
		plain := unescape(word[i:])
		if stripUser(stripSettings(stripQuery(plain))) != plain {
			return word[:i]
		}
		break
	}
	return word
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// isImageDigest reports whether what follows an "@" pins a container image.
func isImageDigest(text string) bool { return strings.HasPrefix(text, "sha256:") }

// isAzureContainer reports whether what stands before an "@" names a storage container and no user.
func isAzureContainer(scheme, user string) bool {
	return endsInAny(scheme, "abfs", "abfss", "wasb", "wasbs") && !strings.Contains(user, ":")
}
