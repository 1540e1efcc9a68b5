package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"
)

// depth is the number of steps in a chain, and smallStack too little for a call a step.
const depth, smallStack = 3000, 128 << 10

// A chain is steps s1 to s<depth>, where each makes the item d<i> from the one before.
type chain struct {
	name    string
	private func(i int) bool
	first   string // step s1, if it is not like the others
	extra   string // further steps
	hidden  int    // how many items the cheapest view hides
	item    string // one of them
}

// write makes the workflow and two runs, in which every item is the opposite of the one before.
func (c chain) write(t *testing.T) (workflow string) {
	dir := t.TempDir()
	var data, steps, header, even, odd strings.Builder
	for i := range depth + 1 {
		fmt.Fprintf(&data, "  d%d: {values: [0, 1]}\n", i)
		fmt.Fprintf(&header, "d%d,", i)
		fmt.Fprintf(&even, "%d,", i%2)
		fmt.Fprintf(&odd, "%d,", 1-i%2)
		how := fmt.Sprintf("public, expr: {d%d: 1 - d%d}", i, i-1)
		switch {
		case i == 0:
			continue
		case i == 1 && c.first != "":
			how = c.first
		case c.private(i):
			how = "private"
		case i%2 == 0:
			how = "public, table: [[0, 1], [1, 0]]"
		}
		fmt.Fprintf(&steps, "  s%d: {inputs: [d%d], outputs: [d%d], visibility: %s}\n", i, i-1, i, how)
	}
	runs := header.String() + "x,y\n" + even.String() + "0,0\n"
	if c.first == "" {
		runs += odd.String() + "1,1\n"
	}
	for name, text := range map[string]string{
		"workflow.yaml": "runs: runs.csv\ngamma: 2\ndata:\n  x: {values: [0, 1]}\n  y: {values: [0, 1]}\n" +
			data.String() + "steps:\n" + steps.String() + c.extra,
		"runs.csv": runs,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, "workflow.yaml")
}

// Any recursion over the depth of a workflow ends this test with a stack overflow.
func TestDeepChains(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(smallStack))
	last := fmt.Sprint("d", depth)
	for _, c := range []chain{
		{name: "public to the end", private: func(i int) bool { return i == 1 }, hidden: depth, item: last},
		{name: "sealed", private: func(i int) bool { return i == 1 || i == depth-2 },
			hidden: depth, item: fmt.Sprint("d", depth-3)},
		{name: "all private", private: func(int) bool { return true }, hidden: depth, item: last},
		{name: "alternating", private: func(i int) bool { return i%2 == 1 }, hidden: depth, item: last},
		{name: "constants", private: func(int) bool { return false }, first: "public, expr: {d1: '1'}",
			hidden: 2, item: "y", extra: fmt.Sprintf(`
  p: {inputs: [d0], outputs: [x], visibility: private}
  q: {inputs: [x, %[1]s], outputs: [y], visibility: public, expr: {y: 'x == %[1]s ? 0 : 1'}}`, last)},
	} {
		t.Run(c.name, func(t *testing.T) {
			workflow := c.write(t)
			view := filepath.Join(filepath.Dir(workflow), "view.csv")
			for _, command := range []struct {
				args []string
				want string
			}{
				{[]string{"plan", workflow}, "No cheaper view follows"},
				{[]string{"publish", workflow, "-o", view, "--json"}, fmt.Sprintf(`"cost": %d,`, c.hidden)},
				{[]string{"verify", workflow, view}, ""},
				{[]string{"explain", workflow, c.item}, c.item + " is hidden"},
				{[]string{"inspect", workflow}, " workflow: "},
				{[]string{"inspect", workflow, "s1"}, "UD-safe sets"},
			} {
				var out, messages bytes.Buffer
				code := run(t.Context(), command.args, newConsole(&out, &messages))
				if code != 0 || !strings.Contains(out.String(), command.want) {
					t.Errorf("%s exits with %d, and should print %q:\n%.500s\n%.500s",
						command.args[0], code, command.want, &out, &messages)
				}
			}
		})
	}
}
