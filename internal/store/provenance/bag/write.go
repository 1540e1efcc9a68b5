package bag

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/store/provenance/cwl"
	"github.com/scrim/scrim/internal/store/provenance/format"
	"github.com/scrim/scrim/internal/store/provenance/provjson"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

const (
	profile = "https://w3id.org/cwl/prov/0.6.0"
	note    = "data/README.txt"
)

// writer writes one redacted run as a bag. Its manifests and its Payload-Oxum are of
// what is written, and of nothing else.
type writer struct {
	format.Publication
	out        format.Files
	r          *record.Run
	base       string                    // the bag's own address
	data, tags map[string]format.Digests // the files written so far, by path
	err        error                     // the first that writing met
}

func (w *writer) Add(r *record.Run) error {
	w.r = r
	w.base = "arcp://uuid," + r.ID + "/"
	w.writePayload()
	inputs := record.Object{}
	for _, item := range w.Graph.Free() {
		w.put(inputs, item, r.Values[item])
	}
	outputs := record.Object{}
	for _, p := range w.Graph.Outputs {
		if len(p.Items) == 1 {
			w.put(outputs, p.Name, r.Values[p.Items[0]])
		}
	}
	w.writeTag(workflow, cwl.Pack(w.Graph, w.View, w.Description.Workflow))
	w.writeTag("workflow/primary-job.json", record.Encode(inputs))
	w.writeTag("workflow/primary-output.json", record.Encode(outputs))
	w.writeTag(Primary, record.Encode(w.provenance()))
	w.writeTag("metadata/manifest.json", record.Encode(w.aggregation()))
	w.writeTag("bagit.txt", []byte("BagIt-Version: 0.97\nTag-File-Character-Encoding: UTF-8\n"))
	w.writeTag("bag-info.txt", w.info(w.Date))
	return w.err
}

func (w *writer) writePayload() {
	for _, it := range w.Graph.Items {
		w.r.Values[it.Name].Walk(func(v *record.Value) {
			if v.Path != "" && w.err == nil && w.data[payload(v.SHA1)].SHA1 == "" {
				w.data[payload(v.SHA1)], w.err = w.out.Copy(payload(v.SHA1), v)
			}
		})
	}
	if len(w.data) == 0 && w.err == nil {
		// A bag needs a data folder, and sha512sum a line to check.
		w.data[note], w.err = w.out.Write(note, []byte("This view of the run has no visible file.\n"))
	}
}

// writeTag writes a file outside the payload, which BagIt calls a tag file.
func (w *writer) writeTag(name string, data []byte) {
	if w.err == nil {
		w.tags[name], w.err = w.out.Write(name, data)
	}
}

// Close writes the manifests.
func (w *writer) Close() error {
	algorithms := map[string]func(format.Digests) string{
		"sha1":   func(d format.Digests) string { return d.SHA1 },
		"sha256": func(d format.Digests) string { return d.SHA256 },
		"sha512": func(d format.Digests) string { return d.SHA512 },
	}
	for name, digest := range algorithms {
		w.writeTag("manifest-"+name+".txt", manifest(w.data, digest))
	}
	for name, digest := range algorithms {
		if w.err == nil {
			_, w.err = w.out.Write("tagmanifest-"+name+".txt", manifest(w.tags, digest))
		}
	}
	return w.err
}

func manifest(files map[string]format.Digests, digest func(format.Digests) string) []byte {
	var text []byte
	for _, name := range slices.Sorted(maps.Keys(files)) {
		text = fmt.Appendf(text, "%s  %s\n", digest(files[name]), name)
	}
	return text
}

func (w *writer) info(date string) []byte {
	var size int64
	for _, d := range w.data {
		size += d.Size
	}
	return fmt.Appendf(nil, `Bag-Software-Agent: Scrim
BagIt-Profile-Identifier: https://w3id.org/ro/bagit/profile
Bagging-Date: %s
External-Description: A view of a CWL workflow run; %s says what is hidden
External-Identifier: %s
Payload-Oxum: %d.%d
`, date, record.Certificate, w.base, size, len(w.data))
}

// put adds a value to a CWL input or output object, unless it is hidden.
func (w *writer) put(o record.Object, name string, v *record.Value) {
	if v.Kind != record.Hidden && v.Kind != record.Null {
		o[name] = w.value(v)
	}
}

func (w *writer) value(v *record.Value) any {
	members := []any{}
	for _, m := range v.Members {
		members = append(members, w.value(m))
	}
	switch v.Kind {
	case record.List:
		return members
	case record.Fields:
		o := record.Object{}
		for i, key := range v.Keys {
			o[key] = members[i]
		}
		return o
	case record.Folder:
		return record.Object{"class": "Directory", "basename": v.Name, "listing": members}
	case record.File:
		o := record.Object{"class": "File", "basename": v.Name}
		if v.SHA1 != "" {
			o["checksum"] = "sha1$" + v.SHA1
		}
		if v.Path != "" {
			o["location"] = "../" + payload(v.SHA1)
			o["size"] = w.data[payload(v.SHA1)].Size
		}
		if len(members) > 0 {
			o["secondaryFiles"] = members
		}
		return o
	}
	return v.JSON()
}

func (w *writer) provenance() record.Object {
	b := provjson.NewBuilder()
	plan := func(id string) string {
		return b.Name(record.Name{Prefix: "wf", Space: w.base + workflow + "#", Local: strings.TrimPrefix(id, "#")})
	}
	kind := func(local string) string { return b.Name(record.Name{Prefix: "wfprov", Space: wfprov, Local: local}) }
	desc := func(local string) string { return b.Name(record.Name{Prefix: "wfdesc", Space: wfdesc, Local: local}) }
	relate := func(relation, activity, owner string, uses []record.Use) {
		for _, u := range uses {
			role := provjson.QName(plan(owner + "/" + cwl.Escape(u.Port)))
			b.Relate(relation, record.Object{
				"prov:activity": activity,
				"prov:entity":   b.Entity(u.Value, kind("Artifact")),
				"prov:role":     role,
			})
		}
	}
	run := b.UUID(w.r.ID)
	engine := b.UUID(record.NewID())
	start := func(activity, id string, a record.Object, types ...string) {
		a["prov:label"] = "Run of " + workflow + id
		b.Element("activity", activity, a, types...)
		b.Relate("wasAssociatedWith", record.Object{
			"prov:activity": activity,
			"prov:agent":    engine,
			"prov:plan":     plan(id),
		})
	}
	b.Element("agent", engine, record.Object{}, "prov:SoftwareAgent", kind("WorkflowEngine"))
	for _, author := range w.Description.Package["author"] {
		id := b.UUID(record.NewID())
		space, local := path.Split(author.Address)
		if local != "" {
			id = b.Name(record.Name{Prefix: "person", Space: space, Local: local})
		}
		b.Element("agent", id, record.Object{"prov:label": author.Name()}, "prov:Person")
		b.Relate("actedOnBehalfOf", record.Object{"prov:delegate": engine, "prov:responsible": id})
	}
	start(run, "#main", record.Object{}, kind("WorkflowRun"))
	for _, item := range w.Graph.Free() {
		relate("used", run, "#main", []record.Use{{Port: item, Value: w.r.Values[item]}})
	}
	relate("wasGeneratedBy", run, "#main/primary", w.r.Whole(w.Graph.Outputs))
	var steps []any
	for _, s := range w.Graph.Steps {
		id := cwl.StepID(s.Name)
		steps = append(steps, provjson.QName(plan(id)))
		b.Element("entity", plan(id), record.Object{}, "prov:Plan", desc("Process"))
		for i, e := range w.r.Executions[s.Name] {
			activity := b.UUID(record.NewID())
			types := []string{kind("ProcessRun")}
			if e.Summary {
				types = append(types, b.Term(record.Terms, "Summary"))
			}
			start(activity, id, record.Object{b.Term(record.Terms, "order"): fmt.Sprint(i + 1)}, types...)
			b.Relate("wasStartedBy", record.Object{"prov:activity": activity, "prov:starter": run})
			relate("used", activity, id, e.In)
			relate("wasGeneratedBy", activity, id, e.Out)
		}
	}
	b.Element("entity", plan("#main"), record.Object{desc("hasSubProcess"): steps}, "prov:Plan", desc("Workflow"))
	return b.Object()
}

// aggregation returns the research object's own manifest.
func (w *writer) aggregation() record.Object {
	var parts []any
	for _, name := range slices.Sorted(maps.Keys(w.data)) {
		if name == note {
			continue
		}
		folder, file := path.Split(name)
		parts = append(parts, record.Object{
			"uri":       provjson.SHA1Space + file,
			"bundledAs": record.Object{"uri": w.base + name, "folder": "/" + folder, "filename": file},
		})
	}
	const document = "provenance/primary.cwlprov.json"
	parts = append(parts,
		record.Object{
			"uri":        document,
			"mediatype":  "application/json",
			"conformsTo": []any{"http://www.w3.org/Submission/2013/SUBM-prov-json-20130424/", profile},
		},
		record.Object{"uri": "../" + workflow, "mediatype": "application/json", "conformsTo": "https://w3id.org/cwl/"},
		record.Object{"uri": "../workflow/primary-job.json", "mediatype": "application/json"},
		record.Object{"uri": "../workflow/primary-output.json", "mediatype": "application/json"},
		record.Object{"uri": "../" + record.Certificate, "mediatype": "application/json"},
	)
	annotation := func(motive string, content any) record.Object {
		return record.Object{
			"uri":            "urn:uuid:" + record.NewID(),
			"about":          "urn:uuid:" + w.r.ID,
			"content":        content,
			"oa:motivatedBy": record.Object{"@id": motive},
		}
	}
	return record.Object{
		"@context":   []any{record.Object{"@base": w.base + "metadata/"}, "https://w3id.org/bundle/context"},
		"id":         "/",
		"conformsTo": profile,
		"manifest":   "manifest.json",
		"createdBy":  record.Object{"name": "Scrim"},
		"aggregates": parts,
		"annotations": []any{
			annotation("oa:describing", "/"),
			annotation(prov+"has_provenance", []any{document}),
			annotation("oa:linking", []any{"../" + workflow, "../workflow/primary-job.json"}),
		},
	}
}
