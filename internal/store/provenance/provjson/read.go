package provjson

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// read returns the runs of a document. It is one run, with all its bundles,
// unless Scrim wrote it with a bundle for each.
func read(at diag.Place, top record.Object) ([]*record.Trace, error) {
	bundles := record.Map(top, "bundle")
	var containers []record.Object
	for _, id := range slices.SortedFunc(maps.Keys(bundles), record.Natural) {
		containers = append(containers, record.Map(bundles, id))
	}
	if record.String(top, "prefix", "scrim") != record.Terms || len(containers) == 0 {
		t, err := trace(at, Parse(top, append([]record.Object{top}, containers...)...))
		return []*record.Trace{t}, err
	}
	var traces []*record.Trace
	for _, c := range containers {
		t, err := trace(at, Parse(top, c))
		if err != nil {
			return nil, err
		}
		traces = append(traces, t)
	}
	return traces, nil
}

type reader struct {
	*Document
	values  *Entities
	in, out map[string][]use // by activity
}

type use struct{ role, entity string }

func trace(at diag.Place, d *Document) (*record.Trace, error) {
	r := &reader{Document: d, values: NewEntities(at, d), in: map[string][]use{}, out: map[string][]use{}}
	r.collect()
	r.derive()
	t := &record.Trace{At: at}
	active := map[string]bool{}
	for _, uses := range []map[string][]use{r.in, r.out} {
		for activity := range uses {
			active[activity] = true
		}
	}
	plans := d.Index("wasAssociatedWith", "activity")
	for activity, a := range d.Elements["activity"] {
		if a.Is(WFProv+"ProcessRun") && a[Prov+"has_provenance"] != nil {
			return nil, at.Errorf("the steps of a nested workflow are recorded in another document").
				Hint("give the whole CWLProv bag")
		}
		if slices.ContainsFunc(plans[activity], func(p Attributes) bool { return IsExpression(p.Ref(Prov + "plan")) }) {
			return nil, at.Errorf("the document does not say what the workflow's expression steps read and made").
				Hint("give the whole CWLProv bag")
		}
		if a[record.Terms+"step"] != nil {
			active[activity] = true
		}
	}
	order := slices.SortedFunc(maps.Keys(active), func(a, b string) int {
		return cmp.Or(record.Natural(d.Activity(a).Text(record.Terms+"order"),
			d.Activity(b).Text(record.Terms+"order")), record.Natural(a, b))
	})
	steps := r.stepNames(order)
	for _, activity := range order {
		a := d.Activity(activity)
		in, err := r.uses(r.in[activity])
		if err != nil {
			return nil, err
		}
		out, err := r.uses(r.out[activity])
		if err != nil {
			return nil, err
		}
		switch {
		case a.Is(record.Terms + "Run"):
			t.Name = a.Name(Prov + "label")
			t.In = in
			continue
		case a.Is(WFProv + "WorkflowRun"):
			t.In = append(t.In, in...)
			continue
		}
		t.Executions = append(t.Executions, &record.Execution{
			Step: steps[activity], Tool: a.Name(record.Terms + "tool"), Summary: a.Is(record.Terms + "Summary"),
			In: in, Out: out, Settings: r.settings(a),
		})
	}
	for _, c := range d.Relations["wasInformedBy"] {
		from := steps[c.Ref(Prov+"informant")]
		to := steps[c.Ref(Prov+"informed")]
		if from != "" && to != "" {
			t.Influences = append(t.Influences, [2]string{from, to})
		}
	}
	return t, nil
}

// IsExpression reports whether a plan is the nameless one that cwltool gives to every ExpressionTool.
func IsExpression(plan string) bool { return strings.HasSuffix(plan, "packed.cwl#main/") }

// note adds a use, unless it only repeats one with less detail.
func note(uses map[string][]use, activity string, u use) {
	if activity == "" || u.entity == "" {
		return
	}
	for i, known := range uses[activity] {
		if known.entity == u.entity && (known.role == u.role || known.role == "" || u.role == "") {
			uses[activity][i].role = cmp.Or(known.role, u.role)
			return
		}
	}
	uses[activity] = append(uses[activity], u)
}

func (r *reader) collect() {
	for kind, uses := range map[string]map[string][]use{"used": r.in, "wasGeneratedBy": r.out} {
		for _, u := range r.Relations[kind] {
			role := cmp.Or(u.Name(record.Terms+"port"), r.short(u.Ref(Prov+"role")))
			note(uses, u.Ref(Prov+"activity"), use{role: role, entity: u.Ref(Prov + "entity")})
		}
	}
	for _, d := range r.Relations["wasDerivedFrom"] {
		note(r.in, d.Ref(Prov+"activity"), use{entity: d.Ref(Prov + "usedEntity")})
		note(r.out, d.Ref(Prov+"activity"), use{entity: d.Ref(Prov + "generatedEntity")})
	}
}

// derive accounts for dependence that is stated between entities alone. What an
// entity was derived from is an input of whatever generated it. An entity that
// nothing generated is followed back, and what it stands for is an input of
// whatever used it.
func (r *reader) derive() {
	from := map[string][]string{}
	for _, d := range r.Relations["wasDerivedFrom"] {
		from[d.Ref(Prov+"generatedEntity")] = append(from[d.Ref(Prov+"generatedEntity")], d.Ref(Prov+"usedEntity"))
	}
	generated := map[string]bool{}
	for activity, uses := range r.out {
		for _, u := range uses {
			generated[u.entity] = true
			for _, source := range from[u.entity] {
				if !slices.ContainsFunc(uses, func(o use) bool { return o.entity == source }) {
					note(r.in, activity, use{entity: source})
				}
			}
		}
	}
	for activity, uses := range r.in {
		for i, u := range uses {
			if generated[u.entity] {
				continue
			}
			origins := slices.DeleteFunc(reach(u.entity, generated, from, r.values.same), func(origin string) bool {
				return slices.ContainsFunc(r.out[activity], func(o use) bool { return o.entity == origin })
			})
			// The entity itself would give its origin away, so the origin takes its place.
			for n, origin := range origins {
				if n == 0 {
					r.in[activity][i].entity = origin
				} else {
					note(r.in, activity, use{role: u.role, entity: origin})
				}
			}
		}
	}
}

// reach returns the generated entities that can be reached from start.
func reach(start string, generated map[string]bool, edges ...map[string][]string) []string {
	next := func(entity string) []string {
		if generated[entity] {
			return nil
		}
		var neighbours []string
		for _, e := range edges {
			neighbours = append(neighbours, e[entity]...)
		}
		return neighbours
	}
	found := slices.DeleteFunc(graph.Reach([]string{start}, next), func(entity string) bool {
		return !generated[entity]
	})
	slices.Sort(found)
	return found
}

func (r *reader) uses(list []use) ([]record.Use, error) {
	var uses []record.Use
	for _, u := range list {
		v, err := r.values.Get(u.entity)
		if err != nil {
			return nil, err
		}
		uses = append(uses, record.Use{Port: u.role, Value: v})
	}
	return uses, nil
}

// anyActivity has the types that say nothing of what an activity does.
var anyActivity = []string{"Activity", "Execution", "Process", "ProcessRun", "ProcessExecution", "Task"}

var uuidStart = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`[0-9a-fA-F]{8}-[0-9a-fA-F]{4}-`) })

// isRandom reports whether an id holds a UUID or a digest, and so differs from run to run.
func isRandom(id string) bool {
	return record.HasDigest(id, record.MD5Digits) || uuidStart().MatchString(id)
}

// stepNames names each activity's step: by its plan, where plans tell activities
// apart; else by its type; else by its id, or its label if the id is random.
func (r *reader) stepNames(activities []string) map[string]string {
	plans := map[string]string{}
	distinct := map[string]bool{}
	associations := r.Index("wasAssociatedWith", "activity")
	for _, activity := range activities {
		for _, a := range associations[activity] {
			plans[activity] = cmp.Or(plans[activity], a.Ref(Prov+"plan"))
		}
		plan := plans[activity]
		if r.Entity(plan) == nil && r.Entity(record.Unnumbered(plan)) != nil {
			plans[activity] = record.Unnumbered(plan)
		}
		distinct[plans[activity]] = true
	}
	names := map[string]string{}
	owners := map[string]string{}
	for _, activity := range activities {
		a := r.Activity(activity)
		key := activity
		label := a.Text(Prov + "label")
		if label != "" && isRandom(activity) {
			key = a.Ref(Prov + "label")
		}
		for _, t := range slices.Backward(a[Prov+"type"]) {
			if t.IRI != "" && !slices.Contains(anyActivity, r.Names[t.IRI].Local) {
				key = t.IRI
			}
		}
		if len(distinct) > 1 && plans[activity] != "" {
			key = plans[activity]
		}
		name := record.Unique(record.Label(r.short(key)), func(n string) bool {
			return owners[n] != "" && owners[n] != key
		})
		owners[name] = key
		names[activity] = cmp.Or(a.Name(record.Terms+"step"), name)
	}
	return names
}

// short returns the last part of a name, by which the user knows it.
func (r *reader) short(iri string) string {
	local := strings.TrimSuffix(r.Names[iri].Local, "/")
	return local[strings.LastIndexByte(local, '/')+1:]
}

// settings returns an activity's attributes, other than PROV's own, as one value.
func (r *reader) settings(a Attributes) *record.Value {
	v := &record.Value{Kind: record.Fields}
	for _, key := range slices.Sorted(maps.Keys(a)) {
		if !strings.HasPrefix(key, Prov) && !strings.HasPrefix(key, record.Terms) {
			v.Keys = append(v.Keys, r.Names[key].Local)
			v.Members = append(v.Members, a[key][0].Value)
		}
	}
	if v.Keys == nil {
		return nil
	}
	return v
}
