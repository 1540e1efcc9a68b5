package credential

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// StripAll returns a copy of a JSON value, with every text and key in it stripped.
func StripAll(v any) any {
	switch v := v.(type) {
	case string:
		return Strip(v)
	case []any:
		list := make([]any, len(v))
		for i := range v {
			list[i] = StripAll(v[i])
		}
		return list
	case map[string]any:
		return StripObject(v)
	}
	return v
}

// StripObject is StripAll for an object. It keeps nil as it is.
func StripObject(o map[string]any) map[string]any {
	if o == nil {
		return nil
	}
	stripped := make(map[string]any, len(o))
	for _, key := range slices.Sorted(maps.Keys(o)) {
		stripped[Strip(key)] = StripAll(o[key])
	}
	return stripped
}

// namedValues are the pairs of keys by which CWL gives a name and its value.
var namedValues = [][2]string{{"id", "default"}, {"envName", "envValue"}, {"prefix", "valueFrom"}}

// FindAll is Find for a JSON value. A list of texts is read as a command line, and a text
// in an object as a value that its key names.
func FindAll(v any) string {
	found := ""
	switch v := v.(type) {
	case string:
		return Find(v)
	case []any:
		var words []string
		for _, member := range v {
			if word, ok := member.(string); ok {
				words = append(words, word)
			} else {
				found = cmp.Or(found, FindAll(member))
			}
		}
		found = cmp.Or(found, Find(strings.Join(words, " ")))
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			found = cmp.Or(found, Find(key))
			if text, ok := v[key].(string); ok {
				found = cmp.Or(found, FindNamed(key, text))
			} else {
				found = cmp.Or(found, FindAll(v[key]))
			}
		}
		for _, pair := range namedValues {
			name, _ := v[pair[0]].(string)
			value, _ := v[pair[1]].(string)
			found = cmp.Or(found, FindNamed(name, value))
		}
	}
	return found
}
