package main

import (
	"github.com/spf13/cobra"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/store"
)

func init() { register("verify", verifyCommand) }

func verifyCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify WORKFLOW OUT",
		Short: "Check a published view against its certificate",
		Long: `Check that a view is the one that was certified, that it has the visible items
and no others, and that the certificate's proof holds for the workflow.

In the future scope, with declared domains, it needs no private data: whoever
receives the view can run it. It exits with 1 if anything does not match.`,
		Example: `  scrim verify workflow.yaml view.csv
  scrim verify workflow.yaml renamed.csv --certificate view.csv.certificate.json`,
		Args: takes,
	}
	var path string
	cmd.Flags().StringVar(&path, "certificate", "", "read the certificate from this `file`, not from beside the view")
	jf := addJobFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		job, err := jf.open(cmd, con, args[0])
		if err != nil {
			return err
		}
		defer job.Close()
		passed, err := job.Verify(cmd.Context(), args[1], path)
		if err != nil {
			return err
		}
		summary := release.Summarize(passed.W, passed.View)
		if cmd.Flags().Changed("scope") && job.Scope == model.Future && summary.Scope != model.Future {
			return diag.Unsafe("the view is certified for its recorded runs only").Hint("leave out --scope future to accept that")
		}
		if con.json {
			con.printJSON(struct {
				Verdict string                         `json:"verdict"`
				Scope   model.Scope                    `json:"scope"`
				Hidden  []string                       `json:"hidden"`
				Rows    int64                          `json:"rows"`
				Steps   map[string]release.StepSummary `json:"steps"`
			}{"safe", summary.Scope, summary.Hidden, passed.Certificate.View.Rows, summary.Steps})
			return nil
		}
		con.printf("Verified: %s is the view that was certified, and it is safe for %s.\n", store.Display(args[1]), safeFor(summary.Scope))
		if len(summary.Hidden) > 0 {
			con.printf("It hides %s.\n", diag.Some(summary.Hidden, mostRows))
		}
		con.printSteps(passed.W, passed.View)
		return nil
	}
	return cmd
}
