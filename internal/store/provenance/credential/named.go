package credential

import (
	"slices"
	"strings"
)

// longestName bounds the name of a setting.
const longestName = 128

// mayAnnounceSecret rules out most words by their last letters, which spares folding them.
func mayAnnounceSecret(word string) bool {
	if len(word) < 3 {
		return strings.EqualFold(word, "by")
	}
	end := word[len(word)-3:]
	switch string([]byte{end[0] | 0x20, end[1] | 0x20, end[2] | 0x20}) {
	case "ord", "swd", "pwd", "ass", "ase", "key", "ret", "ure", "ken", "sig", "uth", "ial", "als", "nid", "net",
		"rer", "sic":
		return len(word) <= longestName
	}
	return false
}

// valueOf returns the secret that the word at a place names, if any. It knows password=x, "password": "x",
// PASSWORD 'x', <password>x, option("password", "x"), IDENTIFIED BY x, --password x and Bearer x.
func valueOf(text string, start, end int) finding {
	word := text[start:end]
	if word[0] == '-' {
		found := flagValue(text, start, end)
		if found.sort != "" {
			return found
		}
	}
	if !mayAnnounceSecret(word) {
		return finding{}
	}
	before := text[max(0, start-longestName):start]
	key, bare := keyOf(before, word)
	if key == "" {
		return finding{}
	}
	rest := text[end:min(len(text), end+longestValue)]
	value, assigned := skipAssignment(before, rest)
	if len(value) > 1 && strings.Contains("bfru", value[:1]) && strings.Contains(`"'`, value[1:2]) {
		value = value[1:] // the prefix of a string in Python
	}
	value = strings.TrimPrefix(value, `\`)
	quoted := strings.HasPrefix(value, `"`) || strings.HasPrefix(value, `'`)
	ends := delimiters + ";,&)"
	if quoted {
		ends = value[:1] + "\n"
		value = value[1:]
	}
	from := end + len(rest) - len(value)
	value = strings.TrimSuffix(until(value, ends), `\`)
	if quoted && strings.HasSuffix(key, "secret") {
		key = "password" // in quotes, it is not a word of some sentence
	}
	isFlag := strings.HasPrefix(word, "--") && !strings.HasPrefix(value, "-")
	spaced := rest[0] == ' ' || rest[0] == '\n' && word == "PASSWORD" // as SQL may be laid out
	if (assigned || spaced && (quoted || bare || isFlag)) && isSecret(key, value) {
		return finding{sort: password, start: from, end: from + len(value)}
	}
	return finding{}
}

// keyOf returns the folded name of the secret that a word announces, or nothing. bare says that
// its value may follow with only a space between.
func keyOf(before, word string) (key string, bare bool) {
	switch {
	case len(word) == 2:
		if strings.EqualFold(word, "by") && strings.Contains(strings.ToLower(lastLine(before)), "identified ") {
			return "password", word == "BY" || hasPrefixFold(before[max(0, len(before)-11):], "identified ")
		}
		return "", false
	case strings.EqualFold(word, "bearer"), strings.EqualFold(word, "basic"), strings.EqualFold(word, "token"):
		if endsInAny(strings.ToLower(strings.TrimRight(before, ` :="'`)), "authorization") {
			return "password", true
		}
		if strings.EqualFold(word, "bearer") {
			return "token", true
		}
	}
	key = fold(word)
	if namesPassword(key) || namesToken(key) {
		return key, false
	}
	if !strings.HasSuffix(before, ".") {
		return "", false
	}
	// The words of a name may be parted by dots, as in fs.s3a.secret.key.
	key = fold(before[nameStart(before):] + word)
	if namesPassword(key) || namesToken(key) {
		return key, false
	}
	return "", false
}

// nameStart returns where the name with dots at the end of text starts.
func nameStart(text string) int {
	start := len(text)
	for start > 0 && (text[start-1] == '.' || isWordByte(text[start-1])) {
		start--
	}
	return start
}

func lastLine(text string) string { return text[strings.LastIndexByte(text, '\n')+1:] }

// skipAssignment returns what follows the marks after a name, and whether they give the name a value.
func skipAssignment(before, rest string) (value string, assigned bool) {
	before = before[:nameStart(before)]
	if tail, ok := strings.CutPrefix(rest, ">"); ok {
		return tail, strings.HasSuffix(before, "<")
	}
	if tail, ok := strings.CutPrefix(rest, "</name>"); ok {
		return strings.CutPrefix(strings.TrimSpace(tail), "<value>")
	}
	unescaped := strings.TrimPrefix(rest, `\`)
	if strings.HasPrefix(unescaped, `"`) || strings.HasPrefix(unescaped, `'`) { // the name was in quotes
		rest = strings.TrimPrefix(unescaped[1:], "]")
		if tail, ok := strings.CutPrefix(rest, ","); ok {
			tail = strings.TrimLeft(tail, " ")
			length, isText := quotedLength(tail)
			return tail, isText && endsInAny(before, `("`, `('`) && strings.HasPrefix(tail[length:], ")")
		}
	}
	if tail, ok := strings.CutPrefix(strings.TrimLeft(rest, " "), "<-"); ok {
		return strings.TrimLeft(tail, " "), true
	}
	if tail, ok := strings.CutPrefix(rest, "\n"); ok {
		return strings.TrimSpace(tail), false
	}
	value = strings.TrimLeft(rest, " \t=:>")
	return value, strings.ContainsAny(rest[:len(rest)-len(value)], "=:")
}

// flagValue returns the password that the flag at a place gives to curl, mysql or sshpass.
func flagValue(text string, start, end int) finding {
	flag := text[start:end]
	if !strings.HasPrefix(flag, "-p") && flag != "-u" && flag != "--user" {
		return finding{}
	}
	command := lastLine(text[max(0, start-longestValue):start])
	rest := strings.TrimLeft(text[end:], " =\"'")
	from := len(text) - len(rest)
	value := until(rest[:min(len(rest), longestValue)], delimiters)
	secret := ""
	switch {
	case flag[1] != 'p' && strings.Contains(command, "curl "):
		_, secret, _ = strings.Cut(value, ":")
	case flag == "-p" && strings.HasSuffix(command, "sshpass "):
		secret = value
	case flag[1] == 'p' && strings.Contains(command, "mysql") && (flag != "-p" || text[end] != ' '):
		value = strings.TrimLeft(until(text[start+len("-p"):min(len(text), end+longestValue)], " \t\r\n"), `"'`)
		from = start + strings.Index(text[start:], value)
		secret = value
	}
	if isSecret("password", secret) {
		return finding{sort: password, start: from, end: from + len(value)}
	}
	return finding{}
}

// isSecret reports whether a value under a folded name is likely to be a secret.
func isSecret(key, value string) bool {
	isPath := strings.HasPrefix(value, "/") && (!namesPassword(key) || strings.HasSuffix(key, "pwd"))
	switch {
	case isReference(value) || isPath:
		return false
	case namesPassword(key):
		harmless := []string{"true", "false", "null", "none", "string", redacted}
		return len(value) >= 4 && !slices.Contains(harmless, strings.ToLower(value))
	case endsInAny(key, "token", "secret") && len(value) >= 6 && isMixed(value) && !strings.Contains(value, "."):
		return true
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

// passwordNames and tokenNames end the folded names of secrets.
var (
	passwordNames = []string{
		"password", "passwd", "pwd", "dbpass", "passphrase", "secretkey", "accesskey", "accountkey", "clientsecret",
		"apisecret", "apikey", "accesssignature", "accesstoken", "authtoken", "sessiontoken", "apitoken",
		"refreshtoken", "sastoken", "securitytoken",
	}
	tokenNames = []string{
		"token", "secret", "credential", "credentials", "privatekey", "amzsignature", "googsignature", "jsessionid",
		"pvtkey", "masterkey", "encryptionkey",
	}
)

// namesPassword reports whether any value under a folded name is a secret.
func namesPassword(key string) bool {
	return endsInAny(key, passwordNames...) || strings.Contains(key, "azureaccountkey")
}

// namesToken reports whether a value under a folded name is a secret if it looks random.
func namesToken(key string) bool {
	return key == "sig" || key == "auth" || key == "pass" || endsInAny(key, tokenNames...)
}
