package crate

import (
	"maps"
	"slices"

	"github.com/scrim/scrim/internal/store/provenance/record"
)

// describe reads what the crate says of itself and of its workflow.
func (r *reader) describe(root entity) record.Description {
	resolve := func(id string) record.Object { return r.entities[id] }
	// Whoever ran the workflow is an author of its record.
	people := slices.Concat(record.Many(root["author"]), record.Many(root["creator"]))
	for _, e := range r.order {
		if e.is("OrganizeAction") {
			people = append(people, record.Many(e["agent"])...)
		}
	}
	var authors []any
	seen := map[string]bool{}
	for _, person := range people {
		if id, ok := record.Get(person, "@id").(string); ok && r.entities[id].is("SoftwareApplication") {
			continue
		}
		key := string(record.Encode(person))
		if !seen[key] {
			seen[key] = true
			authors = append(authors, person)
		}
	}
	whole := maps.Clone(root)
	whole["author"] = authors
	return record.Description{
		Package:  record.Describe(whole, resolve).Without("creator", "programmingLanguage"),
		Workflow: record.Describe(r.main, resolve),
	}
}

// described returns properties as those of an entity, and writes the entities that they refer to.
func (w *writer) described(properties record.Properties) entity {
	return properties.JSON("", func(p record.Property, details record.Object) any {
		if p.Address != "" && details["name"] == nil {
			details["name"] = p.Address
		}
		// An organisation with no address may be both a funder and an affiliation.
		key := p.Address
		if key == "" {
			key = p.Type + string(record.Encode(details))
		}
		if w.contextual[key] == nil {
			id := p.Address
			if id == "" {
				id = fresh()
			}
			w.contextual[key] = w.emit(id, p.Type, details)
		}
		return w.contextual[key]
	})
}

// language returns the workflow's own language, or CWL if the record does not give one.
func (w *writer) language() record.Property {
	if languages, ok := w.Description.Workflow["programmingLanguage"]; ok && languages[0].Address != cwlLanguage {
		return languages[0]
	}
	return record.Property{Type: "ComputerLanguage", Address: cwlLanguage, Details: record.Properties{
		"name":          {{Text: "Common Workflow Language"}},
		"alternateName": {{Text: "CWL"}},
		"url":           {{Text: "https://www.commonwl.org/"}},
	}}
}

// aboutWorkflow returns the properties that describe the workflow's file.
func (w *writer) aboutWorkflow() entity {
	properties := record.Properties{}
	maps.Copy(properties, w.Description.Workflow)
	properties["programmingLanguage"] = []record.Property{w.language()}
	e := w.described(properties)
	if w.language().Address != cwlLanguage {
		e["disambiguatingDescription"] = "The steps and links of the workflow, in CWL. Its source is not included."
	}
	return e
}

// aboutPackage returns the properties that describe the crate.
func (w *writer) aboutPackage() entity {
	properties := record.Properties{"license": {{Text: "No licence was stated."}}}
	if licences, ok := w.Description.Workflow["license"]; ok {
		properties["license"] = licences
	}
	maps.Copy(properties, w.Description.Package)
	licence := properties["license"][0]
	if record.IsWebAddress(licence.Text) {
		licence = record.Property{Type: "CreativeWork", Address: licence.Text}
	}
	properties["license"] = append([]record.Property{licence}, properties["license"][1:]...)

	const about = "A view of the workflow's provenance that keeps its private steps private. " +
		record.Certificate + " says what is hidden."
	e := w.described(properties)
	if e["description"] == nil {
		e["description"] = about
	} else {
		e["disambiguatingDescription"] = about
	}
	return e
}
