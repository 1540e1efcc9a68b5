package provjson

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// The terms of CWLProv for files and folders, which serve in plain PROV too.
const (
	SHA1Space  = "urn:hash::sha1:"
	uuidSpace  = "urn:uuid:"
	wf4ever    = "http://purl.org/wf4ever/wf4ever#"
	researchOb = "http://purl.org/wf4ever/ro#"
)

// Entities reads the entities of a document as values.
type Entities struct {
	d        *Document
	built    record.Values
	members  map[string][]Attributes
	generals map[string][]Attributes
	derived  map[string][]Attributes
	same     map[string][]string // alternates and specialisations, both ways
}

// NewEntities returns a reader of d's entities.
func NewEntities(at diag.Place, d *Document) *Entities {
	same := map[string][]string{}
	for kind, ends := range map[string][2]string{
		"specializationOf": {"specificEntity", "generalEntity"},
		"alternateOf":      {"alternate1", "alternate2"},
	} {
		for _, s := range d.Relations[kind] {
			a := s.Ref(Prov + ends[0])
			b := s.Ref(Prov + ends[1])
			same[a] = append(same[a], b)
			same[b] = append(same[b], a)
		}
	}
	return &Entities{
		d: d, same: same, built: record.Values{At: at},
		members: d.Index("hadMember", "collection"), generals: d.Index("specializationOf", "specificEntity"),
		derived: d.Index("wasDerivedFrom", "usedEntity"),
	}
}

// Get returns the value of an entity.
func (e *Entities) Get(iri string) (*record.Value, error) {
	return e.built.Get(iri, func() (*record.Value, error) {
		a := e.d.Entity(iri)
		v := e.describe(iri, a)
		v.Item = a.Name(record.Terms + "item")
		v.Same = e.same[iri]
		return v, e.fill(v, iri, a)
	})
}

// describe reads all of an entity but its members.
func (e *Entities) describe(iri string, a Attributes) *record.Value {
	v := &record.Value{
		Kind: record.Thing,
		Name: cmp.Or(a.Text(CWLProv+"basename"), a.Text(Prov+"label")),
		URL:  a.Text(Prov + "location"),
	}
	value := a[Prov+"value"]
	// Many vocabularies have a value and a url of their own.
	for _, key := range slices.Sorted(maps.Keys(a)) {
		local := e.d.Names[key].Local
		if local == "value" && value == nil {
			value = a[key]
		} else if local == "url" {
			v.URL = cmp.Or(v.URL, a.Text(key))
		}
	}
	for _, g := range e.generals[iri] {
		if digest, ok := strings.CutPrefix(g.Ref(Prov+"generalEntity"), SHA1Space); ok {
			v.SHA1 = strings.ToLower(digest)
		}
	}
	switch {
	case a.Is(record.Terms + "Hidden"):
		v.Kind = record.Hidden
	case iri == CWLProv+"None" || a.Is(record.Terms+"Null"):
		return &record.Value{}
	case value != nil:
		v.Kind = value[0].Kind
		v.Text = value[0].Text
		v.SHA1 = ""
	case a.Is(researchOb + "Folder"):
		v.Kind = record.Folder
	case a.Is(Prov + "Dictionary"):
		v.Kind = record.Fields
	case a.Is(Prov+"Collection") || a.Is(Prov+"EmptyCollection") || e.members[iri] != nil:
		v.Kind = record.List
	case v.SHA1 != "" || a.Is(wf4ever+"File"):
		v.Kind = record.File
	case strings.HasPrefix(iri, SHA1Space):
		v.Kind = record.File
		v.SHA1 = strings.ToLower(iri[len(SHA1Space):])
	}
	n := e.d.Names[iri]
	if n.Space != SHA1Space && (n.Space != uuidSpace || v.Kind == record.Thing) {
		v.Ref = n
	}
	for _, t := range a[Prov+"type"] {
		n := e.d.Names[t.IRI]
		if n.Local != "" && !slices.Contains([]string{Prov, record.Terms, wf4ever, researchOb}, n.Space) {
			v.Types = append(v.Types, n)
		}
	}
	return v
}

// fill reads an entity's members.
func (e *Entities) fill(v *record.Value, iri string, a Attributes) error {
	pairs := slices.Clone(a[Prov+"hadDictionaryMember"])
	key := func(pair Literal) string { return e.d.Entity(pair.IRI).Text(Prov + "pairKey") }
	slices.SortStableFunc(pairs, func(x, y Literal) int { return strings.Compare(key(x), key(y)) })
	for _, pair := range slices.CompactFunc(pairs, func(x, y Literal) bool { return key(x) == key(y) }) {
		if key(pair) == "@id" { // cwltool adds this to every record
			continue
		}
		m, err := e.Get(e.d.Entity(pair.IRI).Ref(Prov + "pairEntity"))
		if err != nil {
			return err
		}
		v.Members = append(v.Members, m)
		if v.Kind == record.Folder {
			m.Name = cmp.Or(m.Name, key(pair))
		} else {
			v.Keys = append(v.Keys, key(pair))
		}
	}
	if pairs != nil {
		return nil
	}
	if v.Kind == record.Fields && e.members[iri] != nil {
		v.Kind = record.List
	}
	for _, member := range e.members[iri] {
		m, err := e.Get(member.Ref(Prov + "entity"))
		if err != nil {
			return err
		}
		v.Members = append(v.Members, m)
	}
	for _, d := range e.derived[iri] {
		if !d.Is(CWLProv + "SecondaryFile") {
			continue
		}
		m, err := e.Get(d.Ref(Prov + "generatedEntity"))
		if err != nil {
			return err
		}
		v.Members = append(v.Members, m)
	}
	return nil
}
