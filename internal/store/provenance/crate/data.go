package crate

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/scrim/scrim/internal/store/provenance/format"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// data writes the values and actions of one run.
type data struct {
	*writer
	ids   map[*record.Value]string
	ports map[*record.Value][]any // each value's exampleOfWork
}

// notePorts records the ports that an execution's values were at. owner is the id of its tool.
func (d *data) notePorts(e *record.Execution, owner string) {
	note := func(role string, uses []record.Use) {
		for _, u := range uses {
			id := d.part(role, owner, u.Port)
			known := slices.ContainsFunc(d.ports[u.Value], func(p any) bool { return record.String(p, "@id") == id })
			if !known {
				d.ports[u.Value] = append(d.ports[u.Value], ref(id))
			}
		}
	}
	note("input", e.In)
	note("output", e.Out)
}

// action writes an execution, whose values have been written.
func (d *data) action(id string, e *record.Execution, tool, name string) record.Object {
	refs := func(uses []record.Use) []any {
		list := []any{}
		for _, u := range uses {
			if u.Value.Kind != record.Null {
				list = append(list, ref(d.ids[u.Value]))
			}
		}
		return list
	}
	a := entity{"name": "Run of " + name, "instrument": ref(tool), "object": refs(e.In), "result": refs(e.Out)}
	if e.Summary {
		a["additionalType"] = ref(record.Terms + "Summary")
	}
	return d.emit(id, "CreateAction", a)
}

// value writes a value, with its files in a folder. key is its name in a record.
// top is false inside a folder, whose Dataset lists it in place of the root.
func (d *data) value(v *record.Value, folder, key string, top bool) record.Object {
	e := entity{"item": v.Item}
	if key != "" && (v.Kind == record.File || v.Kind == record.Folder) {
		e["name"] = key
		e["value"] = d.value(v, folder, "", top)
		return d.emit(fresh(), "PropertyValue", e)
	}
	if d.ports[v] != nil {
		e["exampleOfWork"] = d.ports[v]
	}
	id := "#" + v.ID
	kind := "PropertyValue"
	switch {
	case v.Kind == record.Hidden:
		e["additionalType"] = ref(record.Terms + "Hidden")
	case v.Kind == record.File && len(v.Members) == 0:
		id = d.file(v, e, folder, top)
		kind = "File"
	case v.Kind == record.File:
		id = d.collection(v, e, folder, top)
		kind = "Collection"
	case v.Kind == record.Folder:
		id = d.dataset(v, e, folder, top)
		kind = "Dataset"
	default:
		e["name"] = cmp.Or(key, v.Item)
		d.property(v, e, folder, top)
	}
	d.ids[v] = id
	return d.emit(id, kind, e)
}

// collection describes a file and its secondary files in e, and returns its id.
func (d *data) collection(v *record.Value, e entity, folder string, top bool) string {
	main := entity{"item": v.Item}
	members := []any{d.emit(d.file(v, main, folder, top), "File", main)}
	for _, m := range v.Members {
		members = append(members, d.value(m, folder, "", top))
	}
	e["mainEntity"] = members[0]
	e["hasPart"] = members
	return fresh()
}

// dataset describes a folder in e, and returns its id. That is a path only if some file of it is in the crate.
func (d *data) dataset(v *record.Value, e entity, folder string, top bool) string {
	inside := d.freePath(folder, v.Name)
	members := []any{}
	for _, m := range v.Members {
		members = append(members, d.value(m, inside, "", false))
	}
	e["alternateName"] = v.Name
	e["hasPart"] = members
	stored := false
	v.Walk(func(m *record.Value) { stored = stored || m.Path != "" })
	if !stored {
		return "#" + v.ID
	}
	return d.listed(escapePath(inside)+"/", top)
}

// property describes a scalar, a list or a record in e.
func (d *data) property(v *record.Value, e entity, folder string, top bool) {
	members := []any{}
	switch {
	case v.Scalar():
		e["value"] = v.JSON()
	case v.Kind == record.List:
		for i, m := range v.Members {
			members = append(members, d.value(m, fmt.Sprint(folder, "/", i+1), "", top))
		}
		e["value"] = members
		e["additionalType"] = ref(record.Terms + "List")
	case v.Kind == record.Fields:
		for i, m := range v.Members {
			members = append(members, d.value(m, folder+"/"+fileName(v.Keys[i]), v.Keys[i], top))
		}
		e["value"] = members
		e["additionalType"] = ref(record.Terms + "Record")
	}
}

// file describes a file in e, copies its bytes if they are at hand, and returns its id.
func (d *data) file(v *record.Value, e entity, folder string, top bool) string {
	e.setText("alternateName", v.Name)
	e.setText("sha1", v.SHA1)
	e.setText("sha256", v.SHA256)
	e.setText("contentUrl", v.URL)
	if v.Path == "" || d.err != nil {
		return "#" + v.ID
	}
	name := d.freePath(folder, v.Name)
	var written format.Digests
	written, d.err = d.files.Copy(name, v)
	e["sha1"] = written.SHA1
	e["sha256"] = written.SHA256
	e["contentSize"] = fmt.Sprint(written.Size)
	return d.listed(escapePath(name), top)
}

// listed returns id, after adding it to the root dataset's parts if it is at the top.
func (d *data) listed(id string, top bool) string {
	if top {
		d.parts = append(d.parts, ref(id))
	}
	return id
}

// freePath returns a path that no other file has, even where case does not count.
func (d *data) freePath(folder, name string) string {
	free := record.Unique(path.Join(folder, fileName(name)), func(p string) bool { return d.taken[strings.ToLower(p)] })
	d.taken[strings.ToLower(free)] = true
	return free
}

// fileName makes text fit to name a file on any system.
func fileName(text string) string {
	const longest = 200
	text = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || strings.ContainsRune(`/\:*?"<>|`, r) {
			return '_'
		}
		return r
	}, strings.ToValidUTF8(text[max(0, len(text)-longest):], ""))
	return cmp.Or(strings.TrimRight(text, ". "), "file")
}
