package bag

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/store/provenance/archive"
	"github.com/scrim/scrim/internal/store/provenance/cwl"
	"github.com/scrim/scrim/internal/store/provenance/provjson"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

const (
	// Primary is the document that makes a bag a CWLProv bag.
	Primary  = "metadata/provenance/primary.cwlprov.json"
	workflow = "workflow/packed.cwl"
	snapshot = "snapshot" // the workflow's files as their author wrote them

	prov   = provjson.Prov
	wfprov = provjson.WFProv
	wfdesc = "http://purl.org/wf4ever/wfdesc#"
)

type reader struct {
	a     *archive.Archive
	trace *record.Trace
	seen  map[string]bool // documents and activities
}

// read returns the run that a bag records.
func read(a *archive.Archive) (*record.Trace, error) {
	p, files, err := cwl.Read(a.At, a.Document, workflow)
	if err != nil {
		return nil, err
	}
	if a.Has(snapshot) {
		entries, err := a.List(snapshot)
		if err != nil {
			return nil, err
		}
		for _, e := range entries {
			if e.Type().IsRegular() && path.Ext(e.Name()) == ".cwl" {
				files = append(files, path.Join(snapshot, e.Name()))
			}
		}
	}
	r := &reader{a: a, trace: &record.Trace{At: a.At, Process: p, Definitions: files}, seen: map[string]bool{}}
	if err := r.document(Primary, "", p, 0); err != nil {
		return nil, err
	}
	return r.trace, nil
}

// activities is one PROV document of the bag.
type activities struct {
	*provjson.Document
	values          *provjson.Entities
	used, generated map[string][]provjson.Attributes
}

// document reads the runs of the steps of the workflow at a path.
func (r *reader) document(name, at string, p *record.Process, depth int) error {
	data, err := r.a.Document(name)
	if err != nil {
		return err
	}
	top, err := record.Decode(r.a.In(name), data)
	if err != nil {
		return err
	}
	doc := provjson.Parse(record.Map(top), record.Map(top))
	d := &activities{
		Document:  doc,
		values:    provjson.NewEntities(r.a.In(name), doc),
		used:      doc.Index("used", "activity"),
		generated: doc.Index("wasGeneratedBy", "activity"),
	}
	plans := map[string]string{}
	for _, a := range d.Relations["wasAssociatedWith"] {
		plans[a.Ref(prov+"activity")] = cmp.Or(a.Ref(prov+"plan"), plans[a.Ref(prov+"activity")])
	}
	order := slices.SortedFunc(maps.Keys(d.Elements["activity"]), func(a, b string) int {
		return cmp.Or(record.Natural(plans[a], plans[b]),
			record.Natural(d.Activity(a).Text(record.Terms+"order"), d.Activity(b).Text(record.Terms+"order")))
	})
	for _, id := range order {
		a := d.Activity(id)
		switch {
		case a.Is(wfprov+"WorkflowRun") && depth == 0:
			err = r.run(d, id)
		case provjson.IsExpression(plans[id]):
			// cwltool records that some ExpressionTool ran, but not which, nor on what.
		case a.Is(wfprov+"ProcessRun") && !r.seen[id] && p.Workflow:
			// A scattered workflow's later documents repeat the records of the earlier.
			r.seen[id] = true
			err = r.step(d, id, cwl.Short(plans[id]), at, p, depth)
		}
		if err != nil {
			return err
		}
	}
	if depth == 0 {
		r.trace.Description = record.Description{Package: authors(doc), Workflow: p.About}
	}
	return nil
}

// run reads the whole workflow's inputs and outputs. If it is a lone tool, the run is also
// that tool's execution.
func (r *reader) run(d *activities, id string) (err error) {
	t := r.trace
	name := "main"
	var own []provjson.Attributes
	for _, u := range d.used[id] {
		_, role, _ := strings.Cut(u.Ref(prov+"role"), "#main/")
		tool, _, inner := strings.Cut(role, "/")
		if inner {
			name = record.Stem(cwl.Short(tool))
		} else {
			own = append(own, u)
		}
	}
	t.In, err = r.uses(d, own)
	if err != nil {
		return err
	}
	t.Out, err = r.uses(d, d.generated[id])
	if err != nil || t.Process.Workflow {
		return err
	}
	t.Process = record.Alone(t.Process, name)

	t.Executions = append(t.Executions, &record.Execution{Step: record.Within("", name), In: t.In, Out: t.Out})
	return nil
}

func (r *reader) step(d *activities, id, plan, at string, p *record.Process, depth int) error {
	call, err := r.call(p, plan, d.Activity(id)[record.Terms+"order"] != nil, depth)
	if err != nil {
		return err
	}
	at = record.Within(at, call.Name)
	if call.Run.Workflow {
		// What is recorded of a nested workflow's own ports can be wrong; its steps are right.
		found := false
		for _, link := range d.Activity(id)[prov+"has_provenance"] {
			name := path.Join(path.Dir(Primary), path.Base(link.IRI))
			if !strings.HasSuffix(name, ".cwlprov.json") {
				continue
			}
			found = true
			if !r.seen[name] {
				r.seen[name] = true
				if err := r.document(name, at, call.Run, depth+1); err != nil {
					return err
				}
			}
		}
		if !found {
			return r.a.At.Errorf("the bag has no record of the steps of the nested workflow %q", call.Name).
				Hint("give the bag as cwltool wrote it")
		}
		return nil
	}
	e := &record.Execution{Step: at, Summary: d.Activity(id).Is(record.Terms + "Summary")}
	e.In, err = r.uses(d, d.used[id])
	if err != nil {
		return err
	}
	e.Out, err = r.uses(d, d.generated[id])
	r.trace.Executions = append(r.trace.Executions, e)
	return err
}

// call finds the step that a plan names. cwltool numbers a name that it has used
// before, as in echo_2, so a step that is really called that can be mistaken.
func (r *reader) call(p *record.Process, plan string, exact bool, depth int) (*record.Call, error) {
	find := func(name string) *record.Call {
		i := slices.IndexFunc(p.Calls, func(c *record.Call) bool { return c.Name == name })
		if i >= 0 {
			return p.Calls[i]
		}
		return nil
	}
	named := find(plan)
	base := find(record.Unnumbered(plan))
	if !exact && named != nil && base != nil && base != named && (base.Scatter || depth > 0) {
		return nil, r.a.At.Errorf("the record cannot tell step %q from a later execution of step %q", named.Name,
			base.Name).
			Hint("rename %q in the workflow, and run it again", named.Name)
	}
	c := cmp.Or(named, base)
	if c != nil {
		return c, nil
	}
	return nil, r.a.At.Errorf("the record has an execution of a step that %s does not define", workflow).
		Hint("give the bag as cwltool wrote it")
}

func (r *reader) uses(d *activities, relations []provjson.Attributes) ([]record.Use, error) {
	var uses []record.Use
	for _, u := range relations {
		v, err := d.values.Get(u.Ref(prov + "entity"))
		if err != nil {
			return nil, err
		}
		v.Walk(func(m *record.Value) {
			m.Ref = record.Name{}
			m.Types = nil
			if m.Kind != record.File || m.Path != "" || err != nil {
				return
			}
			if m.SHA1 != "" && record.AsDigest(m.SHA1, record.SHA1Digits) == "" {
				err = r.a.At.Errorf("a file's id is not a SHA-1").Hint("give the bag as cwltool wrote it")
			} else if m.SHA1 != "" && r.a.Has(payload(m.SHA1)) {
				m.Path = payload(m.SHA1)
				_, err = r.a.Stat(m.Path)
			}
		})
		if err != nil {
			return nil, err
		}
		uses = append(uses, record.Use{Port: cwl.Short(u.Ref(prov + "role")), Value: v})
	}
	return uses, nil
}

func payload(sha1 string) string { return "data/" + sha1[:2] + "/" + sha1 }

// authors returns the people on whose behalf the engine ran.
func authors(d *provjson.Document) record.Properties {
	var people []any
	for _, id := range slices.Sorted(maps.Keys(d.Elements["agent"])) {
		a := d.Elements["agent"][id]
		if a.Is(prov+"Person") && a.Text(prov+"label") != "" {
			people = append(people, record.Object{"@id": id, "name": a.Text(prov + "label")})
		}
	}
	return record.Describe(record.Object{"author": people}, func(string) record.Object { return nil })
}
