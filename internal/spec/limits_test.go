package spec

import (
	"fmt"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/diag"
)

func TestFilesThatWouldFillTheMemoryAreRefusedByName(t *testing.T) {
	names := func(prefix string) string {
		var list strings.Builder
		for i := range 4500 {
			fmt.Fprint(&list, prefix, i, ",")
		}
		return list.String()
	}
	for want, file := range map[string]string{
		"3 million keys and values": "data: {a: {values: [" + strings.Repeat("1,", maxValues) + "]}}",
		"aliases stand for": "name: &a " + strings.Repeat("x", 1<<20) +
			"\nruns: [" + strings.Repeat("*a,", 99) + "]",
		"20 million pairs":       "steps: {p: {inputs: [" + names("a") + "], outputs: [" + names("b") + "]}}",
		"longer than 4096 bytes": "data:\n  ? " + strings.Repeat("x", 5000) + "\n  : {}",
		"500,000 keys":           "data: {" + strings.Repeat("a,", maxNames+1) + "}",
		"more problems":          "data: {a: {values: [" + strings.Repeat("1,", 5000) + "]}}",
		"patterns are too large": "steps: {p: {inputs: [a], outputs: [b], expr: {b: 'a matches \"" +
			strings.Repeat("x{999}", 300) + "\"'}}}",
	} {
		_, err := Parse("w.yaml", []byte(file), Options{})
		if err == nil || !strings.Contains(err.Error(), want) || len(diag.Flatten(err)) > maxProblems+1 {
			t.Errorf("got %.200v, want %q", err, want)
		}
	}
}
