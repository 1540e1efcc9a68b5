// Package crate reads and writes Workflow Run RO-Crates.
package crate

import (
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/store/provenance/record"
)

// entity is a member of a crate's @graph. Any of its properties may be one value or a list.
type entity record.Object

func (e entity) id() string { return record.String(record.Object(e), "@id") }

// ids returns what a property names, by reference or as text.
func (e entity) ids(property string) []string {
	var ids []string
	for _, v := range record.Many(e[property]) {
		id := record.String(v, "@id") + record.String(v)
		if id != "" {
			ids = append(ids, id)
		}
	}
	return ids
}

// text returns a property's first reference or text.
func (e entity) text(property string) string {
	ids := e.ids(property)
	if ids != nil {
		return ids[0]
	}
	return ""
}

// setText sets a property, unless text is empty.
func (e entity) setText(property, text string) {
	if text != "" {
		e[property] = text
	}
}

func (e entity) is(types ...string) bool {
	return slices.ContainsFunc(e.ids("@type"), func(t string) bool { return slices.Contains(types, t) })
}

// marked reports whether Scrim gave the entity one of its own types.
func (e entity) marked(term string) bool {
	return slices.Contains(e.ids("additionalType"), record.Terms+term)
}

func (e entity) flag(property string) (value, set bool) {
	v := record.Truth(record.Literal(e[property]).Text)
	return v.Text == "true", v.Kind == record.Bool
}

// paramType reads the type of a FormalParameter.
func (e entity) paramType() record.Type {
	var t record.Type
	types := e.ids("additionalType")
	if len(types) == 1 {
		name := types[0][strings.LastIndexByte(types[0], '/')+1:]
		t.Kind = kinds[name]
		t.Whole = name == "Integer"
	}
	required, set := e.flag("valueRequired")
	t.Optional = set && !required
	t.List, _ = e.flag("multipleValues")
	// An enum is given as a pattern such as A|B.
	pattern := e.text("valuePattern")
	if pattern != "" && !strings.ContainsAny(pattern, `\.+*?()[]{}^$`) {
		t.Symbols = strings.Split(pattern, "|")
	}
	return t.WithoutCredentials()
}

// kinds has the kind of value that each additionalType of a FormalParameter stands for.
var kinds = map[string]record.Kind{
	"File":          record.File,
	"Collection":    record.File,
	"Dataset":       record.Folder,
	"PropertyValue": record.Fields,
	"Text":          record.Text,
	"Boolean":       record.Bool,
	"Integer":       record.Number,
	"Float":         record.Number,
	"Number":        record.Number,
}
