package record

import (
	"maps"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/store/provenance/credential"
)

// Description is what is kept of a package's account of itself: the things that a
// repository such as WorkflowHub or Zenodo asks for.
type Description struct {
	Package  Properties
	Workflow Properties
}

// Properties holds values by the name of a schema.org property.
type Properties map[string][]Property

// Property is a text, or else a person, an organisation or a work.
type Property struct {
	Text string

	Type    string // from schema.org; empty for a text
	Address string // on the web, if it has one
	Details Properties
}

// describedBy is the allow-list. It has the properties that are kept of a package and of its
// workflow, each with the types that its values may have. The first is for an untyped value.
var describedBy = map[string][]string{
	"description":         nil,
	"version":             nil,
	"codeRepository":      nil,
	"keywords":            {"DefinedTerm"},
	"identifier":          {"WebPage", "PropertyValue"},
	"license":             {"CreativeWork"},
	"citation":            {"CreativeWork", "ScholarlyArticle"},
	"author":              {"Person", "Organization"},
	"creator":             {"Person", "Organization"},
	"funder":              {"Organization", "Person"},
	"publisher":           {"Organization", "Person"},
	"programmingLanguage": {"ComputerLanguage"},
}

// detailsOf is the allow-list for the values of those properties, by their type.
var detailsOf = map[string]map[string][]string{
	"Person":           {"name": nil, "identifier": nil, "affiliation": {"Organization"}},
	"Organization":     {"name": nil, "identifier": nil, "url": nil},
	"CreativeWork":     {"name": nil, "identifier": nil},
	"ScholarlyArticle": {"name": nil, "identifier": nil},
	"DefinedTerm":      {"name": nil},
	"PropertyValue":    {"name": nil, "propertyID": nil, "value": nil},
	"ComputerLanguage": {"name": nil, "alternateName": nil, "url": nil, "version": nil},
}

// Describe copies the allowed properties of a JSON-LD entity, without credentials.
// resolve returns the entity with an id, or nil.
func Describe(entity Object, resolve func(id string) Object) Properties {
	return describe(entity, describedBy, resolve)
}

func describe(entity Object, allowed map[string][]string, resolve func(id string) Object) Properties {
	kept := Properties{}
	for name, types := range allowed {
		for _, v := range Many(entity[name]) {
			if p, ok := property(v, types, resolve); ok {
				kept[name] = append(kept[name], p)
			}
		}
	}
	return kept
}

func property(v any, types []string, resolve func(id string) Object) (Property, bool) {
	entity, isEntity := v.(Object)
	if !isEntity || entity["@value"] != nil {
		if isEntity {
			v = entity["@value"]
		}
		text := credential.Strip(Literal(v).Text)
		return Property{Text: text}, text != ""
	}
	id := String(entity, "@id")
	address := ""
	if IsWebAddress(id) {
		address = credential.Name(id)
	}
	if resolve(id) != nil {
		entity = resolve(id)
	}
	// An entity that is a value of the run is published with its item, or not at all.
	isData := entity["exampleOfWork"] != nil || slices.Contains(Many(entity["@type"]), any("File"))
	if types == nil || isData {
		return Property{Text: address}, address != "" && entity["exampleOfWork"] == nil
	}
	p := Property{Type: types[0], Address: address}
	for _, t := range types {
		if slices.Contains(Many(entity["@type"]), any(t)) {
			p.Type = t
		}
	}
	p.Details = describe(entity, detailsOf[p.Type], resolve)
	return p, address != "" || len(p.Details) > 0
}

// IsWebAddress reports whether text starts as an HTTP or HTTPS address does.
func IsWebAddress(text string) bool {
	return strings.HasPrefix(text, "https://") || strings.HasPrefix(text, "http://")
}

// Name returns what a property's value is called.
func (p Property) Name() string {
	if names, ok := p.Details["name"]; ok {
		return names[0].Text
	}
	return p.Text
}

// Without returns the properties but for some.
func (p Properties) Without(names ...string) Properties {
	rest := maps.Clone(p)
	maps.DeleteFunc(rest, func(name string, _ []Property) bool { return slices.Contains(names, name) })
	return rest
}

// Minimal returns only what credits a package: its licence, its authors and its workflow's language.
func (d Description) Minimal() Description {
	optional := slices.DeleteFunc(slices.Collect(maps.Keys(describedBy)), func(name string) bool {
		return name == "license" || name == "author" || name == "creator" || name == "programmingLanguage"
	})
	return Description{Package: d.Package.Without(optional...), Workflow: d.Workflow.Without(optional...)}
}

// FreeText returns the descriptions and keywords, in which an author may have written anything.
func (d Description) FreeText() []string {
	var texts []string
	for _, properties := range []Properties{d.Package, d.Workflow} {
		for _, p := range slices.Concat(properties["description"], properties["keywords"]) {
			texts = append(texts, p.Name())
		}
	}
	return texts
}

// Texts returns every text and address in the properties.
func (p Properties) Texts() []string {
	var texts []string
	for _, name := range slices.Sorted(maps.Keys(p)) {
		for _, value := range p[name] {
			texts = append(texts, value.Text+value.Address)
			texts = append(texts, value.Details.Texts()...)
		}
	}
	return texts
}

// JSON returns the properties as an object, with prefix before each name. write returns
// what stands for a person, an organisation or a work, given the object of its details.
func (p Properties) JSON(prefix string, write func(p Property, details Object) any) Object {
	o := Object{}
	for _, name := range slices.Sorted(maps.Keys(p)) {
		var values []any
		for _, value := range p[name] {
			if value.Type == "" {
				values = append(values, value.Text)
			} else {
				values = append(values, write(value, value.Details.JSON(prefix, write)))
			}
		}
		o[prefix+name] = values
		if len(values) == 1 {
			o[prefix+name] = values[0]
		}
	}
	return o
}
