package jsonl

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/tabletest"
)

var expectAB = table.Options{Expect: []string{"a", "b"}}

func TestValues(t *testing.T) {
	for value, want := range map[string]string{
		`null`:                                "",
		`""`:                                  "String:",
		`"\u00e9\n\"\ud83d\ude00"`:            "String:é\n\"😀",
		`true`:                                "Bool:true",
		`12345678901234567890`:                "Integer:12345678901234567890",
		`1.50`:                                "Float:1.50",
		`0.12345678901234567891`:              "Decimal:0.12345678901234567891",
		`NaN`:                                 "Float:NaN",
		`-Infinity`:                           "Float:-Inf",
		`{ "b": [1.0, "\u0041}"], "a": 1e2 }`: `JSON:{"a":100,"b":[1,"A}"]}`,
	} {
		tabletest.Holds(t, "jsonl", []byte(`{"c":`+value+`}`), table.Options{}, tabletest.Column(want))
	}
}

func TestBrokenRowsAreNamedByTheirLines(t *testing.T) {
	want := tabletest.New([]string{"a", "b", "x"}, []string{"Integer:1", "Integer:2", ""},
		[]string{"Integer:3", "", ""})
	want.Broken = []string{
		"3: " + notObject, `4: the row has the key "a" twice`, "5: " + notObject, "6: " + noKeys, "9: " + notObject,
	}
	lines := []string{
		`{"a":1,"b":2}`, ``, `[1,2]`, `{"a":1,"a":2}`, `{"a":1}{"a":2}`, `{"x":1}`, `{}`, ` {"A" : 3} `,
		`{"a":1,"b":"cut sh`,
	}
	for _, end := range []string{"\n", "\r\n", "\r"} {
		tabletest.Holds(t, "jsonl", []byte(strings.Join(lines, end)), expectAB, want)
	}
}

func TestKeysThatARowOrTheWorkflowTellsApartStayApart(t *testing.T) {
	want := tabletest.New([]string{"a", "A"}, []string{"Integer:1", ""}, []string{"", "Integer:2"})
	tabletest.Holds(t, "jsonl", []byte("{\"a\":1}\n{\"A\":2}"), table.Options{Expect: []string{"a", "A"}}, want)
	want.Rows[0][1] = "Integer:3"
	tabletest.Holds(t, "jsonl", []byte("{\"a\":1,\"A\":3}\n{\"A\":2}"), table.Options{}, want)
}

func TestAKeyOfTheWorkflowIsFoundHoweverLate(t *testing.T) {
	long := strings.Repeat("x", 1<<20)
	got, err := tabletest.Read(t, "jsonl", []byte(strings.Repeat(`{"a":"`+long+"\"}\n", 12)+`{"other":0,"b":1}`),
		expectAB)
	tabletest.Must(t, err)
	want := tabletest.New([]string{"a", "b"})
	for range 12 {
		want.Rows = append(want.Rows, []string{"String:" + long, ""})
	}
	want.Rows = append(want.Rows, []string{"", "Integer:1"})
	tabletest.Equal(t, got, want)
}

func TestAViewHasTheSameKeysInEveryRow(t *testing.T) {
	want := tabletest.Column("Integer:1")
	want.Broken = []string{"2: the row does not have the keys of the first"}
	tabletest.Holds(t, "jsonl", []byte("{\"c\":1}\n{\"c\":2,\"secret\":3}\n"), table.Options{Published: true}, want)
}

func TestRefusals(t *testing.T) {
	var wide strings.Builder
	for i := range table.MaxColumns + 1 {
		fmt.Fprintf(&wide, `,"%d":0`, i)
	}
	for text, words := range map[string]string{
		"a,b\n1,2\n":            "runs:1: " + notObject,
		"{\"a\":\"caf\xe9\"}\n": "--encoding",
		`[{"a":1},{"a":2}`:      "never closed",
		"{\"a\":1}\n{\"a\":\"" + strings.Repeat("x", table.MaxRow) + "\"}": "runs:2: the row is longer",
		"{" + wide.String()[1:] + "}":                                      "more than the limit of 131072 columns",
	} {
		_, err := tabletest.Read(t, "jsonl", []byte(text), expectAB)
		tabletest.Refused(t, err, words)
	}
}

var seeds = []string{
	`{"a":1,"b":"x\u00e9\\","c":[1,{"d":null}],"e":-1.5e3}`, `{}`, ` { "a" : true , "b":NaN}`, `{"a":01}`, `{"a":1,}`,
	`{"a":"\x"}`, "{\"a\":\"\t\"}",
	"[\n {\n  \"a\": \"}\"\n },\n {\"a\": 2}\n]", "[", "[ ", "\ufeff{\"a\":1}\r\r\n\x1a", `{"a":[}]}`, `{"a"`,
	"{\"\xff\":\"\\n\xff\"}",
}

func FuzzRead(f *testing.F) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) { tabletest.Survives(t, "jsonl", data) })
}

func FuzzMembersAgreeWithEncodingJSON(f *testing.F) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		row, ok := members(nil, data)
		if !utf8.Valid(data) || bytes.Contains(data, []byte("NaN")) || bytes.Contains(data, []byte("Infinity")) {
			return
		}
		var want map[string]json.RawMessage
		if err := json.Unmarshal(data, &want); ok != (err == nil && want != nil) {
			t.Fatalf("accepted: %v; encoding/json: %v", ok, err)
		}
		got := map[string]json.RawMessage{}
		for _, m := range row {
			got[string(m.key)] = m.value
		}
		if ok && !reflect.DeepEqual(got, want) {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}
