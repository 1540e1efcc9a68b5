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

func (d *data) note(e *record.Execution, owner string) {
	for side, uses := range [][]record.Use{e.In, e.Out} {
		for _, u := range uses {
			id := d.part([]string{"input", "output"}[side], owner, u.Port)
			if !slices.ContainsFunc(d.ports[u.Value], func(p any) bool { return record.String(p, "@id") == id }) {
				d.ports[u.Value] = append(d.ports[u.Value], ref(id))
			}
		}
	}
}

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
		e["name"], e["value"] = key, d.value(v, folder, "", top)
		return d.emit(fresh(), "PropertyValue", e)
	}
	if d.ports[v] != nil {
		e["exampleOfWork"] = d.ports[v]
	}
	id, kind := "#"+v.ID, "PropertyValue"
	members := []any{}
	switch v.Kind {
	case record.Hidden:
		e["additionalType"] = ref(record.Terms + "Hidden")
	case record.File:
		if len(v.Members) == 0 {
			id, kind = d.file(v, e, folder, top), "File"
			break
		}
		main := entity{"item": v.Item}
		members = append(members, d.emit(d.file(v, main, folder, top), "File", main))
		for _, m := range v.Members {
			members = append(members, d.value(m, folder, "", top))
		}
		id, kind, e["mainEntity"], e["hasPart"] = fresh(), "Collection", members[0], members
	case record.Folder:
		inside := d.freePath(folder, v.Name)
		stored := false
		v.Walk(func(m *record.Value) { stored = stored || m.Path != "" })
		for _, m := range v.Members {
			members = append(members, d.value(m, inside, "", false))
		}
		if kind, e["alternateName"], e["hasPart"] = "Dataset", v.Name, members; stored {
			id = d.listed(escapePath(inside)+"/", top)
		}
	case record.List:
		for i, m := range v.Members {
			members = append(members, d.value(m, fmt.Sprint(folder, "/", i+1), "", top))
		}
		e["name"], e["value"], e["additionalType"] = cmp.Or(key, v.Item), members, ref(record.Terms+"List")
	case record.Fields:
		for i, m := range v.Members {
			members = append(members, d.value(m, folder+"/"+fileName(v.Keys[i]), v.Keys[i], top))
		}
		e["name"], e["value"], e["additionalType"] = cmp.Or(key, v.Item), members, ref(record.Terms+"Record")
	default:
		if e["name"] = cmp.Or(key, v.Item); v.Scalar() {
			e["value"] = v.JSON()
		}
	}
	d.ids[v] = id
	return d.emit(id, kind, e)
}

// file describes a file in e, copies its bytes if they are at hand, and returns its id.
func (d *data) file(v *record.Value, e entity, folder string, top bool) string {
	for property, text := range map[string]string{"alternateName": v.Name, "sha1": v.SHA1, "sha256": v.SHA256, "contentUrl": v.URL} {
		if text != "" {
			e[property] = text
		}
	}
	if v.Path == "" || d.err != nil {
		return "#" + v.ID
	}
	name := d.freePath(folder, v.Name)
	var written format.Digests
	written, d.err = d.files.Copy(name, v)
	e["sha1"], e["sha256"], e["contentSize"] = written.SHA1, written.SHA256, fmt.Sprint(written.Size)
	return d.listed(escapePath(name), top)
}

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
