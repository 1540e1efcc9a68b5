package crate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/scrim/scrim/internal/store/provenance/cwl"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// definitionPort takes the inputs of a whole run that are source code.
const definitionPort = "definition"

// mostNumbered is how many nameless inputs of a run get an item each. More are one item.
const mostNumbered = 20

// traceOfWhole reads a run for which the crate has only the workflow's own action.
// Unless Galaxy's jobs are in the crate too, the workflow is one step.
func (r *reader) traceOfWhole(run run) (*record.Trace, error) {
	t := r.base
	if run.entity == nil {
		return &t, nil
	}
	if ok, err := r.readLoneTool(run, &t); ok || err != nil {
		return &t, err
	}
	inputs, err := r.wholeUses(run, "object", "input")
	if err != nil {
		return nil, err
	}
	t.In = slices.DeleteFunc(slices.Clone(inputs), func(u record.Use) bool { return u.Port == definitionPort })
	if ok, err := r.readGalaxyJobs(&t); ok || err != nil {
		return &t, err
	}
	t.Out, err = r.wholeUses(run, "result", "output")
	t.Name = r.workflowName()
	t.Executions = []*record.Execution{{Step: t.Name, In: inputs, Out: t.Out}}
	return &t, err
}

// readLoneTool fills in a trace if the workflow is one CWL tool, whose ports the crate knows.
func (r *reader) readLoneTool(run run, t *record.Trace) (bool, error) {
	tool, err := r.readCWL()
	if err != nil || tool == nil || tool.Workflow {
		return false, nil // one step needs no definition, so one that cannot be read is no obstacle
	}
	whole, err := r.execution(action{entity: run.entity}, r.main, "")
	if err != nil {
		return false, err
	}
	isPlaced := func(u record.Use) bool { return hasPort(tool.Out, u.Port) }
	if len(whole.Out) > 0 && !slices.ContainsFunc(whole.Out, isPlaced) {
		return false, nil
	}
	whole.Step = record.Within("", tool.Name)
	t.Process = record.Alone(tool, tool.Name)
	t.In = whole.In
	t.Out = whole.Out
	t.Executions = []*record.Execution{whole}
	return true, nil
}

// workflowName returns the workflow's name, without the folders and the extension of a path.
func (r *reader) workflowName() string {
	name := baseName(cmp.Or(r.main.text("name"), cwl.Short(r.main.id()), "workflow"))
	if record.IsSourceName(name) {
		name = record.Stem(name)
	}
	return record.Label(name)
}

// wholeUses returns the objects or the results of a run, at ports named after the workflow's parameters.
func (r *reader) wholeUses(run run, property, side string) ([]record.Use, error) {
	var uses []record.Use
	seen := map[string]bool{r.root.id(): true, Metadata: true, r.main.id(): true}
	members := record.Many(run.entity[property])
	for _, member := range members {
		id := record.String(member, "@id")
		if id != "" && seen[id] {
			continue
		}
		seen[id] = true
		v, err := r.value(member, record.Null)
		if err != nil {
			return nil, err
		}
		use := record.Use{Value: v}
		name, declared := r.parameterName(r.entities[id], v)
		switch {
		case side == "input" && r.isSource(v):
			use.Port = definitionPort
			use.Default = true
		case name != "":
			use.Port = name
		case side == "input" && len(members) > 1 && (declared || len(members) <= mostNumbered):
			use.Port = fmt.Sprint("input_", len(uses)+1)
		default:
			use.Port = side
		}
		uses = append(uses, use)
	}
	return uses, nil
}

// isSource reports whether a value is, or holds, a part of the workflow's own code.
func (r *reader) isSource(value *record.Value) (found bool) {
	value.Walk(func(v *record.Value) {
		found = found || v.Kind == record.File && slices.Contains(r.main.ids("hasPart"), v.ID)
	})
	return found || value.HoldsCode()
}

// parameterName returns the name of the parameter that a value was given to, and whether there is one.
//
// Autosubmit, Galaxy and Sapporo name a parameter after its file. Names of ports are public, and the name
// of a hidden file is not, so for those it returns no name.
func (r *reader) parameterName(e entity, v *record.Value) (name string, declared bool) {
	parameter := e.text("exampleOfWork")
	name = cwl.Short(cmp.Or(r.entities[parameter].text("name"), parameter))
	if e.is("PropertyValue") {
		return cmp.Or(name, cwl.Short(e.text("name"))), true
	}
	const distinctive = 6 // a shorter name turns up inside others by chance
	for _, own := range []string{v.Name, e.text("name")} {
		file := lettersOf(baseName(own))
		if own != "" &&
			(lettersOf(name) == file || len(file) >= distinctive && strings.Contains(lettersOf(name), file)) {
			name = ""
		}
	}
	return name, parameter != ""
}

// lettersOf returns the letters and digits of a name, in lower case.
func lettersOf(name string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, name)
}
