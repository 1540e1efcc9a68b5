package provjson

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/store/provenance/record"
)

// Builder puts together the records of one document or bundle.
type Builder struct {
	records   record.Object
	prefixes  record.Object
	relations int
	written   map[*record.Value]string
	named     map[string]bool
}

// NewBuilder returns a builder with no records.
func NewBuilder() *Builder {
	return &Builder{
		records:  record.Object{},
		prefixes: record.Object{},
		written:  map[*record.Value]string{},
		named:    map[string]bool{},
	}
}

// Object returns what has been built.
func (b *Builder) Object() record.Object {
	b.records["prefix"] = b.prefixes
	return b.records
}

// usual has the prefixes that CWLProv and Scrim give to their namespaces.
var usual = map[string]string{
	record.Terms: "scrim", uuidSpace: "id", SHA1Space: "data", CWLProv: "cwlprov", wf4ever: "wf4ever", researchOb: "ro",
}

// isPlainPrefix reports whether a prefix is a letter followed by letters, digits and underscores.
func isPlainPrefix(prefix string) bool {
	const letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	return strings.IndexAny(prefix, letters) == 0 && strings.Trim(prefix, letters+"0123456789_") == ""
}

// Name returns a name as it is written, and declares its prefix.
func (b *Builder) Name(n record.Name) string {
	if n.Space == Prov {
		return "prov:" + n.Local
	}
	if n.Space == "" || n.Space == "_:" || strings.HasPrefix(n.Space, "file:") {
		n.Space = record.Terms + "local/"
	}
	prefix := usual[n.Space]
	if prefix == "" {
		if !isPlainPrefix(n.Prefix) {
			n.Prefix = "ns"
		}
		prefix = record.Unique(n.Prefix, func(p string) bool {
			for _, reserved := range usual {
				if p == reserved {
					return true
				}
			}
			return p == "prov" || p == "xsd" || p == "default" || b.prefixes[p] != nil && b.prefixes[p] != n.Space
		})
	}
	b.prefixes[prefix] = n.Space
	return prefix + ":" + n.Local
}

// Term returns a name in a namespace that has a usual prefix.
func (b *Builder) Term(space, local string) string {
	return b.Name(record.Name{Space: space, Local: local})
}

// UUID returns the name of a UUID.
func (b *Builder) UUID(id string) string { return b.Term(uuidSpace, id) }

// QName returns a name as the value of an attribute.
func QName(name string) record.Object {
	return record.Object{"$": name, "type": "prov:QUALIFIED_NAME"}
}

// Element adds an entity, an activity or an agent, with types.
func (b *Builder) Element(kind, id string, attributes record.Object, types ...string) {
	var list []any
	for _, t := range types {
		list = append(list, QName(t))
	}
	if len(list) == 1 {
		attributes["prov:type"] = list[0]
	} else if list != nil {
		attributes["prov:type"] = list
	}
	if b.records[kind] == nil {
		b.records[kind] = record.Object{}
	}
	b.records[kind].(record.Object)[id] = attributes
}

// Relate adds a relation.
func (b *Builder) Relate(kind string, attributes record.Object) {
	b.relations++
	b.Element(kind, fmt.Sprint("_:r", b.relations), attributes)
}

// Entity adds a redacted value with its members, once, and returns its id. It
// has the given types besides its own.
func (b *Builder) Entity(v *record.Value, also ...string) string {
	if id, ok := b.written[v]; ok {
		return id
	}
	id := b.UUID(v.ID)
	if v.Ref.Local != "" {
		own := b.Name(v.Ref)
		if b.named[own] {
			b.Relate("specializationOf", record.Object{"prov:specificEntity": id, "prov:generalEntity": own})
		} else {
			id = own
			b.named[own] = true
		}
	}
	b.written[v] = id
	a := record.Object{b.Term(record.Terms, "item"): v.Item}
	types := append(b.describe(v, id, a), also...)
	for _, t := range v.Types {
		name := b.Name(t)
		if !slices.Contains(types, name) {
			types = append(types, name)
		}
	}
	if v.URL != "" {
		a["prov:location"] = v.URL
	}
	b.members(v, id, a, also)
	b.Element("entity", id, a, types...)
	return id
}

// describe sets the attributes of a value's kind, and returns the kind's types.
func (b *Builder) describe(v *record.Value, id string, a record.Object) []string {
	if v.Kind == record.File || v.Kind == record.Folder {
		if v.Name != "" {
			a[b.Term(CWLProv, "basename")] = v.Name
		}
	} else if v.Name != "" {
		a["prov:label"] = v.Name
	}
	switch v.Kind {
	case record.Hidden:
		return []string{b.Term(record.Terms, "Hidden")}
	case record.Null:
		return []string{b.Term(record.Terms, "Null")}
	case record.Text, record.Bool:
		a["prov:value"] = v.JSON()
	case record.Number:
		kind := "xsd:integer"
		if strings.ContainsAny(v.Text, ".eE") {
			kind = "xsd:double"
		}
		a["prov:value"] = record.Object{"$": v.Text, "type": kind}
	case record.File:
		if v.Name != "" {
			a["cwlprov:nameroot"] = strings.TrimSuffix(v.Name, path.Ext(v.Name))
			a["cwlprov:nameext"] = path.Ext(v.Name)
		}
		if v.SHA1 != "" {
			b.Element("entity", b.Term(SHA1Space, v.SHA1), record.Object{})
			b.Relate("specializationOf", record.Object{
				"prov:specificEntity": id,
				"prov:generalEntity":  "data:" + v.SHA1,
			})
		}
		return []string{b.Term(wf4ever, "File")}
	case record.Folder:
		return []string{b.Term(researchOb, "Folder"), "prov:Collection", "prov:Dictionary"}
	case record.Fields:
		return []string{"prov:Collection", "prov:Dictionary"}
	case record.List:
		return []string{"prov:Collection"}
	}
	return nil
}

func (b *Builder) members(v *record.Value, id string, a record.Object, also []string) {
	var pairs []any
	for i, m := range v.Members {
		member := b.Entity(m, also...)
		if v.Kind == record.File {
			b.Relate("wasDerivedFrom", record.Object{
				"prov:generatedEntity": member,
				"prov:usedEntity":      id,
				"prov:type":            QName(b.Term(CWLProv, "SecondaryFile")),
			})
			continue
		}
		b.Relate("hadMember", record.Object{"prov:collection": id, "prov:entity": member})
		if v.Kind == record.Folder || v.Kind == record.Fields {
			key := m.Name
			pair := b.UUID(record.NewID())
			if v.Kind == record.Fields {
				key = v.Keys[i]
			}
			b.Element("entity", pair, record.Object{
				"prov:pairKey":    key,
				"prov:pairEntity": QName(member),
			}, "prov:KeyEntityPair")
			pairs = append(pairs, QName(pair))
		}
	}
	if pairs != nil {
		a["prov:hadDictionaryMember"] = pairs
	}
}
