package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/table"
)

// offer has the shell complete a flag with fixed words.
func offer(cmd *cobra.Command, flag string, words ...string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

func itemNames(w *model.Workflow) []string { return w.Names(w.Set().Complement().List()) }

func stepNames(w *model.Workflow) []string {
	names := make([]string, len(w.Steps))
	for s := range w.Steps {
		names[s] = w.Steps[s].Name
	}
	return names
}

// completeWorkflow completes a workflow file, and then names from it, or with nil any file.
func completeWorkflow(names func(*model.Workflow) []string) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		switch {
		case len(args) == 0:
			return []string{"yaml", "yml", "json"}, cobra.ShellCompDirectiveFilterFileExt
		case names == nil:
			return nil, cobra.ShellCompDirectiveDefault
		}
		return completeList(names)(cmd, args, typed)
	}
}

// completeList completes the last of some names from the workflow file, with commas between.
func completeList(names func(*model.Workflow) []string) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		var words []string
		if len(args) > 0 {
			if w, err := release.Load(cmd.Context(), args[0], 1, table.Options{}); err == nil {
				for _, name := range names(w) {
					words = append(words, typed[:strings.LastIndex(typed, ",")+1]+name)
				}
			}
		}
		return words, cobra.ShellCompDirectiveNoFileComp
	}
}
