package main

import (
	"github.com/spf13/cobra"

	"github.com/scrim/scrim"
)

func init() { register("check", checkCommand) }

func checkCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check WORKFLOW",
		Short: "Validate a workflow file, and the runs against it",
		Long: `Validate the workflow file, then check every run against it: each value is in its
domain, each public step computes its function, and no step has two outputs for
one input. All problems are listed at once, by row and column, never by value.`,
		Example: `  scrim check workflow.yaml
  scrim check workflow.yaml --runs december.xlsx`,
		Args: takes,
	}
	wf := addWorkflowFlags(cmd, "scope", "rule", "after", "time-limit", "force")
	allRows := cmd.Flags().Bool("all-rows", false, "name every bad row, not only the first 20 with each cause")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		w, err := wf.load(cmd, con, args[0])
		if err != nil {
			return err
		}
		var found *scrim.Validation
		switch {
		case w.HasRuns() && (*allRows || con.json):
			found, err = w.ValidateAll(cmd.Context())
		case w.HasRuns():
			found, err = w.Validate(cmd.Context())
		default:
			_, err = inputsOf(cmd, w) // which checks the flags
		}
		if err != nil {
			return err
		}
		if con.json {
			con.printJSON(newCheckJSON(w, found))
		} else {
			con.printValidation(w, found)
		}
		return nil
	}
	return cmd
}

type checkJSON struct {
	Workflow string   `json:"workflow"`
	Items    int      `json:"items"`
	Steps    int      `json:"steps"`
	Private  []string `json:"private"`
	Rows     *int64   `json:"rows"`
	Skipped  int64    `json:"skipped"`
	Unnamed  []string `json:"unnamed"`
}

// newCheckJSON describes a valid workflow. found is nil if it has no runs.
func newCheckJSON(w *scrim.Workflow, found *scrim.Validation) checkJSON {
	result := checkJSON{
		Workflow: w.Name(),
		Items:    len(w.Items()),
		Steps:    len(w.Steps()),
		Private:  orEmpty(w.PrivateSteps()),
		Unnamed:  []string{},
	}
	if found != nil {
		result.Rows = &found.Rows
		result.Skipped = found.Skipped
		result.Unnamed = orEmpty(found.Unnamed)
	}
	return result
}

func (con *console) printValidation(w *scrim.Workflow, found *scrim.Validation) {
	con.printf("The workflow is valid: %s and %s, %d private.\n",
		plural(len(w.Items()), "item"), plural(len(w.Steps()), "step"), len(w.PrivateSteps()))
	switch {
	case found == nil:
		con.printf("It names no runs; pass --runs to check some.\n")
	case found.Rows+found.Skipped == 0:
		con.printf("It fits its source, which has no rows of values to check.\n")
	case found.Skipped > 0:
		con.printf("It fits %s, with %s left out.\n", plural(found.Rows, "run"), plural(found.Skipped, "bad row"))
	default:
		con.printf("It fits its %s.\n", plural(found.Rows, "run"))
	}
}
