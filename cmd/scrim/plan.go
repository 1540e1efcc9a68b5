package main

import (
	"github.com/spf13/cobra"

	"github.com/scrim/scrim/internal/release"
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
	var path string
	cmd.Flags().StringVarP(&path, "output", "o", "", "also save the plan in this `file`, for publish --plan")
	sweep := cmd.Flags().Bool("sweep", false, "list the cheapest view at every gamma, in both scopes unless --scope names one")
	cmd.MarkFlagsMutuallyExclusive("sweep", "output")
	jf := addJobFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		job, err := jf.open(cmd, con, args[0])
		if err != nil {
			return err
		}
		defer job.Close()
		if *sweep {
			return runSweep(cmd, con, job)
		}
		target := output.Target{Path: path, Force: jf.force}
		if path == output.Stdout {
			con.json, path = true, ""
		} else if path != "" {
			target.Protect = job.Inputs(cmd.Context())
			if err := target.Check(); err != nil {
				return err
			}
		}
		v, err := job.Plan(cmd.Context())
		if err != nil {
			return job.Advise(cmd.Context(), err)
		}
		if path != "" {
			if err := output.WriteFile(target, encodeJSON(release.Summarize(job.W, v))); err != nil {
				return err
			}
		}
		if con.json {
			con.printJSON(release.Summarize(job.W, v))
		} else {
			con.printView(job, v, true)
		}
		return nil
	}
	return cmd
}
