package database

import (
	"crypto/sha256"
	"encoding/hex"
	"regexp"
	"slices"
	"strings"
)

// plainView is a live view as the first release made it: some columns of one table under their
// own names, sorted by just those. Such views still verify, and --force replaces them.
type plainView struct {
	table   Name
	columns []string
}

// digest identifies the view, however a server spells it.
func (d plainView) digest() string {
	names := append([]string{d.table.Schema, d.table.Table}, d.columns...)
	sum := sha256.Sum256([]byte(strings.Join(names, "\x00"))) // no name holds a zero byte
	return hex.EncodeToString(sum[:])
}

// Servers store a view's query in a spelling of their own. These patterns take
// the spellings of a plainView, and no query that filters, renames or computes.
const (
	namePattern = `(?:"(?:[^"]|"")+"|` + "`(?:[^`\\\\]|\\\\.)+`" + `|[A-Za-z_][A-Za-z0-9_$]*)`
	pathPattern = namePattern + `(?:\.` + namePattern + `)?`
	keyPattern  = `\(*` + pathPattern + `(?:\)|::text| COLLATE "C"| ASC)*`

	queryPattern = `^\s*SELECT (` + pathPattern + `(?:,\s+` + pathPattern + `)*)\s+FROM (` + pathPattern +
		`)\s+ORDER BY (` + keyPattern + `(?:,\s+` + keyPattern + `)*);?\s*$`
	memberPattern = `\(*(?:(` + namePattern + `)\.)?(` + namePattern + `)(?:\)|::text| COLLATE "C"| ASC)*`
)

func parsePlainView(view *Relation) (plainView, bool) {
	plain, ok := parsePlainQuery(view.Query)
	return plain, ok && slices.Equal(plain.columns, columnNames(view.Columns))
}

// parsePlainQuery reads a view's query, and reports whether it is a plainView.
func parsePlainQuery(query string) (plainView, bool) {
	clauses := regexp.MustCompile(queryPattern).FindStringSubmatch(query)
	if clauses == nil {
		return plainView{}, false
	}
	columns := members(clauses[1])
	from := members(clauses[2])[0]
	order := members(clauses[3])
	d := plainView{table: from}
	for _, c := range columns {
		if c.Schema != "" && c.Schema != from.Table {
			return plainView{}, false // a field of a column, not a column
		}
		d.columns = append(d.columns, c.Table)
	}
	// A column may have two keys in a row.
	return d, slices.Equal(columns, slices.Compact(order))
}

// members returns the names in a list, each with its qualifier.
func members(list string) []Name {
	var names []Name
	for _, m := range regexp.MustCompile(memberPattern).FindAllStringSubmatch(list, -1) {
		names = append(names, Name{Schema: unquote(m[1]), Table: unquote(m[2])})
	}
	return names
}

var backslashes = strings.NewReplacer(`\\`, `\`, "\\`", "`", `\'`, `'`, `\b`, "\b", `\f`, "\f", `\n`, "\n", `\r`,
	"\r", `\t`, "\t")

func unquote(name string) string {
	switch {
	case strings.HasPrefix(name, `"`):
		return strings.ReplaceAll(name[1:len(name)-1], `""`, `"`)
	case strings.HasPrefix(name, "`"):
		return backslashes.Replace(name[1 : len(name)-1])
	}
	return name
}
