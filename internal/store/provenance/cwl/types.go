package cwl

import (
	"maps"
	"strings"

	"github.com/scrim/scrim/internal/store/provenance/record"
)

// learnTypes notes the named types that a process defines.
func (l *loader) learnTypes(process any) {
	for _, r := range entries(record.Get(process, "requirements"), "class", "") {
		for _, t := range record.Many(r["types"]) {
			for _, t := range record.Many(t) { // an import may be a list
				name := record.String(t, "name")
				if name != "" {
					l.types[Short(name)] = record.Map(t)
				}
			}
		}
	}
}

// maxTypeDepth stops a type that holds itself.
const maxTypeDepth = 6

// plainType returns a type without shorthand, named types or long ids.
func (l *loader) plainType(t any, depth int) any {
	switch t := t.(type) {
	case string:
		if base, ok := strings.CutSuffix(t, "?"); ok {
			return []any{"null", l.plainType(base, depth)}
		}
		if base, ok := strings.CutSuffix(t, "[]"); ok {
			return record.Object{"type": "array", "items": l.plainType(base, depth)}
		}
		named := l.types[Short(t)]
		if named != nil {
			l.imports++
			if depth == maxTypeDepth || l.imports > maxImported {
				return "Any"
			}
			return l.plainType(named, depth+1)
		}
		return t
	case []any:
		union := make([]any, len(t))
		for i := range t {
			union[i] = l.plainType(t[i], depth)
		}
		return union
	case record.Object:
		return l.plainSchema(maps.Clone(t), depth)
	}
	return "null"
}

func (l *loader) plainSchema(t record.Object, depth int) record.Object {
	delete(t, "name")
	switch t["type"] {
	case "array":
		t["items"] = l.plainType(t["items"], depth)
	case "enum":
		symbols := []any{}
		for _, symbol := range record.Many(t["symbols"]) {
			text := record.String(symbol)
			if strings.Contains(text, "#") {
				symbol = Short(text)
			}
			symbols = append(symbols, symbol)
		}
		t["symbols"] = symbols
	case "record":
		fields := []any{}
		for _, f := range entries(t["fields"], "name", "type") {
			f["name"] = Short(record.String(f, "name"))
			f["type"] = l.plainType(f["type"], depth)
			fields = append(fields, f)
		}
		t["fields"] = fields
	}
	return t
}

// typeOf reads a plain type. A union of several has no Kind.
func typeOf(t any) record.Type {
	if union, ok := t.([]any); ok {
		var others []any
		for _, member := range union {
			if record.String(member) != "null" {
				others = append(others, member)
			}
		}
		var only record.Type
		if len(others) == 1 {
			only = typeOf(others[0])
		}
		only.Optional = len(others) < len(union)
		return only
	}
	switch record.String(t, "type") {
	case "array":
		members := typeOf(record.Get(t, "items"))
		members.Nested = members.List
		members.List = true
		members.Optional = false
		return members
	case "record":
		return record.Type{Kind: record.Fields}
	case "enum":
		enum := record.Type{Kind: record.Text}
		for _, symbol := range record.Many(record.Get(t, "symbols")) {
			text, ok := symbol.(string)
			if !ok {
				text = string(record.EncodeIndented(symbol, ""))
			}
			enum.Symbols = append(enum.Symbols, text)
		}
		return enum.WithoutCredentials()
	}
	switch record.String(t) {
	case "File", "stdin", "stdout", "stderr":
		return record.Type{Kind: record.File}
	case "Directory":
		return record.Type{Kind: record.Folder}
	case "string":
		return record.Type{Kind: record.Text}
	case "boolean":
		return record.Type{Kind: record.Bool}
	case "int", "long":
		return record.Type{Kind: record.Number, Whole: true, Narrow: t == "int"}
	case "float", "double":
		return record.Type{Kind: record.Number, Narrow: t == "float"}
	}
	return record.Type{}
}

// spell is the inverse of typeOf, with Any for what a Type does not hold.
func spell(t record.Type) any {
	var spelt any = "Any"
	switch {
	case t.Nested:
	case t.Symbols != nil:
		spelt = record.Object{"type": "enum", "symbols": t.Symbols}
	case t.Kind == record.File:
		spelt = "File"
	case t.Kind == record.Folder:
		spelt = "Directory"
	case t.Kind == record.Text:
		spelt = "string"
	case t.Kind == record.Bool:
		spelt = "boolean"
	case t.Whole && t.Narrow:
		spelt = "int"
	case t.Whole:
		spelt = "long"
	case t.Narrow:
		spelt = "float"
	case t.Kind == record.Number:
		spelt = "double"
	}
	if t.List {
		spelt = record.Object{"type": "array", "items": spelt}
	}
	if t.Optional {
		spelt = []any{"null", spelt}
	}
	return spelt
}
