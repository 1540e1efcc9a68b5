package packages

import (
	"fmt"
	"slices"
	"strings"
)

func ref(id string) object { return object{"@id": id} }

// Crate writes the run as a Provenance Run Crate.
func (r Run) Crate(dir string) error {
	f := &folder{dir: dir}
	var graph []object
	add := func(id string, kind any, e object) object {
		e["@id"] = id
		e["@type"] = kind
		graph = append(graph, e)
		return ref(id)
	}
	parts := []any{ref("packed.cwl"), add("engine.log", "File", object{"name": "Log"})}
	entities := map[string]object{}
	for _, item := range Items {
		v := r.Values[item]
		entities[item] = object{"exampleOfWork": []any{}}
		if v.Name == "" {
			entities[item]["name"] = item
			entities[item]["value"] = v.Text
			add("#value-"+item, "PropertyValue", entities[item])
			continue
		}
		id := v.sha1()
		f.copy(id, v.bytes())
		entities[item]["alternateName"] = v.Name
		entities[item]["sha1"] = id
		entities[item]["contentSize"] = int64(len(v.Text)) + v.Bulk
		parts = append(parts, add(id, "File", entities[item]))
	}
	side := func(owner string, ports [][2]string) (params, values []any) {
		for _, p := range ports {
			kind := "File"
			e := entities[p[1]]
			v := r.Values[p[1]]
			if v.Text == "true" || v.Text == "false" {
				kind = "Boolean"
			} else if v.Name == "" {
				kind = "Text"
			}
			param := add("packed.cwl#"+owner+"/"+p[0], "FormalParameter", object{"name": p[0], "additionalType": kind})
			e["exampleOfWork"] = append(e["exampleOfWork"].([]any), param)
			params = append(params, param)
			values = append(values, ref(e["@id"].(string)))
		}
		return params, values
	}
	var tools, outline, controls []any
	for i, s := range steps {
		inputs, objects := side(s.tool, s.in)
		outputs, results := side(s.tool, s.out)
		tool := add("packed.cwl#"+s.tool, "SoftwareApplication", object{
			"name":   s.tool,
			"input":  inputs,
			"output": outputs,
		})
		place := add("packed.cwl#main/"+s.name, "HowToStep", object{"workExample": tool})
		action := object{"instrument": tool, "object": objects, "result": results, "endTime": r.ended(i)}
		if s.name == "classify" {
			action["description"] = r.command()
		}
		control := add("#control-"+s.name, "ControlAction", object{
			"instrument": place,
			"object":     add("#run-"+s.name, "CreateAction", action),
		})
		tools = append(tools, tool)
		outline = append(outline, place)
		controls = append(controls, control)
	}
	inputs, objects := side("main", whole.in)
	outputs, results := side("main", whole.out)
	main := add("packed.cwl", []string{"File", "SoftwareSourceCode", "ComputationalWorkflow", "HowTo"},
		object{"name": "screening", "input": inputs, "output": outputs, "hasPart": tools, "step": outline})
	run := add("#run", "CreateAction", object{"instrument": main, "object": objects, "result": results})
	add("#engine-run", "OrganizeAction", object{"object": controls, "result": run})
	add("./", "Dataset", object{
		"name":          fmt.Sprint("Screening run ", r.Number),
		"description":   "A made-up run.",
		"datePublished": "2026-03-02",
		"license":       "Apache-2.0",
		"conformsTo":    ref("https://w3id.org/ro/wfrun/provenance/0.5"),
		"mainEntity":    main,
		"mentions":      run,
		"hasPart":       parts,
	})
	add("ro-crate-metadata.json", "CreativeWork", object{
		"about":      ref("./"),
		"conformsTo": ref("https://w3id.org/ro/crate/1.1"),
	})
	slices.Reverse(graph)
	f.json("ro-crate-metadata.json", object{
		"@context": []string{"https://w3id.org/ro/crate/1.1/context", "https://w3id.org/ro/terms/workflow-run/context"},
		"@graph":   graph,
	})
	f.text("packed.cwl", r.definition())
	f.text("engine.log", r.log())
	return f.err
}

// Bag writes the run as a CWLProv bag, with the files that Scrim reads and a log.
func (r Run) Bag(dir string) error {
	f := &folder{dir: dir}
	var manifest strings.Builder
	for _, item := range Items {
		id := r.Values[item].sha1() // scalars are stored too
		f.copy("data/"+id[:2]+"/"+id, r.Values[item].bytes())
		fmt.Fprintf(&manifest, "%s  data/%s/%[1]s\n", id, id[:2])
	}
	f.json("metadata/provenance/primary.cwlprov.json", r.provenance(append([]step{whole}, steps...)))
	f.text("workflow/packed.cwl", r.definition())
	f.text("metadata/logs/engine.txt", r.log())
	f.text("manifest-sha1.txt", manifest.String())
	f.text("bagit.txt", "BagIt-Version: 0.97\nTag-File-Character-Encoding: UTF-8\n")
	return f.err
}

// PROV writes the run as one PROV-JSON document in a folder.
func (r Run) PROV(dir string) error {
	f := &folder{dir: dir}
	f.json("run.json", r.provenance(steps))
	return f.err
}

func (r Run) provenance(of []step) object {
	doc := object{"prefix": object{
		"id": "urn:uuid:", "data": "urn:hash::sha1:", "wf": "arcp://name,screening/workflow/packed.cwl#",
		"wfprov": "http://purl.org/wf4ever/wfprov#", "cwlprov": "https://w3id.org/cwl/prov#",
	}}
	add := func(kind, id string, attributes object) string {
		if doc[kind] == nil {
			doc[kind] = object{}
		}
		if id == "" {
			id = fmt.Sprint("_:", kind, len(doc[kind].(object)))
		}
		doc[kind].(object)[id] = attributes
		return id
	}
	name := func(text string) object { return object{"$": text, "type": "prov:QUALIFIED_NAME"} }
	uuid := func(n int) string { return fmt.Sprintf("id:%08x-0000-4000-8000-%012x", r.Number, n) }
	entities := map[string]string{}
	for i, item := range Items {
		v := r.Values[item]
		switch {
		case v.Name != "":
			entities[item] = add("entity", uuid(i), object{"cwlprov:basename": v.Name})
			add("specializationOf", "", object{
				"prov:specificEntity": uuid(i),
				"prov:generalEntity":  add("entity", "data:"+v.sha1(), object{}),
			})
		case v.Text == "true" || v.Text == "false":
			entities[item] = add("entity", uuid(i), object{"prov:value": v.Text == "true"})
		default:
			entities[item] = add("entity", "data:"+v.sha1(), object{"prov:value": v.Text})
		}
	}
	for i, s := range of {
		kind := "wfprov:ProcessRun"
		plan := "wf:main/" + s.name
		if s.tool == "" {
			kind = "wfprov:WorkflowRun"
			plan = "wf:main"
		}
		activity := add("activity", uuid(100+i), object{"prov:type": name(kind), "prov:endTime": r.ended(i)})
		add("wasAssociatedWith", "", object{"prov:activity": activity, "prov:plan": plan})
		for relation, ports := range map[string][][2]string{"used": s.in, "wasGeneratedBy": s.out} {
			for _, p := range ports {
				add(relation, "", object{
					"prov:activity": activity,
					"prov:entity":   entities[p[1]],
					"prov:role":     name(plan + "/" + p[0]),
				})
			}
		}
	}
	return doc
}
