package database

import (
	"regexp"
	"slices"
	"strings"
	"sync"
)

// token is a word of SQL, without its quotes.
type token struct {
	kind tokenKind
	text string
	// qualifier is what came before the last dot of a name such as runs.score.
	qualifier []string
}

type tokenKind uint8

const (
	nameToken    tokenKind = iota // a name or a keyword
	literalToken                  // a number or a string
	symbolToken
)

var tokenPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?s)--[^\n]*|/\*.*?\*/|"(?:[^"]|"")+"|` + "`(?:[^`\\\\]|\\\\.)+`" +
		`|'(?:[^'\\]|''|\\.)*'|[\pL_][\pL\pN_$]*|[0-9]+(?:\.[0-9]+)?(?:e-?[0-9]+)?|::|:=|\S`)
})

var wordStart = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile("^(?:[\\pL_]|[\"`].)") })

// tokenise splits SQL of either engine into tokens, and leaves out its comments.
// A literal keeps its backslashes, which the engines read differently.
func tokenise(sql string) []token {
	var tokens []token
	for _, word := range tokenPattern().FindAllString(sql, -1) {
		switch {
		case strings.HasPrefix(word, "--"), strings.HasPrefix(word, "/*"):
		case word[0] == '\'' && len(word) > 1:
			tokens = append(tokens, token{kind: literalToken, text: word[1 : len(word)-1]})
		case word[0] >= '0' && word[0] <= '9':
			tokens = append(tokens, token{kind: literalToken, text: word})
		case wordStart().MatchString(word), len(word) > 2:
			tokens = appendName(tokens, unquote(word))
		default:
			tokens = append(tokens, token{kind: symbolToken, text: word})
		}
	}
	return tokens
}

// appendName adds a name, which takes in the name and the dot before it.
func appendName(tokens []token, name string) []token {
	next := token{kind: nameToken, text: name}
	n := len(tokens)
	if n >= 2 && tokens[n-1].isSymbol(".") && tokens[n-2].kind == nameToken {
		next.qualifier = append(tokens[n-2].qualifier, tokens[n-2].text)
		tokens = tokens[:n-2]
	}
	return append(tokens, next)
}

func (t token) isSymbol(text string) bool { return t.kind == symbolToken && t.text == text }

// isWord reports whether t is a keyword or a name, in any letter case.
func (t token) isWord(text string) bool {
	return t.kind == nameToken && strings.EqualFold(t.text, text)
}

// normalise returns the tokens of a query without what a server adds or removes when it
// stores one: brackets, and casts to the types that Spell uses.
func normalise(sql string) []token {
	var kept []token
	tokens := tokenise(sql)
	for i := 0; i < len(tokens); i++ {
		t := tokens[i]
		next := tokens[min(i+1, len(tokens)-1)]
		switch {
		case t.isSymbol("("), t.isSymbol(")"), t.isSymbol(";"):
		case t.isSymbol("::") && (next.isWord("text") || next.isWord("numeric")):
			i++
		case t.isSymbol("::") && next.isWord("double"): // double precision
			i += 2
		default:
			kept = append(kept, t)
		}
	}
	return kept
}

// sameTokens compares tokens without their qualifiers.
func sameTokens(a, b []token) bool {
	return slices.EqualFunc(a, b, func(x, y token) bool { return x.kind == y.kind && x.text == y.text })
}

func hasPrefix(tokens, prefix []token) bool {
	return len(tokens) >= len(prefix) && sameTokens(tokens[:len(prefix)], prefix)
}

func mentions(tokens []token, name string) bool {
	return slices.ContainsFunc(tokens, func(t token) bool { return t.isWord(name) })
}

// alias is one "expression AS name" of a query.
type alias struct {
	name       string
	expression []token
}

func aliases(tokens []token) []alias {
	var found []alias
	for i := 1; i+1 < len(tokens); i++ {
		if !tokens[i].isWord("AS") || tokens[i+1].kind != nameToken {
			continue
		}
		start := i
		for depth := 0; start > 0; start-- {
			t := tokens[start-1]
			if depth == 0 && (t.isSymbol(",") || t.isSymbol("(") || t.isWord("SELECT")) {
				break
			}
			if t.isSymbol(")") || t.isSymbol("]") {
				depth++
			} else if t.isSymbol("(") || t.isSymbol("[") {
				depth--
			}
		}
		found = append(found, alias{name: tokens[i+1].text, expression: tokens[start:i]})
	}
	return found
}
