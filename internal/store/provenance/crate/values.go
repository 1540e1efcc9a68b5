package crate

import (
	"cmp"
	"crypto/sha1"
	"encoding/hex"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/store/provenance/credential"
	"github.com/scrim/scrim/internal/store/provenance/cwl"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// value reads one value of a property: a reference or a literal of a kind.
func (r *reader) value(v any, kind record.Kind) (*record.Value, error) {
	if list, ok := v.([]any); ok {
		return r.list(list, kind)
	}
	id := record.String(v, "@id")
	id = cmp.Or(r.copies.original[id], id)
	if id != "" {
		return r.values.Get(id, func() (*record.Value, error) { return r.entityValue(id) })
	}
	typed := record.Get(v, "@value")
	if typed != nil {
		v = typed
	}
	literal := record.Literal(v)
	switch {
	case literal.Kind == record.Text && kind == record.Bool:
		return record.Truth(literal.Text), nil
	case literal.Kind == record.Text && kind == record.Number:
		return record.Numeral(literal.Text), nil
	case record.Map(v) != nil:
		return &record.Value{Kind: record.Text, Text: string(record.EncodeIndented(v, ""))}, nil
	}
	return literal, nil
}

func (r *reader) list(members []any, kind record.Kind) (*record.Value, error) {
	list := &record.Value{Kind: record.List}
	for _, member := range members {
		m, err := r.value(member, kind)
		if err != nil {
			return nil, err
		}
		list.Members = append(list.Members, m)
	}
	return list, nil
}

func (r *reader) entityValue(id string) (v *record.Value, err error) {
	e := r.entities[id]
	switch {
	case e.marked("Hidden") && e["value"] == nil && !e.is("File", "Dataset", "Collection"):
		v = &record.Value{Kind: record.Hidden}
	case e.is("PropertyValue"):
		v, err = r.property(e)
	case e.is("Collection"):
		v, err = r.collection(e)
	case r.copies.of[id] != nil:
		v, err = r.published(id)
	default:
		v, err = r.data(id, e)
	}
	if err == nil {
		v.Item = cmp.Or(credential.Name(r.entities[id].text("item")), v.Item)
	}
	return v, err
}

// published reads the output of a task from the first copy that was published of it.
func (r *reader) published(id string) (*record.Value, error) {
	copies := r.copies.of[id]
	v, err := r.data(copies[0], r.entities[copies[0]])
	if err == nil {
		v.Same = copies
	}
	return v, err
}

func (r *reader) property(e entity) (*record.Value, error) {
	v, err := r.value(e["value"], r.entities[e.text("exampleOfWork")].paramType().Kind)
	if err != nil || v.Kind != record.List || v.ID != "" || e.marked("List") {
		return v, err
	}
	// A record is a list of properties with different names.
	var keys []string
	for _, m := range record.Many(e["value"]) {
		field := r.entities[record.String(m, "@id")]
		key := field.text("name")
		if !e.marked("Record") {
			key = cwl.Short(key)
		}
		if !field.is("PropertyValue") || slices.Contains(keys, key) {
			return v, nil
		}
		keys = append(keys, key)
	}
	if keys != nil || e.marked("Record") {
		v.Kind = record.Fields
		v.Keys = keys
	}
	return v, nil
}

// collection reads a file with its secondary files, or else a list.
func (r *reader) collection(e entity) (*record.Value, error) {
	main := e.text("mainEntity")
	parts := slices.DeleteFunc(slices.Clone(record.Many(e["hasPart"])), func(p any) bool {
		return record.String(p, "@id") == main
	})
	list, err := r.list(parts, record.Null)
	if err != nil || main == "" {
		return list, err
	}
	file, err := r.value(record.Object{"@id": main}, record.Null)
	if err != nil {
		return nil, err
	}
	if file.Kind != record.File {
		list.Members = append([]*record.Value{file}, list.Members...)
		return list, nil
	}
	return &record.Value{
		Kind:    record.File,
		ID:      file.ID,
		Name:    file.Name,
		SHA1:    file.SHA1,
		SHA256:  file.SHA256,
		Path:    file.Path,
		URL:     file.URL,
		Members: list.Members,
	}, nil
}

// hasScheme reports whether an id starts as a URI does. One letter and a colon is a drive.
func hasScheme(id string) bool {
	const letters = "abcdefghijklmnopqrstuvwxyz"
	scheme, _, found := strings.Cut(strings.ToLower(id), ":")
	return found && len(scheme) > 1 && strings.IndexAny(scheme, letters) == 0 &&
		strings.Trim(scheme, letters+"0123456789+.-") == ""
}

// locate returns the path that an id names in the crate, if something is there.
func (r *reader) locate(id string) (name string, folder bool, err error) {
	if id == "" || id[0] == '#' || hasScheme(id) || strings.HasPrefix(id, "_:") {
		return "", false, nil
	}
	names := []string{id}
	if plain, err := url.PathUnescape(id); err == nil && plain != id {
		names = []string{plain, id} // some writers do not escape their ids
	}
	for _, name := range names {
		if info, err := r.a.Stat(name); err != nil || info != nil {
			return path.Clean(name), err == nil && info.IsDir(), err
		}
	}
	return "", false, nil
}

// data reads a file or a folder. Its bytes may be elsewhere, and are then never fetched.
func (r *reader) data(id string, e entity) (*record.Value, error) {
	name, folder, err := r.locate(id)
	if err != nil {
		return nil, err
	}
	if name == "." || name == Metadata {
		return nil, r.at.Errorf("a step's value is the crate itself, or its metadata").
			Hint("that would publish all that is hidden; record the files that the step used")
	}
	base := cwl.Short(strings.TrimSuffix(id, "/"))
	v := &record.Value{
		Kind: record.File,
		Name: baseName(cmp.Or(e.text("alternateName"), name, base)),
		URL:  e.text("contentUrl"),
		Code: e.is("SoftwareSourceCode", "ComputationalWorkflow"),
	}
	if hasScheme(id) {
		v.URL = id
	}
	if folder || e.is("Dataset") {
		v.Kind = record.Folder
		return v, r.folder(v, e, name)
	}
	v.Path = name
	v.SHA1 = record.AsDigest(strings.ToLower(e.text("sha1")), record.SHA1Digits)
	v.SHA256 = record.AsDigest(strings.ToLower(e.text("sha256")), record.SHA256Digits)
	if v.SHA1 == "" && name == "" {
		v.SHA1 = record.AsDigest(base, record.SHA1Digits)
	}
	if v.SHA1 == "" && v.SHA256 == "" && name != "" {
		h := sha1.New()
		err = r.a.Copy(h, name)
		v.SHA1 = hex.EncodeToString(h.Sum(nil))
	}
	return v, err
}

// folder reads the parts that a Dataset lists, or else what its folder holds.
func (r *reader) folder(v *record.Value, e entity, name string) error {
	parts := record.Many(e["hasPart"])
	if e["hasPart"] == nil && name != "" {
		entries, err := r.a.List(name)
		if err != nil {
			return err
		}
		for _, entry := range entries {
			parts = append(parts, record.Object{"@id": escapePath(path.Join(name, entry.Name()))})
		}
	}
	list, err := r.list(parts, record.Null)
	if err != nil {
		return err
	}
	v.Members = list.Members
	slices.SortStableFunc(v.Members, func(a, b *record.Value) int { return strings.Compare(a.Name, b.Name) })
	return nil
}

func escapePath(name string) string {
	parts := strings.Split(name, "/")
	for i := range parts {
		parts[i] = cwl.Escape(parts[i])
	}
	return strings.Join(parts, "/")
}
