package cwl

import (
	"cmp"
	"maps"
	"slices"

	"github.com/scrim/scrim/internal/store/provenance/record"
)

// InputID is the id of an item that no step makes. All such items are inputs of
// the workflow that Pack writes.
func InputID(item string) string { return "#main/" + Escape(item) }

// StepID is the id of a step in the workflow that Pack writes.
func StepID(step string) string { return "#main/" + Escape(step) }

// ToolID is the id of a step's tool in the document that Pack writes.
func ToolID(s *record.Step) string { return "#" + Escape(s.Tool) + ".cwl" }

// Pack returns a public graph as one flat workflow. A private tool has its ports
// and nothing else. A public one has its definition, less the defaults that
// could be the value of a hidden item or a path on the owner's machine.
func Pack(g *record.Graph, view record.View, about record.Properties) []byte {
	version := cmp.Or(g.Version, "v1.2")
	sources := map[string]string{}
	inputs := []any{}
	outputs := []any{}
	steps := []any{}
	for _, name := range g.Free() {
		t := g.Item(name).Type
		t.Optional = t.Optional || g.Item(name).Unused
		sources[name] = InputID(name)
		inputs = append(inputs, record.Object{"id": InputID(name), "type": spell(t)})
	}
	for _, s := range g.Steps {
		for _, p := range s.Out {
			sources[p.Items[0]] = StepID(s.Name) + "/" + Escape(p.Name)
		}
	}
	source := func(p record.Port) any {
		var list []any
		for _, item := range p.Items {
			list = append(list, sources[item])
		}
		if len(list) == 1 && p.Wiring["linkMerge"] == nil {
			return list[0]
		}
		return list
	}
	for _, p := range g.Outputs {
		if len(p.Items) == 0 {
			continue
		}
		output := record.Object{"id": "#main/" + Escape(p.Name), "type": spell(p.Type), "outputSource": source(p)}
		maps.Copy(output, p.Wiring)
		if p.Indirect || g.Version == "" {
			output["type"] = spell(record.Type{Optional: true})
		}
		outputs = append(outputs, output)
	}
	var tools []any
	places := g.Places()
	for _, s := range g.Steps {
		steps = append(steps, packStep(s, source))
		if places[s.Tool][0] == s {
			tools = append(tools, packTool(places[s.Tool], view, g.Version))
		}
	}
	var requirements []any
	for _, class := range []string{
		"InlineJavascript", "MultipleInputFeature", "ScatterFeature", "StepInputExpression",
	} {
		requirements = append(requirements, record.Object{"class": class + "Requirement"})
	}
	main := record.Object{
		"id": "#main", "class": "Workflow", "label": g.Name, "requirements": requirements,
		"inputs": inputs, "outputs": outputs, "steps": steps,
	}
	maps.Copy(main, annotations(about))
	return record.Encode(record.Object{
		"cwlVersion":  version,
		"$namespaces": record.Object{"scrim": record.Terms, "s": schemaSpace},
		"$graph":      append([]any{main}, tools...),
	})
}

func packStep(s *record.Step, source func(record.Port) any) record.Object {
	id := StepID(s.Name)
	in := []any{}
	out := []any{}
	var scatter []any
	for _, p := range s.In {
		link := record.Object{"id": id + "/" + Escape(p.Name)}
		maps.Copy(link, p.Wiring)
		if s.Definition != nil && link["valueFrom"] == nil && (p.Indirect || len(p.Items) == 0) {
			// The flat workflow lacks what reshaped this value. A validator leaves a computed port's type alone.
			link["valueFrom"] = "$(self)"
		}
		if len(p.Items) > 0 {
			link["source"] = source(p)
		} else if link["valueFrom"] == nil {
			continue
		}
		in = append(in, link)
		if p.Each {
			scatter = append(scatter, link["id"])
		}
	}
	items := record.Object{}
	for _, p := range s.Out {
		out = append(out, id+"/"+Escape(p.Name))
		items[p.Name] = p.Items[0]
	}
	step := record.Object{"id": id, "run": ToolID(s), "in": in, "out": out, itemsField: items, repeatedField: s.Scatter}
	if len(scatter) > 1 {
		step["scatterMethod"] = "dotproduct"
	}
	maps.Copy(step, s.Wiring)
	if scatter != nil {
		step["scatter"] = scatter
	}
	return step
}

// packTool returns a tool. version is that of the CWL that defined the workflow, if any did.
func packTool(places []*record.Step, view record.View, version string) record.Object {
	s := places[0]
	if s.Definition != nil {
		tool := PublicDefinition(places, view)
		tool["id"] = ToolID(s)
		return tool
	}
	class := "Operation"
	if version != "" && version < "v1.2" {
		class = "CommandLineTool" // with no command: Operation came later
	}
	var inputs []record.Port
	for _, p := range s.In {
		everywhere := true
		for _, place := range places {
			i := slices.IndexFunc(place.In, func(q record.Port) bool { return q.Name == p.Name && len(q.Items) > 0 })
			// A port that only some places have is theirs, as one for a condition is.
			everywhere = everywhere && i >= 0
			// What merged or converted the port's sources is not published, so it takes them as they are.
			if i >= 0 && (place.In[i].Indirect || len(place.In[i].Items) > 1 || version == "") {
				p.Type = record.Type{Optional: true}
			}
		}
		if everywhere {
			inputs = append(inputs, p)
		}
	}
	return record.Object{"id": ToolID(s), "class": class, "inputs": bare(inputs), "outputs": bare(s.Out)}
}

// PublicDefinition returns the CWL of a public tool, less the defaults that could be the value
// of a hidden item or a path on the owner's machine. It returns nil for a tool with no definition.
func PublicDefinition(places []*record.Step, view record.View) record.Object {
	tool := maps.Clone(places[0].Definition)
	if tool == nil {
		return nil
	}
	inputs := []any{}
	for _, in := range entries(tool["inputs"], "id", "type") {
		hidden := slices.ContainsFunc(places, func(s *record.Step) bool {
			return slices.ContainsFunc(s.In, func(p record.Port) bool { return p.Name == in["id"] && view.Covers(p) })
		})
		if in["default"] != nil && (hidden || record.Literal(in["default"]).Kind == record.Null) {
			delete(in, "default")
			if !typeOf(in["type"]).Optional { // steps that relied on the default must stay valid
				in["type"] = append([]any{"null"}, record.Many(in["type"])...)
			}
		}
		inputs = append(inputs, in)
	}
	tool["inputs"] = inputs
	return tool
}

func bare(ports []record.Port) []any {
	list := []any{}
	for _, p := range ports {
		list = append(list, record.Object{"id": Escape(p.Name), "type": spell(p.Type)})
	}
	return list
}
