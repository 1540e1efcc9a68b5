package credential

import (
	"slices"
	"strings"
)

// The sorts of credential.
const (
	privateKey = "a private key"
	accessKey  = "an access key or token"
	inAddress  = "an address with a password"
	password   = "a password or token"
)

// Find reports whether text looks as if it holds a credential. It returns what sort, in
// words that do not repeat it, or else nothing.
func Find(text string) string { return search(text).sort }

// FindNamed is Find for a value that has a name, such as a parameter called api_key.
func FindNamed(name, value string) string {
	if isSecret(fold(name), value) || isSecret(fold(name[wordStart(name, len(name)):]), value) {
		return password
	}
	return Find(value)
}

// finding is a credential, with its place in a text. Its sort is empty if there is none.
type finding struct {
	sort       string
	start, end int
}

// search returns the first credential in a text. It reads whole files, so most words must cost little.
func search(text string) finding {
	for start := 0; start < len(text); {
		end := wordEnd(text, start)
		var found finding
		if end-start >= shortestKey {
			found = keyIn(text, start, end)
		}
		if found.sort == "" && end < len(text) && followsName[text[end]] && end > start {
			found = after(text, start, end)
		}
		if found.sort != "" {
			return found
		}
		start = end + 1
	}
	return finding{}
}

func byteSet(chars string) (set [256]bool) {
	for _, c := range []byte(chars) {
		set[c] = true
	}
	return set
}

var (
	wordBytes = byteSet("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_-" + digits)
	// followsName has what can stand between a word and a credential that the word announces.
	followsName = byteSet(" \t\n=:\"'\\<>%@/")
)

func isWordByte(c byte) bool { return wordBytes[c] }

func wordEnd(text string, start int) int {
	for start < len(text) && wordBytes[text[start]] {
		start++
	}
	return start
}

func wordStart(text string, end int) int {
	for end > 0 && wordBytes[text[end-1]] {
		end--
	}
	return end
}

// longestValue bounds how far from a word its value is looked for.
const longestValue = 512

// after returns the credential that the word at a place announces, if any.
func after(text string, start, end int) finding {
	word := text[start:end]
	rest := text[end:min(len(text), end+longestValue)]
	switch {
	case rest[0] == ':' && strings.HasPrefix(rest, "://"):
		length := passwordLength(word, rest[len("://"):])
		if length > 0 {
			return finding{sort: inAddress, start: end + len("://"), end: end + len("://") + length}
		}
	case rest[0] == '%':
		address := until(rest, delimiters)
		if hasPrefixFold(rest, escapedScheme) && passwordLength(word, unescape(address)[len("://"):]) > 0 {
			return finding{sort: inAddress, start: end, end: end + len(address)}
		}
	case rest[0] == '@':
		return loginBefore(text, end)
	case rest[0] == '/':
		if word == "services" && strings.HasSuffix(text[:start], "hooks.slack.com/") {
			return finding{sort: accessKey, start: end, end: end + len(until(rest, delimiters))}
		}
	case word == "PRIVATE" && (strings.HasPrefix(rest, " KEY-----") || strings.HasPrefix(rest, " KEY BLOCK-----")):
		return finding{sort: privateKey, start: start, end: len(text)}
	default:
		return valueOf(text, start, end)
	}
	return finding{}
}

// passwordLength returns the length of the user information that follows "://", if it has a password or a token.
func passwordLength(scheme, rest string) int {
	// The quality scores of a FASTQ file have "://" after capitals by chance.
	isKnown := slices.Contains([]string{"HTTP", "HTTPS", "FTP", "SFTP", "POSTGRES", "POSTGRESQL", "MYSQL"}, scheme)
	if !isKnown && (len(scheme) < 2 || scheme == strings.ToUpper(scheme)) {
		return 0
	}
	length := max(userLength(scheme, until(rest, delimiters)), brokenUserLength(rest))
	user, secret, _ := strings.Cut(strings.TrimSuffix(rest[:length], "@"), ":")
	if secret != "" && secret != redacted && !isReference(secret) || len(user) >= shortestKey && looksRandom(user) {
		return length
	}
	return 0
}

// loginBefore returns the login before an "@", in the forms of Oracle and MySQL that have no scheme.
func loginBefore(text string, at int) finding {
	from := max(0, at-longestName)
	from += strings.LastIndexAny(text[from:at], delimiters) + 1
	word := text[from:at] + until(text[at:min(len(text), at+longestName)], delimiters)
	start, ok := oracleLogin(word, at-from)
	_, secret, _ := strings.Cut(text[from+start:at], "/")
	if strings.HasPrefix(text[at:], "@tcp(") {
		start = 0
		_, secret, ok = strings.Cut(text[from:at], ":")
	}
	if ok && secret != "" && !isReference(secret) {
		return finding{sort: inAddress, start: from + start, end: at}
	}
	return finding{}
}

// keyPrefixes start the keys and tokens of well-known services, and a JSON Web Token.
var keyPrefixes = []string{
	"ghp_", "gho_", "ghs_", "ghu_", "ghr_", "github_pat_", "glpat-", "glrt-", "gldt-", "xoxb-", "xoxp-", "xoxa-",
	"xoxs-", "xapp-", "sk-", "sk_live_", "sk_test_", "rk_live_", "AIza", "GOCSPX-", "hf_", "npm_", "pypi-", "dapi",
	"dckr_pat_", "dop_v1_", "shpat_", "AGE-SECRET-KEY-", "eyJhbGci", "eyJ0eXAi", "eyJraWQi",
}

const shortestKey = 20

// keyIn returns the part of a word that has the form of some service's key, as in backup_KEY.
func keyIn(text string, start, end int) finding {
	for from := start; end-from >= shortestKey; {
		if isKey(text[from:min(end, from+longestValue)]) {
			// A JSON Web Token goes on after its dots.
			for strings.HasPrefix(text[from:], "eyJ") && end < len(text) && text[end] == '.' {
				end = wordEnd(text, end+1)
			}
			return finding{sort: accessKey, start: from, end: end}
		}
		from += len(until(text[from:end], "_-")) + 1
	}
	return finding{}
}

// isKey reports whether a word starts with some service's key.
func isKey(word string) bool {
	const awsLength, shortestRandomPart = 20, 16
	if strings.HasPrefix(word, "AKIA") || strings.HasPrefix(word, "ASIA") {
		id := until(word, "_-")
		return len(id) == awsLength && looksRandom(id) // a protein may start so too, but has no digit
	}
	if !slices.ContainsFunc(keyPrefixes, func(prefix string) bool { return strings.HasPrefix(word, prefix) }) {
		return false
	}
	// A name such as hf_model_checkpoint_2024 has no long random part.
	parts := strings.FieldsFunc(word, func(r rune) bool { return r == '_' || r == '-' })
	return slices.ContainsFunc(parts, func(part string) bool {
		return len(part) >= shortestRandomPart && looksRandom(part)
	})
}

// looksRandom reports whether a value is long enough to be a token, and mixes letters with digits.
func looksRandom(value string) bool { return len(value) >= 12 && isMixed(value) }

// isMixed reports whether a value is one word with both letters and digits.
func isMixed(value string) bool {
	isLetter := func(r rune) bool { return 'a' <= r|0x20 && r|0x20 <= 'z' }
	return strings.ContainsAny(value, digits) && strings.ContainsFunc(value, isLetter) &&
		!strings.ContainsAny(value, " (")
}
