// Package cwl reads workflows in the Common Workflow Language, and writes the
// public part of one. Expressions are never evaluated.
package cwl

import (
	"errors"
	"fmt"
	"math"
	"net/url"
	"path"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store/provenance/credential"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// Files returns a document by its path, with slashes.
type Files func(name string) ([]byte, error)

// maxImported bounds the nodes that documents which import each other can unfold to.
const maxImported = 1_000_000

// document returns a file's content, with what it imports in place.
func (l *loader) document(file string) (any, error) {
	if doc, ok := l.documents[file]; ok {
		if doc == nil {
			return nil, l.at.Errorf("%s is empty, or imports itself", file)
		}
		return doc, nil
	}
	l.documents[file] = nil
	data, err := l.files(file)
	if err != nil {
		return nil, err
	}
	doc, err := record.Decode(l.at, data)
	if err != nil && yaml.Unmarshal(data, &doc) != nil {
		return nil, l.at.Errorf("%s is neither YAML nor JSON", file).Hint("check it with cwltool --validate")
	}
	doc, err = l.expand(file, doc)
	l.documents[file] = doc
	return doc, err
}

// expand returns v with only JSON's types, and with $import and $include resolved.
func (l *loader) expand(file string, v any) (any, error) {
	var err error
	switch v := v.(type) {
	case map[any]any:
		o := record.Object{}
		for key, value := range v {
			o[fmt.Sprint(key)] = value
		}
		return l.expand(file, o)
	case record.Object:
		ref := record.String(v, "$import")
		if ref != "" {
			return l.imported(file, ref)
		}
		ref = record.String(v, "$include")
		if ref != "" {
			return l.included(file, ref)
		}
		for key := range v {
			v[key], err = l.expand(file, v[key])
			if err != nil {
				return nil, err
			}
		}
	case []any:
		for i := range v {
			v[i], err = l.expand(file, v[i])
			if err != nil {
				return nil, err
			}
		}
	case float64:
		if math.IsInf(v, 0) || math.IsNaN(v) {
			return fmt.Sprint(v), nil
		}
	}
	return v, nil
}

func (l *loader) imported(file, ref string) (any, error) {
	target, _, err := l.locate(file, ref)
	if err != nil {
		return nil, err
	}
	doc, err := l.document(target)
	l.imports += size(doc)
	if err == nil && l.imports > maxImported {
		err = l.at.Errorf("the imports of %s are too large", file).Hint("pack the workflow with cwltool --pack")
	}
	return doc, err
}

func size(v any) int {
	n := 1
	switch v := v.(type) {
	case record.Object:
		for _, value := range v {
			n += size(value)
		}
	case []any:
		for _, value := range v {
			n += size(value)
		}
	}
	return n
}

func (l *loader) included(file, ref string) (any, error) {
	target, _, err := l.locate(file, ref)
	if err != nil {
		return nil, err
	}
	data, err := l.files(target)
	l.imports += len(data) / 64
	if err == nil && l.imports > maxImported {
		err = l.at.Errorf("the imports of %s are too large", file).Hint("pack the workflow with cwltool --pack")
	}
	return string(data), err
}

// ErrElsewhere is behind the error for a reference to a URL or an absolute path.
var ErrElsewhere = errors.New("a part of the workflow is elsewhere")

// locate resolves a reference into a file and the id of a process in it.
func (l *loader) locate(file, ref string) (target, id string, err error) {
	target, id, _ = strings.Cut(ref, "#")
	switch {
	case target == "":
		return file, id, nil
	case strings.Contains(target, "://") || path.IsAbs(target):
		e := l.at.Errorf("%s refers to a URL or an absolute path, and Scrim fetches nothing", file).
			Hint("pack the workflow with cwltool --pack, and give the result")
		return "", "", elsewhere{problem: e}
	}
	return path.Join(path.Dir(file), unescape(target)), id, nil
}

type elsewhere struct{ problem *diag.Error }

func (e elsewhere) Error() string   { return e.problem.Error() }
func (e elsewhere) Unwrap() []error { return []error{e.problem, ErrElsewhere} }

func unescape(s string) string {
	if plain, err := url.PathUnescape(s); err == nil {
		return plain
	}
	return s
}

// Short returns the last part of an id, by which the user knows a step or a port.
func Short(id string) string {
	fragment := id[strings.LastIndexByte(id, '#')+1:]
	if strings.ContainsAny(fragment, "=@?") {
		fragment = credential.Name(id) // while it can still be seen to be an address
	}
	return credential.Name(unescape(fragment[strings.LastIndexAny(fragment, "#/")+1:]))
}

// Escape returns a name as a part of an id. Short undoes it.
func Escape(name string) string {
	return strings.ReplaceAll(url.QueryEscape(name), "+", "%20")
}
