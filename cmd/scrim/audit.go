package main

import (
	"github.com/spf13/cobra"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/diag"
)

func init() { register("audit", auditCommand) }

func auditCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "audit WORKFLOW [VIEW]",
		Short: "Find what a given view of the runs gives away",
		Long: `Bound each private step's Γ, and each item's own gamma or spread, for a view of
these runs, whoever made it.

Name the view with --hide or --plan, or give a table that is already redacted:
the items that it lacks are the hidden ones, and no private value is needed.
A column that the workflow does not name leaves the verdict undecided, until
--unrelated says that it has nothing to do with the hidden items.

For an unsafe view it names the weakest row, a leak, and the cheapest items to
hide as well. It exits with 0 if the view is safe, 1 if not, and 3 if undecided.`,
		Example: `  scrim audit workflow.yaml --hide score
  scrim audit workflow.yaml view.csv --exact
  scrim audit workflow.yaml --hide score,rate --world other.csv`,
		Args: takes,
	}
	var o scrim.AuditOptions
	vf := addViewFlags(cmd)
	f := cmd.Flags()
	f.Lookup("hide").Usage = "audit the view that hides these `items`, such as a,b"
	f.BoolVar(&o.Exact, "exact", false, "count past the Γ required")
	f.BoolVar(&o.Lenient, "lenient", false, "count by the paper's Definition 5, which is never lower")
	f.StringSliceVar(&o.Unrelated, "unrelated", nil,
		"`columns` of a redacted table that have nothing to do with the hidden items")
	strict := f.Bool("strict", false, "exit with 1 if there is any warning")
	f.StringVar(&o.World, "world", "",
		"for a safe view, write another world to this CSV `file`; it holds private values")
	f.StringVar(&o.WorldStep, "step", "",
		"the private `step` that answers differently in that world (default: the first)")
	wf := addWorkflowFlags(cmd, "scope")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 1 && len(wf.runs) > 0 {
			return diag.New("there are two tables to audit").Hint("give the view or --runs, not both")
		}
		if f.Changed("scope") && wf.scope == string(scrim.Future) {
			return diag.New("an audit speaks of the recorded runs only").
				Hint("for all future runs, use scrim plan, or scrim publish --hide")
		}
		wf.runs = append(wf.runs, args[1:]...)
		w, err := wf.load(cmd, con, args[0])
		if err != nil {
			return err
		}
		choice := vf.choice(cmd)
		o.Hide = choice.Hide
		o.Plan = choice.Plan
		o.Force = wf.force
		// The evidence can take far longer to find than the verdict.
		announced := false
		announce := func(found *scrim.Findings) {
			if !con.json && !announced {
				announced = true
				con.printf("%s\n", auditHeadline(w, found, o.Lenient))
			}
		}
		o.Decided = announce
		found, err := w.Audit(cmd.Context(), o)
		if err != nil {
			return err
		}
		con.printWarnings(found.Warnings)
		if con.json {
			con.printJSON(newAuditJSON(found, o))
		} else {
			announce(found)
			con.printAudit(w, found, o)
		}
		switch {
		case found.Verdict == verdictUnsafe:
			return exitStatus(exitUnsafe)
		case *strict && len(found.Warnings) > 0:
			con.notice("--strict makes the warnings errors")
			return exitStatus(exitUnsafe)
		case found.Verdict == verdictUnknown:
			return exitStatus(exitUndecided)
		}
		return nil
	}
	return cmd
}
