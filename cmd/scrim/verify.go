package main

import (
	"github.com/spf13/cobra"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/release/bridge"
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
	certificate := cmd.Flags().String("certificate", "",
		"read the certificate from this `file`, not from beside the view")
	wf := addWorkflowFlags(cmd, "rule", "force")
	cmd.Flags().Lookup("scope").Usage = "give future as the `scope` to refuse a view that is safe for its own runs only"
	cmd.Flags().Lookup("scope").DefValue = ""
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		w, err := wf.load(cmd, con, args[0])
		if err != nil {
			return err
		}
		verified, err := w.VerifyRelease(cmd.Context(), args[1], *certificate)
		if err != nil {
			return err
		}
		if cmd.Flags().Changed("scope") && wf.scope != string(scrim.Recorded) && verified.Scope != scrim.Future {
			return diag.Unsafe("the view is certified for its recorded runs only").
				Hint("leave out --scope future to accept that")
		}
		if con.json {
			con.printJSON(newVerifyJSON(verified))
			return nil
		}
		con.printf("Verified: %s is the view that was certified, and it is safe for %s.\n",
			store.Display(args[1]), safeFor(verified.Scope))
		if len(verified.Hidden) > 0 {
			con.printf("It hides %s.\n", diag.Some(verified.Hidden, mostRows))
		}
		if verified.Skipped == 1 {
			con.printf("1 row that broke the model was left out of it.\n")
		} else if verified.Skipped > 1 {
			con.printf("%s that broke the model were left out of it.\n", plural(verified.Skipped, "row"))
		}
		con.printProofs(w, &verified.View)
		return nil
	}
	return cmd
}

type verifyJSON struct {
	Verdict string                         `json:"verdict"`
	Scope   scrim.Scope                    `json:"scope"`
	Hidden  []string                       `json:"hidden"`
	Banded  map[string]release.BandSummary `json:"banded"`
	Rows    int64                          `json:"rows"`
	Skipped int64                          `json:"skipped"`
	Steps   map[string]release.StepSummary `json:"steps"`

	ShownOutputs []string `json:"shown_outputs"`
}

func newVerifyJSON(r *scrim.Release) verifyJSON {
	summary := bridge.Summary(&r.View)
	return verifyJSON{
		Verdict: "safe",
		Scope:   r.Scope,
		Hidden:  summary.Hidden,
		Banded:  summary.Banded,
		Rows:    r.Rows,
		Skipped: r.Skipped,
		Steps:   summary.Steps,

		ShownOutputs: summary.ShownOutputs,
	}
}
