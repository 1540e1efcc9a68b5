package credential

import (
	"slices"
	"strings"
)

// Find reports whether text looks as if it holds a credential. It returns what sort, in
// words that do not repeat it, or else nothing.
func Find(text string) string {
	if strings.Contains(text, "PRIVATE KEY-----") {
		return "a private key"
	}
	previous := ""
	for start := 0; start < len(text); {
		end := wordEnd(text, start)
		word := text[start:end]
		if isKey(word) {
			return "an access key or token"
		}
		if strings.HasPrefix(text[end:], "://") && hasPassword(word, text[end+len("://"):]) {
			return "an address with a password"
		}
		if introducesSecret(previous, word, text[end:]) {
			return "a password or token"
		}
		if word != "" {
			previous = word
		}
		start = end + 1
	}
	return ""
}

// FindNamed is Find for a value that has a name, such as a parameter called api_key.
func FindNamed(name, value string) string {
	if isSecret(fold(name), value) {
		return "a password or token"
	}
	return Find(value)
}

func isWordByte(c byte) bool {
	return 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' || c == '_' || c == '-'
}

func wordEnd(text string, start int) int {
	for start < len(text) && isWordByte(text[start]) {
		start++
	}
	return start
}

// keyPrefixes start the keys and tokens of well-known services, and a JSON Web Token.
var keyPrefixes = []string{
	"ghp_", "gho_", "ghs_", "ghu_", "ghr_", "github_pat_", "glpat-", "xoxb-", "xoxp-", "xoxa-",
	"sk-", "sk_live_", "rk_live_", "AIza", "hf_", "npm_", "pypi-", "dapi", "eyJhbGci", "eyJ0eXAi",
}

// isKey reports whether a word has the form of some service's key.
func isKey(word string) bool {
	const awsLength, shortest, shortestRandomPart = 20, 20, 16
	if len(word) < shortest {
		return false
	}
	if strings.HasPrefix(word, "AKIA") || strings.HasPrefix(word, "ASIA") {
		return len(word) == awsLength && looksRandom(word) // a protein may start so too, but has no digit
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
func looksRandom(value string) bool {
	isLetter := func(r rune) bool { return 'a' <= r|0x20 && r|0x20 <= 'z' }
	return len(value) >= 12 && strings.ContainsAny(value, "0123456789") && strings.ContainsFunc(value, isLetter) &&
		!strings.ContainsAny(value, " (")
}

// longestValue bounds how far past a word its value is looked for.
const longestValue = 512

// hasPassword reports whether what follows "://" starts with a password or a token.
func hasPassword(scheme, rest string) bool {
	rest = rest[:min(len(rest), longestValue)]
	if i, ok := indexAny(rest, delimiters); ok {
		rest = rest[:i]
	}
	user, password, _ := strings.Cut(strings.TrimSuffix(rest[:userLength(scheme, rest)], "@"), ":")
	return password != "" && !isReference(password) || len(user) >= 20 && looksRandom(user)
}

// introducesSecret reports whether a word names a secret, and rest gives its value. It knows
// password=x, "password": "x", PASSWORD 'x', IDENTIFIED BY 'x', --password x and Bearer x.
func introducesSecret(previous, word, rest string) bool {
	if len(word) < 2 || len(word) > 64 || rest == "" || !strings.Contains(" =:\"'", rest[:1]) {
		return false
	}
	// Most words are ruled out by their last letter, which spares folding them.
	if !strings.Contains("dtynsegrch", string(word[len(word)-1]|0x20)) {
		return false
	}
	key := fold(word)
	if key == "by" && strings.EqualFold(previous, "identified") {
		key = "password"
	}
	isScheme := key == "bearer" || key == "basic" && strings.EqualFold(previous, "authorization")
	if !isScheme && !namesPassword(key) && !namesToken(key) {
		return false
	}
	rest = rest[:min(len(rest), longestValue)]
	if rest[0] == '"' || rest[0] == '\'' {
		rest = rest[1:] // the name was in quotes
	}
	value := strings.TrimLeft(rest, " =:>")
	assigned := strings.ContainsAny(rest[:len(rest)-len(value)], "=:")
	quoted := strings.HasPrefix(value, `"`) || strings.HasPrefix(value, `'`)
	ends := delimiters + ";,&)"
	if quoted {
		ends = value[:1] + "\n"
		value = value[1:]
	}
	if i, ok := indexAny(value, ends); ok {
		value = value[:i]
	}
	if isScheme {
		return looksRandom(value)
	}
	return (assigned || quoted || strings.HasPrefix(word, "--")) && isSecret(key, value)
}

// isSecret reports whether a value under a folded name is likely to be a secret.
func isSecret(key, value string) bool {
	if isReference(value) || strings.HasPrefix(value, "/") || strings.HasPrefix(value, "-") {
		return false
	}
	if namesPassword(key) {
		harmless := []string{"true", "false", "null", "none", "string"}
		return len(value) >= 4 && !slices.Contains(harmless, strings.ToLower(value))
	}
	return namesToken(key) && looksRandom(value)
}

// isReference reports whether a value only says where a secret is, or is a mask.
func isReference(value string) bool {
	for _, start := range []string{"$(", "${", "{{", "%(", "<", "***", "os.environ", "os.getenv", "inputs."} {
		if strings.HasPrefix(value, start) {
			return true
		}
	}
	variable, ok := strings.CutPrefix(value, "$")
	return ok && strings.Trim(variable, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_") == ""
}

// fold returns a name in lower case, without the marks that part its words.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || r == '-' || r == '.' || r == ' ' {
			return -1
		}
		return r
	}, strings.ToLower(name))
}

func endsInAny(text string, ends ...string) bool {
	return slices.ContainsFunc(ends, func(end string) bool { return strings.HasSuffix(text, end) })
}

// namesPassword reports whether any value under a folded name is a secret.
func namesPassword(key string) bool {
	return key == "pwd" || endsInAny(key, "password", "passwd", "passphrase", "secretkey", "accesskey", "accountkey",
		"clientsecret", "apikey", "accesssignature", "accesstoken", "authtoken", "sessiontoken")
}

// namesToken reports whether a value under a folded name is a secret if it looks random.
func namesToken(key string) bool {
	return key == "sig" || key == "auth" || key == "pass" ||
		endsInAny(key, "token", "secret", "credential", "credentials", "privatekey", "amzsignature", "googsignature")
}
