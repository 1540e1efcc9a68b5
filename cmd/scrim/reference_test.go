package main

import (
	"flag"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/scrim/scrim/internal/testkit"
)

var update = flag.Bool("update", false, "rewrite docs/commands.md from the help")

func flagTable(flags *pflag.FlagSet, skip func(*pflag.Flag) bool) string {
	var rows strings.Builder
	flags.VisitAll(func(f *pflag.Flag) {
		if skip(f) {
			return
		}
		name, usage := pflag.UnquoteUsage(f)
		spelling := strings.TrimSpace("--" + f.Name + " " + strings.ToUpper(name))
		if f.Shorthand != "" {
			spelling = "-" + f.Shorthand + ", " + spelling
		}
		if f.Value.Type() == "string" && f.DefValue != "" {
			usage += " (default `" + f.DefValue + "`)"
		}
		fmt.Fprintf(&rows, "| `%s` | %s |\n", spelling, usage)
	})
	if rows.Len() == 0 {
		return ""
	}
	return "\n| Flag | Does |\n|---|---|\n" + rows.String()
}

// wrap breaks a paragraph into lines of at most 120 columns.
func wrap(paragraph string) string {
	if len(paragraph) <= 120 {
		return paragraph + "\n"
	}
	end := strings.LastIndex(paragraph[:121], " ")
	return paragraph[:end] + "\n" + wrap(paragraph[end+1:])
}

func TestReferenceIsCurrent(t *testing.T) {
	path := testkit.Root("docs", "commands.md")
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	head, _, _ := strings.Cut(string(page), "-->\n")
	common := &cobra.Command{}
	addWorkflowFlags(common)
	want := head + "-->\n\n## Common flags\n\n" +
		"Every command that takes a workflow accepts these. Each command's section names the ones that it uses.\n" +
		flagTable(common.Flags(), func(*pflag.Flag) bool { return false })
	for _, cmd := range newRoot(newConsole(io.Discard, io.Discard)).Commands() {
		if commands[cmd.Name()] == nil {
			t.Errorf("%s is registered under another name", cmd.Name())
		}
		if cmd.Short == "" || cmd.Long == "" || cmd.Example == "" {
			t.Errorf("%s lacks help or an example", cmd.Name())
		}
		example := strings.ReplaceAll(strings.TrimSpace(cmd.Example), "\n  ", "\n")
		want += fmt.Sprintf("\n## scrim %s\n\n`scrim %s`\n\n%s\n\n```sh\n%s\n```\n",
			cmd.Name(), cmd.Use, cmd.Long, example)
		var shared []string
		want += flagTable(cmd.Flags(), func(f *pflag.Flag) bool {
			same := common.Flags().Lookup(f.Name)
			isCommon := same != nil && same.Usage == f.Usage
			if isCommon && !f.Hidden {
				shared = append(shared, "`--"+f.Name+"`")
			}
			return isCommon || f.Hidden
		})
		want += "\n" + wrap("Common flags: "+strings.Join(shared, ", ")+".")
	}
	if *update {
		err = os.WriteFile(path, []byte(want), 0o666)
	} else if string(page) != want {
		t.Error("docs/commands.md is out of date; run: go test ./cmd/scrim -run Reference -update")
	}
	if err != nil {
		t.Fatal(err)
	}
}
