package spec

import (
	"fmt"
	"strings"
	"testing"
)

func TestCostsCannotOverflow(t *testing.T) {
	for items, refused := range map[int]bool{1000: false, 1001: true, 10_000: true} {
		var file strings.Builder
		file.WriteString("steps: {p: {visibility: private, gamma: 2, inputs: [], outputs: [y0]}}\ndata:\n")
		for i := range items {
			fmt.Fprintf(&file, "  y%d: {cost: 1e9}\n", i)
		}
		_, err := Parse("workflow.yaml", []byte(file.String()), Options{})
		if (err != nil) != refused || refused && !strings.Contains(err.Error(), "add up to more than 10^12") {
			t.Errorf("%d items at the highest cost: %v", items, err)
		}
	}
}
