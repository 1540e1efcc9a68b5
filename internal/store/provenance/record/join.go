package record

import (
	"cmp"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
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
	Redact(view View, today string) []Object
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
				return nil, t.At.Errorf("the record has an execution of a step that the workflow does not define").Hint("give the package as its engine wrote it")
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
	return &Run{At: t.At, Values: map[string]*Value{}, Executions: map[string][]*Execution{}, Definitions: t.Definitions, Credit: t.Credit}
}

func (set *Set) findScatter() {
	for _, s := range set.Graph.Steps {
		for _, r := range set.Runs {
			executions := r.Executions[s.Name]
			s.Scatter = s.Scatter || len(executions) > 1 || len(executions) == 1 && executions[0].Summary
		}
	}
}

// across returns what a step had at a port, in all its executions.
func across(listed bool, executions []*Execution, at func(*Execution) []*Value) *Value {
	if len(executions) == 1 && (!listed || executions[0].Summary) {
		return one(at(executions[0]))
	}
	if !listed {
		for _, e := range executions {
			if values := at(e); len(values) > 0 {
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
		for _, p := range s.Out {
			r.Values[p.Items[0]] = across(s.Scatter, executions, func(e *Execution) []*Value { return valuesAt(e.Out, p.Name) })
		}
	}
	for _, u := range t.In {
		if name := Label(u.Port); slices.Contains(g.Inputs, name) && r.Values[name] == nil {
			r.Values[name] = one(valuesAt(t.In, u.Port))
		}
	}
	for _, s := range g.Steps {
		for _, p := range s.In {
			if len(p.Items) != 1 || p.Computed || r.Values[p.Items[0]] != nil || g.Item(p.Items[0]).Unused {
				continue
			}
			// Where the run left an input out, the step saw a default, of which only CWL would have told.
			if g.Version == "" && len(t.In) > 0 && g.Item(p.Items[0]).Type.Optional && slices.Contains(g.Inputs, p.Items[0]) {
				continue
			}
			// A wrong guess would publish a hidden value under a visible name.
			sure := func(e *Execution) []*Value {
				return valuesAt(slices.DeleteFunc(slices.Clone(e.In), func(u Use) bool { return u.Guessed }), p.Name)
			}
			if v := across(p.Each, r.Executions[s.Name], sure); v.Kind != Null {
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

// checkFlow refuses a run in which a step read a file that another step made,
// and that no link accounts for. Hiding follows links, so it would miss that step.
func checkFlow(g *Graph, r *Run) error {
	holders := map[string][]string{}
	for _, it := range g.Items {
		r.Values[it.Name].Walk(func(v *Value) {
			if c := v.Content(); c != "" && !it.Setting {
				holders[c] = addOnce(holders[c], it.Name)
			}
		})
	}
	producers := g.Producers()
	for _, s := range g.Steps {
		inputs, stray := s.Inputs(), ""
		for _, e := range r.Executions[s.Name] {
			for _, u := range e.In {
				u.Value.Walk(func(v *Value) {
					items := holders[v.Content()]
					if slices.ContainsFunc(items, func(item string) bool { return slices.Contains(inputs, item) }) {
						return
					}
					for _, item := range items {
						if p := producers[item]; p != nil && p != s && v.SHA1 != emptySHA1 {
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

// Fold returns the set in which each nested workflow for which folded is true is
// one step. Nothing of its inside is in the graph, not even a name.
func (set *Set) Fold(folded func(name string) bool) (*Set, error) {
	some := false
	for name, group := range set.Graph.Groups {
		some = some || group.Tool != "" && folded(name)
	}
	if !some {
		return set, nil
	}
	g, _, err := Flatten(set.at, set.process, folded)
	if err != nil {
		return nil, err
	}
	out := &Set{Graph: g}
	from := map[string][]string{} // the items of the full graph that each folded item is
	was := map[string]*Step{}
	for _, s := range set.Graph.Steps {
		was[s.Name] = s
	}
	for _, s := range g.Steps {
		for i, p := range s.Out {
			if old := was[s.Name]; old != nil {
				from[p.Items[0]] = old.Out[i].Items
			} else {
				from[p.Items[0]] = set.Graph.Groups[s.Name].Out[i].Items
			}
		}
		if old := was[s.Name]; old != nil {
			s.Scatter = old.Scatter
		} else if set.process.Version == "" {
			s.Scatter = slices.ContainsFunc(set.Graph.Groups[s.Name].Steps, func(inner string) bool { return was[inner].Scatter })
		}
	}
	for _, r := range set.Runs {
		out.Runs = append(out.Runs, foldRun(g, r, from))
	}
	return out, nil
}

// NamedFromInside returns the items with a file or a folder that may have its name from the
// inside of a folded workflow. Where ids are digests, equal files are one entity,
// with the name of any one of them.
func (set *Set) NamedFromInside() (items []string) {
	for _, r := range set.Runs {
		inside := map[string]bool{}
		for _, value := range r.Inner {
			value.Walk(func(v *Value) {
				if (v.Kind == File || v.Kind == Folder) && v.Name != "" && !strings.HasSuffix(v.ID, v.Name) && HasDigest(v.ID, SHA1Digits) {
					inside[v.ID] = true
				}
			})
		}
		for i := 0; len(inside) > 0 && i < len(set.Graph.Items); i++ {
			item := set.Graph.Items[i].Name
			r.Values[item].Walk(func(v *Value) {
				if inside[v.ID] {
					items = addOnce(items, item)
				}
			})
		}
	}
	return items
}

func foldRun(g *Graph, r *Run, from map[string][]string) *Run {
	f := *r
	f.Values, f.Inner = map[string]*Value{}, map[string]*Value{}
	kept := map[string]bool{}
	for _, it := range g.Items {
		sources, made := from[it.Name]
		if !made {
			sources = []string{it.Name}
		}
		var values []*Value
		for _, item := range sources {
			if v := r.Values[item]; v != nil {
				values, kept[item] = append(values, v), true
			}
		}
		f.Values[it.Name] = one(values)
	}
	for item, v := range r.Values {
		if !kept[item] {
			f.Inner[item] = v
		}
	}
	return &f
}
