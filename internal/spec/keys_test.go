package spec

import (
	"encoding/json"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/testkit"
)

type schemaObject struct {
	Properties map[string]schemaObject
	Defs       map[string]schemaObject `json:"$defs"`
}

func TestEveryKeyIsInTheSchemaAndTheManual(t *testing.T) {
	data, _ := os.ReadFile(testkit.Root("schema", "workflow.schema.json"))
	var schema schemaObject
	if err := json.Unmarshal(data, &schema); err != nil {
		t.Fatal(err)
	}
	manual, _ := os.ReadFile(testkit.Root("docs", "workflow-file.md"))
	for _, c := range []struct {
		keys   []string
		object schemaObject
	}{
		{keys: topKeys, object: schema},
		{keys: itemKeys, object: schema.Defs["item"]},
		{keys: stepKeys, object: schema.Defs["step"]},
		{keys: readingKeys(), object: schema.Properties["reading"]},
	} {
		inSchema := slices.Sorted(maps.Keys(c.object.Properties))
		if !slices.Equal(inSchema, slices.Sorted(slices.Values(c.keys))) {
			t.Errorf("the schema has %v, and the loader %v", inSchema, c.keys)
		}
		for _, key := range c.keys {
			if !strings.Contains(string(manual), "`"+key+"`") {
				t.Errorf("the manual does not have %q", key)
			}
		}
	}
}

func TestTheManualsExampleLoads(t *testing.T) {
	manual, _ := os.ReadFile(testkit.Root("docs", "workflow-file.md"))
	_, rest, _ := strings.Cut(string(manual), "```yaml\n")
	example, _, _ := strings.Cut(rest, "```")
	if _, err := Parse("workflow.yaml", []byte(example), Options{}); err != nil {
		t.Error(err)
	}
}
