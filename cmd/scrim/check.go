package main

import (
	"github.com/spf13/cobra"

	"github.com/scrim/scrim/internal/store"
)

func init() { register("check", checkCommand) }

func checkCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check WORKFLOW",
		Short: "Validate a workflow file, and the runs against it",
		Long: `Validate the workflow file, then hold every run against it: each value is in its
domain, each public step computes its function, and no step has two outputs for
one input. All problems are listed at once, by row and column, never by value.`,
		Example: `  scrim check workflow.yaml
  scrim check workflow.yaml --runs december.xlsx`,
		Args: takes,
	}
	jf := addJobFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		jf.source.AllBadRows = true
		job, err := jf.open(cmd, con, args[0])
		if err != nil {
			return err
		}
		defer job.Close()
		w, facts := job.W, &store.Facts{}
		var rows *int64
		if job.HasRuns() {
			if facts, err = job.Facts(cmd.Context(), store.Need{}); err != nil {
				return err
			}
			rows = &facts.Rows
		}
		if con.json {
			con.printJSON(struct {
				Workflow string   `json:"workflow"`
				Items    int      `json:"items"`
				Steps    int      `json:"steps"`
				Private  []string `json:"private"`
				Rows     *int64   `json:"rows"`
				Skipped  int64    `json:"skipped"`
				Unnamed  []string `json:"unnamed"`
			}{w.Name, len(w.Items), len(w.Steps), w.StepNames(w.Privates()), rows, facts.Skipped, orEmpty(facts.Unnamed)})
			return nil
		}
		con.printf("The workflow is valid: %s and %s, %d private.\n", plural(len(w.Items), "item"), plural(len(w.Steps), "step"), len(w.Privates()))
		switch {
		case rows == nil:
			con.printf("It names no runs; pass --runs to check some.\n")
		case facts.Rows+facts.Skipped == 0:
			con.printf("It fits its source, which has no rows of values to check.\n")
		case facts.Skipped > 0:
			con.printf("It fits %s, with %s left out.\n", plural(facts.Rows, "run"), plural(facts.Skipped, "bad row"))
		default:
			con.printf("It fits its %s.\n", plural(facts.Rows, "run"))
		}
		return nil
	}
	return cmd
}
