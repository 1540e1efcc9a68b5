package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim"
)

// offer has the shell complete a flag with fixed words.
func offer(cmd *cobra.Command, flag string, words ...string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// completeWorkflow completes a workflow file, and then names from it, or with nil any file.
func completeWorkflow(names func(*scrim.Workflow) []string) cobra.CompletionFunc {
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
func completeList(names func(*scrim.Workflow) []string) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		var words []string
		if len(args) > 0 {
			if w, err := scrim.Load(cmd.Context(), args[0], scrim.Options{Gamma: 1}); err == nil {
				for _, name := range names(w) {
					words = append(words, typed[:strings.LastIndex(typed, ",")+1]+name)
				}
			}
		}
		return words, cobra.ShellCompDirectiveNoFileComp
	}
}
