package record

import (
	"cmp"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/graph"
)

// Set is the runs of one workflow.
type Set struct {
	Graph *Graph
	Runs  []*Run
	// Events is set in place of Runs for provenance that records jobs and no values.
	Events Events

	at      diag.Place
	process *Process
}

// Events is provenance that says which jobs read and wrote which columns, and no more.
type Events interface {
	// Code returns the SQL and the source code of a step.
	Code(step string) []string
	// Redact returns the events that a view publishes. today is a date such as 2026-03-02.
	// It also returns the steps whose code was left out, as it looks as if it holds a credential.
	Redact(view View, today string) (events []Object, withoutCode []string)
	// PublishesCode reports whether a view would have a step's code.
	PublishesCode(view View, step string) bool
}

// Source is a set of runs, with where it was read from.
type Source struct {
	*Set
	At    diag.Place // the first package or document
	Paths []string   // every file and folder that was read
	Title string     // of the format, to follow "from" in a sentence
	// Executed is false for a definition, which says nothing of any run.
	Executed bool
}

// Define returns a set with a workflow's graph and no runs.
func Define(at diag.Place, p *Process) (*Set, error) {
	g, _, err := Flatten(at, p, nil)
	return &Set{Graph: g, at: at, process: p}, err
}

// Join finds the graph of the traces, and binds each to it. It refuses a trace
// of another workflow than the first's.
func Join(traces []*Trace) (*Set, error) {
	first := traces[0]
	for _, t := range traces[1:] {
		if (t.Process == nil) != (first.Process == nil) || t.Process != nil && t.Process.ID != first.Process.ID {
			return nil, otherWorkflow(t, first, "their definitions differ")
		}
	}
	if first.Process == nil {
		return infer(traces)
	}
	g, names, err := Flatten(first.At, first.Process, nil)
	if err != nil {
		return nil, err
	}
	g.Name = cmp.Or(first.Name, g.Name)
	set := &Set{Graph: g, at: first.At, process: first.Process}
	for _, t := range traces {
		r := newRun(t)
		for _, e := range t.Executions {
			if names[e.Step] == "" {
				return nil, t.At.Errorf("the record has an execution of a step that the workflow does not define").
					Hint("give the package as its engine wrote it")
			}
			r.Executions[names[e.Step]] = append(r.Executions[names[e.Step]], e)
		}
		set.Runs = append(set.Runs, r)
	}
	if first.Process.Version == "" {
		// Only CWL declares scatter. Elsewhere it shows in the runs.
		set.findScatter()
	}
	for i, t := range traces {
		if err := bind(g, set.Runs[i], t); err != nil {
			return nil, err
		}
	}
	return set, nil
}

func otherWorkflow(t, first *Trace, how string) error {
	return t.At.Errorf("this is a run of another workflow than %s: %s", first.At.File, how).
		Hint("give the runs of one version of one workflow at a time")
}

func newRun(t *Trace) *Run {
	return &Run{
		At:          t.At,
		Values:      map[string]*Value{},
		Executions:  map[string][]*Execution{},
		Definitions: t.Definitions,
		Description: t.Description,
	}
}

func (set *Set) findScatter() {
	for _, s := range set.Graph.Steps {
		for _, r := range set.Runs {
			executions := r.Executions[s.Name]
			s.Scatter = s.Scatter || len(executions) > 1 || len(executions) == 1 && executions[0].Summary
		}
	}
}

// portValue returns what a step had at a port, in all its executions.
func portValue(listed bool, executions []*Execution, at func(*Execution) []*Value) *Value {
	if len(executions) == 1 && (!listed || executions[0].Summary) {
		return one(at(executions[0]))
	}
	if !listed {
		for _, e := range executions {
			values := at(e)
			if len(values) > 0 {
				return one(values)
			}
		}
		return &Value{}
	}
	list := &Value{Kind: List}
	for _, e := range executions {
		list.Members = append(list.Members, one(at(e)))
	}
	return list
}

// bind gives each item its value. A step's output is what the step recorded, a
// workflow input what the workflow did; the copies at other ports are only checked.
func bind(g *Graph, r *Run, t *Trace) error {
	for _, s := range g.Steps {
		executions := r.Executions[s.Name]
		if len(executions) > 1 && !s.Scatter {
			return t.At.Errorf("step %q ran %d times, though it is not scattered", s.Name, len(executions)).
				Hint("loops and retries cannot be modelled; give a run without them")
		}
		if s.unrecorded(r) {
			continue
		}
		for _, p := range s.Out {
			r.Values[p.Items[0]] = portValue(s.Scatter, executions, func(e *Execution) []*Value {
				return valuesAt(e.Out, p.Name)
			})
		}
	}
	for _, u := range t.In {
		name := Label(u.Port)
		if slices.Contains(g.Inputs, name) && r.Values[name] == nil {
			r.Values[name] = one(valuesAt(t.In, u.Port))
		}
	}
	for _, p := range g.Outputs {
		values := valuesAt(t.Out, p.Name)
		if len(p.Items) == 1 && p.Wiring == nil && !p.Computed && r.Values[p.Items[0]] == nil && len(values) > 0 &&
			!slices.Contains(g.Inputs, p.Items[0]) {
			r.Values[p.Items[0]] = one(values)
		}
	}
	for _, s := range g.Steps {
		for _, p := range s.In {
			if len(p.Items) != 1 || p.Computed || r.Values[p.Items[0]] != nil || g.Item(p.Items[0]).Unused {
				continue
			}
			// Where the run left an input out, the step saw a default, of which only CWL would have told.
			if g.Version == "" && len(t.In) > 0 && g.Item(p.Items[0]).Type.Optional &&
				slices.Contains(g.Inputs, p.Items[0]) {
				continue
			}
			// A wrong guess would publish a hidden value under a visible name.
			sure := func(e *Execution) []*Value {
				return valuesAt(slices.DeleteFunc(slices.Clone(e.In), func(u Use) bool { return u.Guessed }), p.Name)
			}
			v := portValue(p.Each, r.Executions[s.Name], sure)
			if v.Kind != Null {
				r.Values[p.Items[0]] = v
			}
		}
	}
	for _, it := range g.Items {
		if r.Values[it.Name] == nil {
			r.Values[it.Name] = &Value{}
		}
	}
	return checkFlow(g, r)
}

// unrecorded reports whether a step is a CWL expression of which a run has no record, as cwltool
// keeps none. Its outputs are then taken from the steps that read them, or from the workflow's own.
func (s *Step) unrecorded(r *Run) bool {
	return s.Definition["class"] == "ExpressionTool" && len(r.Executions[s.Name]) == 0
}

// checkFlow refuses a run in which a step read a file that another step made,
// and that no link accounts for. Hiding follows links, so it would miss that step.
func checkFlow(g *Graph, r *Run) error {
	holders := map[string][]string{}
	for _, it := range g.Items {
		r.Values[it.Name].Walk(func(v *Value) {
			c := v.Content()
			if c != "" && !it.Setting {
				holders[c] = addOnce(holders[c], it.Name)
			}
		})
	}
	producers := g.Producers()
	for _, s := range g.Steps {
		// An expression may hand a file on, and leave no record that it did.
		inputs := graph.Reach(s.Inputs(), func(item string) []string {
			if producer, ok := producers[item]; ok && producer.unrecorded(r) {
				return producer.Inputs()
			}
			return nil
		})
		stray := ""
		for _, e := range r.Executions[s.Name] {
			for _, u := range e.In {
				u.Value.Walk(func(v *Value) {
					items := holders[v.Content()]
					if slices.ContainsFunc(items, func(item string) bool { return slices.Contains(inputs, item) }) {
						return
					}
					for _, item := range items {
						p := producers[item]
						if p != nil && p != s && v.SHA1 != emptySHA1 {
							stray = item
						}
					}
				})
			}
		}
		if stray != "" {
			return r.At.Errorf("step %q read a file of %q, but the workflow has no link between them", s.Name, stray).
				Hint("the record and the workflow's definition disagree; give the package as its engine wrote it")
		}
	}
	return nil
}

const emptySHA1 = "da39a3ee5e6b4b0d3255bfef95601890afd80709"
