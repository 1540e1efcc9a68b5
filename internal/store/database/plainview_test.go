package database

import (
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestDefinitionsAsServersSpellThem(t *testing.T) {
	for query, want := range map[string]plainView{
		" SELECT runs.a,\n    runs.\"B \"\"c\"\n   FROM lab.runs\n  ORDER BY runs.a, " +
			"((runs.a)::text COLLATE \"C\"), (runs.\"B \"\"c\" COLLATE \"C\");": {
			table:   Name{Schema: "lab", Table: "runs"},
			columns: []string{"a", `B "c`},
		},
		" SELECT a,\n    b\n   FROM runs\n  ORDER BY a, ((b)::text COLLATE \"C\");": {
			table:   Name{Schema: "", Table: "runs"},
			columns: []string{"a", "b"},
		},
		"SELECT `a, b`, `c\\`\\\\`, ASC FROM lab.runs  ORDER BY `a, b` ASC, `c\\`\\\\` ASC, ASC ASC": {
			table:   Name{Schema: "lab", Table: "runs"},
			columns: []string{"a, b", "c`\\", "ASC"},
		},
	} {
		if got, ok := parsePlainQuery(query); !ok || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, %v", query, got, ok)
		}
	}
}

var notDefinitions = []string{
	"",
	"SELECT a FROM t",
	"SELECT * FROM t ORDER BY a",
	"SELECT a FROM t ORDER BY secret",
	"SELECT a FROM t ORDER BY a, secret",
	"SELECT a, b FROM t ORDER BY a",
	"SELECT secret AS a FROM t ORDER BY secret",
	"SELECT secret.a FROM t ORDER BY secret.a",
	"SELECT a FROM t WHERE secret ORDER BY a",
	"SELECT a FROM t, u ORDER BY a",
	"SELECT a FROM t ORDER BY a LIMIT 1",
	"SELECT a FROM t ORDER BY a(secret)",
	"SELECT a FROM t ORDER BY a UNION ALL SELECT secret FROM t",
}

func TestOtherQueriesAreNotDefinitions(t *testing.T) {
	for _, query := range notDefinitions {
		if d, ok := parsePlainQuery(query); ok {
			t.Errorf("%s was read as %v", query, d)
		}
	}
}

// FuzzDefinition reads any text without a panic, and any name back as it was quoted.
func FuzzDefinition(f *testing.F) {
	for _, seed := range append(notDefinitions, `a" FROM t`, "`", `\`) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		parsePlainQuery(text)
		if text == "" || text == "z" {
			return
		}
		for _, name := range []string{
			`"` + strings.ReplaceAll(text, `"`, `""`) + `"`,
			"`" + strings.NewReplacer(`\`, `\\`, "`", "\\`").Replace(text) + "`",
		} {
			d, ok := parsePlainQuery("SELECT " + name + ", z FROM " + name + " ORDER BY " + name + ", z")
			if !ok || d.table.Table != text || !slices.Equal(d.columns, []string{text, "z"}) {
				t.Errorf("%s was read as %v, %v", name, d, ok)
			}
		}
	})
}
