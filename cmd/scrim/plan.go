package main

import (
	"bytes"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/release/bridge"
	"github.com/scrim/scrim/internal/store/output"
)

func init() { register("plan", planCommand) }

func planCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan WORKFLOW",
		Short: "Find the cheapest safe view",
		Long: `Find the cheapest set of items to hide, and prove it safe. No runs are needed
where the private steps' outputs have declared domains.

At the time limit, or on Ctrl-C, it gives its best safe view and a lower bound.
Where no view exists it names the demands that conflict, and exits with 1.`,
		Example: `  scrim plan workflow.yaml
  scrim plan workflow.yaml --gamma 100 --rule downstream
  scrim plan workflow.yaml -o plan.json
  scrim plan workflow.yaml --sweep`,
		Args: takes,
	}
	var target output.Target
	cmd.Flags().StringVarP(&target.Path, "output", "o", "", "also save the plan in this `file`, for publish --plan")
	sweep := cmd.Flags().Bool("sweep", false,
		"list the cheapest view at every gamma, in both scopes unless --scope names one")
	cmd.MarkFlagsMutuallyExclusive("sweep", "output")
	wf := addWorkflowFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		w, err := wf.load(cmd, con, args[0])
		if err != nil {
			return err
		}
		if *sweep {
			return runSweep(cmd, con, w)
		}
		if target.Path == output.Stdout {
			con.json = true
			target.Path = ""
		}
		if target.Path != "" {
			target.Force = wf.force
			target.Protect, err = inputsOf(cmd, w)
			if err != nil {
				return err
			}
			if err := target.Check(); err != nil {
				return err
			}
		}
		view, err := w.Plan(cmd.Context())
		if err != nil {
			return err
		}
		var saved bytes.Buffer
		if err := view.Save(&saved); err != nil {
			return err
		}
		if target.Path != "" {
			if err := output.WriteFile(target, saved.Bytes()); err != nil {
				return err
			}
		}
		if con.json {
			con.printf("%s", &saved)
		} else {
			con.printView(w, view, searchNote(view, wf))
		}
		return nil
	}
	return cmd
}

// inputsOf returns the files that a workflow reads, which no output may replace.
func inputsOf(cmd *cobra.Command, w *scrim.Workflow) ([]string, error) {
	job, err := bridge.Job(w)
	if err != nil {
		return nil, err
	}
	defer job.Close()
	return job.Inputs(cmd.Context()), nil
}
