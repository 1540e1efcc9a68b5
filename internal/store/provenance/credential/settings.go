package credential

import "strings"

// stripSettings removes each setting of a connection string that holds a secret or a user's name.
func stripSettings(text string) string {
	for at := 0; at < len(text); at++ {
		if text[at] != '=' {
			continue
		}
		if start, end, ok := secretSetting(text, at); ok {
			text = text[:start] + text[end:]
			at = start - 1
		}
	}
	return text
}

// secretSetting returns the part of text to remove, if the "=" at a place is that of a secret or a user's name.
func secretSetting(text string, at int) (start, end int, ok bool) {
	nameEnd := len(strings.TrimRight(text[:at], " "))
	start = wordStart(text, nameEnd)
	key := fold(text[start:nameEnd])
	if key == "id" && hasPrefixFold(text[max(0, start-len("user ")):], "user ") && start >= len("user ") {
		start -= len("user ")
		key = "userid"
	}
	isUser := key == "user" || key == "username" || key == "uid" || key == "userid"
	before := strings.TrimRight(text[:start], " ")
	inList := strings.HasSuffix(before, ";")
	isShortName := inList && (key == "pw" || key == "key") && nameEnd == at
	if !isUser && !isShortName && !namesPassword(key) && !namesToken(key) {
		return 0, 0, false
	}
	startsList := !inList && isSetting(text[settingEnd(text, at+1, true):]) &&
		!strings.Contains(strings.TrimRight(text[at+1:settingEnd(text, at+1, true)], "="), "=")
	inQuery := start > 0 && strings.Contains("?&#", text[start-1:start])
	from := at + 1
	if inList || startsList {
		from = len(text) - len(strings.TrimLeft(text[from:], " "))
	} else if nameEnd < at {
		return 0, 0, false // an assignment in some code, which is left to Find
	}
	end = settingEnd(text, from, inList || startsList)
	value := strings.Trim(text[from:end], `"'`)
	switch {
	case value == "" || value[0] == '=' || isReference(value):
		return 0, 0, false
	case inList:
		return len(before) - 1, end, true
	case inQuery && !isUser:
		return start - 1, end, true
	case !startsList && !namesPassword(key), strings.HasSuffix(key, "pwd") && value[0] == '/' && !startsList:
		return 0, 0, false // the second is a working directory
	case end < len(text) && (text[end] == ';' || text[end] == ' '):
		end++
	}
	return start, end, true
}

// isSetting reports whether text starts with a semicolon and one more setting of a list.
func isSetting(text string) bool {
	rest, ok := strings.CutPrefix(text, ";")
	name, _, assigned := strings.Cut(rest[:min(len(rest), longestName)], "=")
	name = strings.ReplaceAll(name, " ", "")
	return ok && assigned && name != "" && wordEnd(name, 0) == len(name)
}

// settingEnd returns the end of the value that starts at from. In a list with semicolons it may hold spaces.
func settingEnd(text string, from int, inList bool) int {
	if length, ok := quotedLength(text[from:]); ok {
		return from + length
	}
	ends := "; \t\r\n"
	if inList {
		ends = ";\r\n"
	}
	for i := from; i < len(text); i++ {
		// A quote ends the text that the connection string stands in, unless the password goes on after it.
		goesOn := i+1 < len(text) && isWordByte(text[i+1])
		if strings.IndexByte(ends, text[i]) >= 0 || strings.IndexByte("\"'`<", text[i]) >= 0 && !goesOn {
			return i
		}
	}
	return len(text)
}

// quotedLength returns the length of the value in quotes or braces at the start of text.
// Within it, the closing mark may be doubled or have a backslash before it.
func quotedLength(text string) (length int, ok bool) {
	if text == "" || strings.IndexByte(`{"'`, text[0]) < 0 {
		return 0, false
	}
	closing := text[0]
	if closing == '{' {
		closing = '}'
	}
	for i := 1; i < len(text); i++ {
		if text[i] != closing {
			continue
		}
		length = i + 1
		if i+1 < len(text) && text[i+1] == closing {
			i++
		} else if text[i-1] != '\\' {
			break
		}
	}
	return length, length > 0
}
