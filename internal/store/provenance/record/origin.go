package record

import "slices"

// assumeOrigins gives a producer to each item that holds a file of unknown origin.
//
// Such a file was made during the run, by something that the record leaves out: Nextflow's
// collectFile, say. To take it for an input would cut the path from a private step to
// whatever reads it. So a step is added that makes it from all that can have come before.
func (in *inference) assumeOrigins() {
	g := in.set.Graph
	recordedSteps := g.Steps
	recordedLater := map[string]map[string]bool{}
	for _, item := range in.unexplained {
		recordedLater[item] = g.Downstream(item)
	}
	for _, item := range in.unexplained {
		origin := &Step{Name: in.freeStepName(item + ".origin"), Assumed: true}
		origin.Tool = origin.Name
		later := g.Downstream(item)
		var earlier []string
		var informants []string
		for _, s := range recordedSteps {
			outputs := s.Outputs()
			switch {
			case len(outputs) == 0 || recordedLater[item][outputs[0]]:
			case later[outputs[0]]:
				// Two such files, either of which may have come first. Links both ways would be a cycle.
				informants = append(informants, s.Name)
			default:
				earlier = append(earlier, outputs...)
			}
		}
		if earlier == nil && informants == nil {
			continue // nothing ran before it
		}
		for _, step := range informants {
			g.Influences = append(g.Influences, [2]string{step, origin.Name})
		}
		origin.In = []Port{{Name: anyInput, Items: slices.Concat(in.readInputs(), earlier), Computed: true}}
		origin.Out = []Port{{Name: anyOutput, Items: []string{item}}}
		in.steps[origin.Name] = origin
		g.Steps = append(g.Steps, origin)
	}
}

func (in *inference) freeStepName(name string) string {
	return Unique(name, func(n string) bool { return in.steps[n] != nil })
}

// readInputs returns the workflow's inputs that some step reads. The others are left to Unlinked.
func (in *inference) readInputs() []string {
	unlinked := in.set.Graph.Unlinked()
	return slices.DeleteFunc(slices.Clone(in.set.Graph.Inputs), func(item string) bool {
		return slices.Contains(unlinked, item)
	})
}

// Unlinked returns the inputs of an inferred graph that no step is recorded to read. Nextflow
// and Galaxy record parameters for the whole run alone, so any step may have read these.
func (g *Graph) Unlinked() []string {
	if !g.inferred {
		return nil
	}
	read := map[string]bool{}
	for _, s := range g.Steps {
		for _, item := range s.Inputs() {
			read[item] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(g.Inputs), func(item string) bool { return read[item] })
}

func hasUnexplained(values []*Value) (found bool) {
	for _, v := range values {
		v.Walk(func(m *Value) { found = found || m.Unexplained })
	}
	return found
}
