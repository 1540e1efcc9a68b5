package draft

import (
	"strings"
	"unicode"

	"go.yaml.in/yaml/v4"
)

// text returns a name, a path or an expression as YAML. It is quoted wherever a
// reader would take it for something other than text.
func text(s string) string { return scalar(s, "!!str") }

// cell returns a value as YAML. The workflow file reads 7 and "7" alike, so only
// what would break the syntax, or be taken for the empty cell, is quoted.
func cell(s string) string {
	switch strings.ToLower(s) {
	case "":
		return "null"
	case "null", "~":
		return text(s)
	}
	return scalar(s, "")
}

// scalar has the YAML library write one scalar on one line. It is written inside a list in
// brackets, where quoting is strictest, so the result is valid wherever it is put.
func scalar(s, tag string) string {
	node := &yaml.Node{Kind: yaml.ScalarNode, Tag: tag, Value: strings.ToValidUTF8(s, "\ufffd")}
	if s == "<<" || strings.ContainsFunc(s, breaksLine) {
		node.Style = yaml.DoubleQuotedStyle
	}
	list := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle, Content: []*yaml.Node{node}}
	written, err := yaml.Dump(list, yaml.WithV4Defaults(), yaml.WithLineWidth(-1))
	if err != nil {
		panic("draft: the YAML library refused valid text: " + err.Error())
	}
	return string(written[len("[") : len(written)-len("]\n")])
}

// breaksLine reports whether a character could end a line, or may not stand in YAML unescaped.
func breaksLine(r rune) bool {
	return unicode.IsControl(r) || r == '\u2028' || r == '\u2029' || r == '\ufeff' || r == '\ufffe' || r == '\uffff'
}

// oneLine makes text safe to follow a "#". A comment may quote a name from the user's
// source, and that must not be able to start a line of its own.
func oneLine(comment string) string {
	return strings.Map(func(r rune) rune {
		if breaksLine(r) {
			return ' '
		}
		return r
	}, comment)
}

func each(write func(string) string, values []string) []string {
	written := make([]string, len(values))
	for i, v := range values {
		written[i] = write(v)
	}
	return written
}

func brackets(written []string) string { return "[" + strings.Join(written, ", ") + "]" }
