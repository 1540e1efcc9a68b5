package spec

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table/text"
)

const (
	maxDepth   = 32        // levels of nesting
	maxAliased = 5_000_000 // nodes that aliases may stand for, in all
)

// document parses data as one YAML document, with its aliases resolved.
func (l *loader) document(data []byte) (*yaml.Node, error) {
	file := diag.Place{File: l.path}
	if len(data) > maxFile {
		return nil, file.Errorf("the workflow file is larger than %d MiB", maxFile>>20).
			Hint("move long tables into files of their own")
	}
	data, err := text.Decode(l.path, data)
	if err != nil {
		return nil, err
	}
	if countValues(data) > maxValues {
		return nil, file.Errorf("the workflow file has more than the limit of 3 million keys and values").
			Hint("move long tables into files of their own, and give a long list of values as a range or a size")
	}
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	var root *yaml.Node
	for {
		var doc yaml.Node
		err := decoder.Decode(&doc)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, l.syntaxError(err, data)
		}
		if len(doc.Content) == 0 || isNull(doc.Content[0]) {
			continue
		}
		if root != nil {
			return nil, l.at(&doc).Errorf("the file has a second YAML document").
				Hint("remove the --- line; a file holds one workflow")
		}
		root = doc.Content[0]
	}
	if root == nil {
		return nil, diag.Place{File: l.path, Line: 1}.Errorf("the workflow file is empty").
			Hint("scrim init drafts one from your runs")
	}
	r := resolver{sizes: map[*yaml.Node]int{}}
	r.resolve(root, 0)
	if r.failed != nil {
		return nil, l.at(r.failed).Errorf("%s", r.reason).
			Hint("write the values out, or move long tables into files of their own")
	}
	return root, nil
}

// resolver replaces each alias by the node that it names, within the limits.
type resolver struct {
	sizes   map[*yaml.Node]int // of the anchored nodes that are finished
	aliased int
	failed  *yaml.Node
	reason  string
}

func (r *resolver) fail(n *yaml.Node, reason string) {
	r.failed = n
	r.reason = reason
}

// resolve returns how many nodes n stands for.
func (r *resolver) resolve(n *yaml.Node, depth int) (size int) {
	if depth > maxDepth {
		r.fail(n, "the file is nested more than "+strconv.Itoa(maxDepth)+" levels deep")
	}
	size = 1 + len(n.Value)/16 // a long text counts as many values
	for i := 0; i < len(n.Content) && r.failed == nil; i++ {
		child := n.Content[i]
		if child.Kind != yaml.AliasNode {
			size += r.resolve(child, depth+1)
			continue
		}
		named, finished := r.sizes[child.Alias]
		size += named
		r.aliased += named
		n.Content[i] = child.Alias
		if !finished {
			r.fail(child, "an alias stands for something that contains it")
		} else if r.aliased > maxAliased {
			r.fail(child, "aliases stand for more than "+strconv.Itoa(maxAliased)+" values")
		}
	}
	if n.Anchor != "" {
		r.sizes[n] = size
	}
	return size
}

// syntaxError puts the library's error in Scrim's form.
func (l *loader) syntaxError(err error, data []byte) error {
	place := diag.Place{File: l.path, Line: 1}
	message := "it cannot be parsed"
	if e, ok := errors.AsType[*yaml.LoadError](err); ok {
		place.Line = max(e.Mark.Line, 1)
		message = e.Message
	}
	problem := place.Errorf("this is not valid YAML: %s", message)
	lines := strings.SplitN(string(data), "\n", place.Line+1)
	if place.Line <= len(lines) && regexp.MustCompile(`^ *\t`).MatchString(lines[place.Line-1]) {
		return problem.Hint("indent with spaces; YAML does not allow tabs")
	}
	for line := min(place.Line, len(lines)); line >= max(place.Line-1, 1); line-- {
		typed := lines[line-1]
		if strings.HasPrefix(typed, "```") {
			return problem.Hint("remove the code fence on line %d, and the one that goes with it", line)
		}
		if strings.Contains(typed, "\u00a0") {
			return problem.Hint("line %d has a no-break space, as text copied from a web page may; "+
				"type a plain space", line)
		}
	}
	return problem.Hint("check the indentation and brackets here and just above, " +
		"and put quotes around text that has a colon or starts with a sign")
}
