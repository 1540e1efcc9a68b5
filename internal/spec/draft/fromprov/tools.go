package fromprov

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// modelTool gives the places of one tool the same domains, and inputs that make the tool a function.
func (im *importer) modelTool(places []*record.Step) {
	scatter := slices.ContainsFunc(places, func(s *record.Step) bool { return s.Scatter })
	for port := range places[0].Out {
		var items []string
		for _, s := range places {
			items = append(items, s.Out[port].Items[0])
		}
		im.setDomain(items, scatter)
	}
	if slices.ContainsFunc(places, func(s *record.Step) bool { return !im.deterministic(s) }) {
		im.addRunNumber(places)
	}
	if len(places) == 1 {
		return
	}
	matched := true
	for _, s := range places {
		im.steps[s.Name].Function = s.Tool
		matched = matched && s.Plain() && len(s.In) == len(places[0].In)
	}
	if !matched || !im.deterministic(places...) {
		im.addPlaceInputs(places)
	}
}

// addRunNumber makes a tool that is not deterministic a function, of its inputs and the run's number.
func (im *importer) addRunNumber(places []*record.Step) {
	if im.run == "" {
		it := im.addItem("run")
		it.Show = draft.Always
		it.Note = "numbers the runs"
		im.run = it.Name
	}
	for _, s := range places {
		step := im.steps[s.Name]
		step.Inputs = append(step.Inputs, im.run)
		step.Comment += "Its tool gave two outputs for one input, so it takes the run's number too.\n"
	}
}

// addPlaceInputs gives each place of a tool at least one input that says which place it is,
// and as many as make all places have the same number of inputs.
func (im *importer) addPlaceInputs(places []*record.Step) {
	most := 0
	for _, s := range places {
		most = max(most, len(im.steps[s.Name].Inputs))
	}
	for _, s := range places {
		step := im.steps[s.Name]
		for len(step.Inputs) <= most {
			it := im.addItem(s.Name + ".place")
			it.Show = draft.Always
			it.Note = "no data: tells the places of one tool apart"
			step.Inputs = slices.Insert(step.Inputs, 0, it.Name)
		}
	}
}

// deterministic reports whether steps, taken as one function, have one output for each input.
func (im *importer) deterministic(steps ...*record.Step) bool {
	outputs := map[string]string{}
	for run := range im.Runs {
		for _, s := range steps {
			in := fmt.Sprint(s.Scatter, im.key(run, im.steps[s.Name].Inputs))
			out := im.key(run, s.Outputs())
			first, seen := outputs[in]
			if seen && first != out {
				return false
			}
			outputs[in] = out
		}
	}
	return true
}

// key returns a text that is the same for two runs if the items have the same values in them.
func (im *importer) key(run int, items []string) string {
	var key []byte
	for _, item := range items {
		if item == im.run {
			key = fmt.Append(key, run)
		} else {
			key = fmt.Appendf(key, "%q", value.Parse(im.Runs[run].Values[item].Cell()))
		}
	}
	return string(key)
}
