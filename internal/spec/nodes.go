package spec

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v4"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
)

func (l *loader) at(n *yaml.Node) diag.Place { return diag.Place{File: l.path, Line: n.Line} }

// fail records a problem at n, and returns it to be given a hint.
func (l *loader) fail(n *yaml.Node, format string, args ...any) *diag.Error {
	if len(l.problems) >= maxProblems || l.messageBytes > maxFile {
		l.problems.Add(tooMany)
		return &diag.Error{}
	}
	e := l.at(n).Errorf(format, args...)
	l.messageBytes += len(e.Message)
	l.problems.Add(e)
	return e
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null" }

// oneOrMore lets a single value stand for a list of one.
func oneOrMore(n *yaml.Node) []*yaml.Node {
	switch {
	case n.Kind == yaml.SequenceNode:
		return n.Content
	case isNull(n):
		return nil
	}
	return []*yaml.Node{n}
}

type entry struct{ key, value *yaml.Node }

// entries returns a mapping's pairs, those merged in by << included.
func (l *loader) entries(n *yaml.Node, what string) []entry {
	if n.Kind != yaml.MappingNode {
		if !isNull(n) {
			l.fail(n, "%s must be a mapping", what).Hint("write key: value pairs, one to a line or in { }")
		}
		return nil
	}
	if len(n.Content)/2 > maxNames {
		l.fail(n, "%s has more than the limit of 500,000 keys", what).Hint("split the workflow")
		return nil
	}
	own := make([]entry, 0, len(n.Content)/2)
	var merged []entry
	lines := map[string]int{}
	for i := 0; i+1 < len(n.Content); i += 2 {
		key, value := n.Content[i], n.Content[i+1]
		first, twice := lines[key.Value]
		switch {
		case key.Kind != yaml.ScalarNode:
			l.fail(key, "a key of %s is not plain text", what).Hint("write name: value")
		case key.Value == "<<" && key.Style == 0:
			for _, from := range oneOrMore(value) {
				merged = append(merged, l.entries(from, "what << merges")...)
			}
		case twice:
			l.fail(key, "%s has %q twice, here and on line %d", what, key.Value, first).
				Hint("remove or rename one of them")
		default:
			lines[key.Value] = key.Line
			own = append(own, entry{key: key, value: value})
		}
	}
	for _, e := range merged {
		if _, ok := lines[e.key.Value]; !ok {
			lines[e.key.Value] = e.key.Line
			own = append(own, e)
		}
	}
	return own
}

// fields returns a mapping whose keys must be among known, or nil if n is no mapping.
func (l *loader) fields(n *yaml.Node, what string, known ...string) map[string]*yaml.Node {
	entries := l.entries(n, what)
	if n.Kind != yaml.MappingNode && !isNull(n) {
		return nil
	}
	fields := make(map[string]*yaml.Node, len(entries))
	for _, e := range entries {
		key := strings.ToLower(e.key.Value)
		switch {
		case !slices.Contains(known, key) && !isWord(key): // it may be a piece of a private function
			l.fail(e.key, "%s has an unknown key that is not a word", what).
				Hint("write key: value, with quotes around a value that has a comma")
		case !slices.Contains(known, key):
			l.fail(e.key, "%s has an unknown key %q", what, e.key.Value).Hint("%s", diag.Suggest(key, known))
		case fields[key] != nil:
			l.fail(e.key, "%s has %q twice", what, key).Hint("remove one of them")
		default:
			fields[key] = e.value
		}
	}
	return fields
}

func isWord(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return !unicode.IsLetter(r) && r != '_' && r != '-' })
}

func (l *loader) text(n *yaml.Node, what string) (string, bool) {
	if n.Kind != yaml.ScalarNode || strings.TrimSpace(n.Value) == "" {
		l.fail(n, "%s must be text", what).Hint("write one value, in quotes if it has brackets or a colon")
		return "", false
	}
	return strings.TrimSpace(n.Value), true
}

// name reads the name of an item or a step. Names are typed in lists on the
// command line and printed on terminals, hence what they may not hold.
func (l *loader) name(n *yaml.Node, what string) (string, bool) {
	name, ok := l.text(n, what)
	if len(name) > maxName {
		l.fail(n, "%s is longer than %d bytes", what, maxName).
			Hint("choose a shorter name; an item's column: can hold any header")
		return "", false
	}
	if ok && strings.ContainsFunc(name, func(r rune) bool { return r == ',' || unicode.IsControl(r) }) {
		l.fail(n, "%s, %q, has a comma or a control character", what, name).
			Hint("choose a plainer name; an item's column: can hold any header")
		return "", false
	}
	return name, ok
}

// word reads one of a few words, in any letter case, and returns its position or -1.
func (l *loader) word(n *yaml.Node, what string, words ...string) int {
	i := slices.Index(words, strings.ToLower(strings.TrimSpace(n.Value)))
	if i < 0 {
		l.fail(n, "%s must be %s", what, strings.Join(words, " or ")).Hint("write %s: %s", what, words[0])
	}
	return i
}

func (l *loader) flag(n *yaml.Node, what string) bool { return l.word(n, what, "true", "false") == 0 }

// value reads one value of a list. codes says whether the quoted numbers in that list are codes.
func (l *loader) value(n *yaml.Node, what string, codes bool) (value.Value, bool) {
	switch {
	case n.Kind != yaml.ScalarNode:
		l.fail(n, "%s must be a single value", what).Hint("put quotes around text that has brackets or a colon")
		return value.Value{}, false
	case isNull(n):
		return value.Value{}, true
	case codes && isQuoted(n):
		return value.Code(n.Value), true
	}
	return value.Parse(n.Value), true
}

func isQuoted(n *yaml.Node) bool {
	return n.Kind == yaml.ScalarNode && (n.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0 ||
		n.Style&yaml.TaggedStyle != 0 && n.ShortTag() == "!!str")
}

// needsQuotes reports whether n is a quoted text, such as "1.10", that would lose its spelling as a number.
// The quoted numbers in a list that has one are all codes. In any other list, "1" is simply 1.
func needsQuotes(n *yaml.Node) bool { return isQuoted(n) && value.Verbatim(n.Value).IsCode() }

func (l *loader) number(n *yaml.Node, what string) (float64, bool) {
	v := value.Parse(strings.ReplaceAll(n.Value, "_", ""))
	if n.Kind != yaml.ScalarNode || v.Kind() != value.Number {
		l.fail(n, "%s must be a number", what).Hint("write it like 1000 or 0.25, with at most 15 digits")
		return 0, false
	}
	return v.Float(), true
}

// count reads a whole number from 1 to value.Many. After a problem it returns 1.
func (l *loader) count(n *yaml.Node, what string) value.Count {
	f, ok := l.number(n, what)
	if !ok {
		return 1
	}
	if f < 1 || f > float64(value.Many) || f != math.Trunc(f) {
		l.fail(n, "%s must be a whole number from 1 to 10^15", what).Hint("write, say, %s: 10", what)
		return 1
	}
	return value.Count(f)
}
