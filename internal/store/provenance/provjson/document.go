// Package provjson reads and writes W3C PROV in its JSON form.
package provjson

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/store/provenance/credential"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// The namespaces that mean something here.
const (
	Prov    = "http://www.w3.org/ns/prov#"
	XSD     = "http://www.w3.org/2001/XMLSchema#"
	CWLProv = "https://w3id.org/cwl/prov#"
	WFProv  = "http://purl.org/wf4ever/wfprov#"
)

// Document is the records of a PROV document, with every name in full.
type Document struct {
	// Elements has the attributes of each entity, activity and agent, by kind and IRI.
	Elements map[string]map[string]Attributes
	// Relations has the other records by kind, in the order of their ids.
	Relations map[string][]Attributes
	Names     map[string]record.Name // how each IRI was written
}

// Attributes has a record's values, by the IRI of the attribute.
type Attributes map[string][]Literal

// Literal is the value of an attribute.
type Literal struct {
	*record.Value
	IRI string // what it names, if it is taken as a name
}

// Ref returns what the first value of an attribute names.
func (a Attributes) Ref(attribute string) string {
	values := a[attribute]
	if len(values) > 0 {
		return values[0].IRI
	}
	return ""
}

// Text returns the first value of an attribute as it was written.
func (a Attributes) Text(attribute string) string {
	values := a[attribute]
	if len(values) > 0 {
		return values[0].Text
	}
	return ""
}

// Name is Text for an attribute that names a step, a port or an item.
func (a Attributes) Name(attribute string) string { return credential.Name(a.Text(attribute)) }

// Is reports whether the record has a type.
func (a Attributes) Is(iri string) bool {
	return slices.ContainsFunc(a[Prov+"type"], func(l Literal) bool { return l.IRI == iri })
}

// Entity returns an entity's attributes; none if it is only referred to.
func (d *Document) Entity(iri string) Attributes { return d.Elements["entity"][iri] }

// Activity returns an activity's attributes; none if it is only referred to.
func (d *Document) Activity(iri string) Attributes { return d.Elements["activity"][iri] }

// Index returns the relations of a kind, by what one of PROV's own attributes names.
func (d *Document) Index(kind, attribute string) map[string][]Attributes {
	index := map[string][]Attributes{}
	for _, r := range d.Relations[kind] {
		index[r.Ref(Prov+attribute)] = append(index[r.Ref(Prov+attribute)], r)
	}
	return index
}

// Parse reads the records of one or more containers, each a document or a bundle
// of the first, as one document. It does not look into bundles. Nothing is
// validated: most real documents break the published schema.
func Parse(top record.Object, containers ...record.Object) *Document {
	d := &Document{
		Elements:  map[string]map[string]Attributes{},
		Relations: map[string][]Attributes{},
		Names:     map[string]record.Name{},
	}
	for _, c := range containers {
		prefixes := record.Object{}
		maps.Copy(prefixes, record.Map(top, "prefix"))
		maps.Copy(prefixes, record.Map(c, "prefix"))
		prefixes["prov"] = Prov
		prefixes["xsd"] = XSD
		p := parser{Document: d, prefixes: prefixes, expanded: map[string]string{}}
		for kind, records := range c {
			if kind != "prefix" && kind != "bundle" {
				p.records(kind, record.Map(records))
			}
		}
	}
	return d
}

type parser struct {
	*Document
	prefixes record.Object
	expanded map[string]string
}

func (p parser) records(kind string, records record.Object) {
	element := kind == "entity" || kind == "activity" || kind == "agent"
	if element && p.Elements[kind] == nil {
		p.Elements[kind] = map[string]Attributes{}
	}
	for _, id := range slices.SortedFunc(maps.Keys(records), record.Natural) {
		for _, r := range record.Many(records[id]) {
			a := Attributes{}
			if element {
				// Several records of one element add up.
				if known, ok := p.Elements[kind][p.expand(id)]; ok {
					a = known
				}
				p.Elements[kind][p.expand(id)] = a
			} else {
				p.Relations[kind] = append(p.Relations[kind], a)
			}
			for key, values := range record.Map(r) {
				key = p.expand(key)
				for _, v := range record.Many(values) {
					a[key] = append(a[key], p.literal(v))
				}
			}
		}
	}
}

func (p parser) literal(v any) Literal {
	kind := ""
	if o, ok := v.(record.Object); ok {
		v = o["$"]
		kind = strings.TrimPrefix(p.expand(record.String(o, "type")), XSD)
	}
	l := Literal{Value: record.Literal(v)}
	if l.Kind != record.Text {
		return l
	}
	switch kind {
	case "int", "integer", "long", "short", "double", "float", "decimal":
		l.Value = record.Numeral(l.Text)
	case "boolean":
		l.Value = record.Truth(cmp.Or(map[string]string{"0": "false", "1": "true"}[l.Text], l.Text))
	default:
		l.IRI = p.expand(l.Text)
	}
	return l
}

// withoutCredentials returns a name as it may be printed and published.
func withoutCredentials(n record.Name) record.Name {
	whole := credential.Name(n.IRI())
	if whole == n.IRI() {
		return record.Name{Prefix: n.Prefix, Space: n.Space, Local: credential.Name(n.Local)}
	}
	if n.Prefix == "" {
		i := strings.LastIndexAny(whole, "#/:") + 1
		return record.Name{Space: whole[:i], Local: whole[i:]}
	}
	return record.Name{Prefix: n.Prefix, Space: credential.Name(n.Space), Local: credential.Name(n.Local)}
}

// expand returns a name in full.
func (p parser) expand(name string) string {
	if iri, ok := p.expanded[name]; ok || name == "" {
		return iri
	}
	prefix, local, qualified := strings.Cut(name, ":")
	n := record.Name{Prefix: prefix, Space: record.String(p.prefixes, prefix), Local: local}
	switch {
	case !qualified:
		n = record.Name{Space: record.String(p.prefixes, "default"), Local: name}
	case n.Space == "":
		i := strings.LastIndexAny(name, "#/:") + 1
		n = record.Name{Space: name[:i], Local: name[i:]}
	}
	iri := n.IRI()
	p.expanded[name] = iri
	if p.Names[iri].Prefix == "" {
		p.Names[iri] = withoutCredentials(n)
	}
	return iri
}
