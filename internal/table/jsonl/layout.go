package jsonl

import (
	"bytes"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
)

// pandas' to_json, and R's jsonlite when asked, write a whole table as one object, such as
// {"id": {"0": 1, "1": 2}, "a": {"0": "x", "1": "y"}}. That must not pass for a single run.

// startsNested matches an object whose first value is an object or an array.
var startsNested = regexp.MustCompile(`^\s*\{\s*"(?:[^"\\]|\\.)*"\s*:\s*[{\[]`)

// mayBeWholeTable reports whether a file that starts so could be a table in one object.
func mayBeWholeTable(name string, head []byte) bool {
	return startsNested.Match(head) && !slices.Contains(extensions, strings.ToLower(filepath.Ext(name)))
}

// allNested reports whether every value of an object is an object or an array.
func allNested(row []member) bool {
	return !slices.ContainsFunc(row, func(m member) bool { return m.value[0] != '{' && m.value[0] != '[' })
}

func wholeTable(name string) error {
	return diag.Place{File: name}.
		Errorf("the file is one JSON object that holds a whole table, by columns or by index, not an object a row").
		Hint(`in pandas, use to_json(orient="records", lines=True); if it is a single run, put it between [ and ]`)
}

// maxNesting is encoding/json's limit.
const maxNesting = 10000

// tooDeep reports whether a record has a value that is nested past maxNesting.
func tooDeep(record []byte) bool {
	_, deepest := measureNested(bytes.TrimSpace(record))
	return deepest-1 > maxNesting
}

// whyNoObject says what is wrong with a record that members refuses.
func whyNoObject(record []byte) (why, hint string) {
	if tooDeep(record) {
		return "the row has a value that is nested past the limit of 10,000 levels", "flatten it, or store it as text"
	}
	return notObject, objectHint
}
