package cwl

import (
	"strings"

	"github.com/scrim/scrim/internal/store/provenance/record"
)

const (
	schemaSpace  = "https://schema.org/"
	schemaPrefix = "s:"
)

// describe reads a workflow's doc, and the schema.org annotations that CWL's guide recommends.
func describe(workflow record.Object) record.Properties {
	annotations := record.Map(asJSONLD(workflow, 0))
	if workflow["doc"] != nil {
		annotations["description"] = workflow["doc"]
	}
	return record.Describe(annotations, func(string) record.Object { return nil })
}

// asJSONLD returns the schema.org annotations in a value as a crate would write them.
func asJSONLD(v any, depth int) any {
	const deepest = 6 // a list of authors, each with a list of affiliations
	switch v := v.(type) {
	case []any:
		var list []any
		for _, member := range v {
			list = append(list, asJSONLD(member, depth+1))
		}
		return list
	case record.Object:
		kind, _ := schemaTerm(record.String(v, "class"))
		o := record.Object{"@type": kind}
		for key, value := range v {
			if term, ok := schemaTerm(key); ok && depth < deepest {
				o[term] = asJSONLD(value, depth+1)
			}
		}
		return o
	}
	return v
}

// schemaTerm returns a name from schema.org without its namespace, which cwltool spells out when it packs.
func schemaTerm(name string) (string, bool) {
	for _, prefix := range []string{schemaSpace, "http://schema.org/", schemaPrefix, "schema:"} {
		if term, ok := strings.CutPrefix(name, prefix); ok {
			return term, true
		}
	}
	return "", false
}

// annotations is the inverse of describe.
func annotations(about record.Properties) record.Object {
	o := about.JSON(schemaPrefix, func(p record.Property, details record.Object) any {
		details["class"] = schemaPrefix + p.Type
		return details
	})
	if doc, ok := o[schemaPrefix+"description"]; ok {
		o["doc"] = doc
		delete(o, schemaPrefix+"description")
	}
	return o
}
