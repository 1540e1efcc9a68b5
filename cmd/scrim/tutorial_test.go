package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/testkit"
)

// walkthroughs are the pages whose commands are run, each in a folder that has only the examples.
var walkthroughs = []string{"method.md", "closeness.md", "tutorial.md", "drafting.md", "rehearsal.md", "../README.md"}

// codeBlock matches a fenced block: its language, the rest of its first line, and its text.
var codeBlock = regexp.MustCompile("(?ms)^```(\\w+) ?([^\n]*)\n(.*?)^```$")

// TestWalkthroughsAreTrue follows each page as a reader would. A block with a file's name
// after its language is saved under that name. In a console block, each line that starts
// with $ is run, and the lines after it must be what it prints. With -update, they are rewritten.
func TestWalkthroughsAreTrue(t *testing.T) {
	for _, name := range walkthroughs {
		t.Run(name, func(t *testing.T) {
			path := testkit.Root("docs", name)
			page, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			reader := follower{t: t, checkout: testkit.Root()}
			t.Chdir(t.TempDir())
			reader.check(os.CopyFS("examples", os.DirFS(testkit.Root("examples"))))
			followed := codeBlock.ReplaceAllStringFunc(string(page), reader.follow)
			if reader.ran == 0 {
				t.Error("the page has no commands")
			}
			if *update {
				reader.check(os.WriteFile(path, []byte(followed), 0o666))
			}
		})
	}
}

type follower struct {
	t        *testing.T
	checkout string
	ran      int
}

func (f *follower) check(err error) {
	if err != nil {
		f.t.Fatal(err)
	}
}

// follow does what a block says, and returns the block as it should be.
func (f *follower) follow(block string) string {
	parts := codeBlock.FindStringSubmatch(block)
	language, file, text := parts[1], parts[2], parts[3]
	if file != "" {
		f.check(os.WriteFile(file, []byte(text), 0o666))
	}
	if language != "console" {
		return block
	}
	transcript := ""
	for line := range strings.Lines(text) {
		if command, ok := strings.CutPrefix(line, "$ "); ok {
			transcript += line + f.run(strings.Fields(command))
		}
	}
	if transcript != text && !*update {
		f.t.Errorf("the page has:\n%s\nbut a reader sees:\n%s\nif that is right, run: %s", text, transcript,
			"go test ./cmd/scrim -run Walkthroughs -update")
	}
	return "```console\n" + transcript + "```"
}

// run returns what a command prints. It knows scrim, cat FILE, head -N FILE and cp EXAMPLE .
func (f *follower) run(args []string) string {
	f.ran++
	last := args[len(args)-1]
	switch args[0] {
	case "scrim":
		var screen strings.Builder
		if run(f.t.Context(), args[1:], newConsole(&screen, &screen)) == exitBadInput {
			f.t.Fatalf("%s fails:\n%s", strings.Join(args, " "), &screen)
		}
		return screen.String()
	case "cat":
		return f.read(last)
	case "head":
		var n int
		_, err := fmt.Sscanf(args[1], "-%d", &n)
		f.check(err)
		return strings.Join(strings.SplitAfter(f.read(last), "\n")[:n], "")
	case "cp":
		data, err := os.ReadFile(filepath.Join(f.checkout, args[1]))
		f.check(err)
		f.check(os.WriteFile(filepath.Base(args[1]), data, 0o666))
		return ""
	}
	f.t.Fatalf("the test cannot run %s", args[0])
	return ""
}

func (f *follower) read(path string) string {
	data, err := os.ReadFile(path)
	f.check(err)
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}
