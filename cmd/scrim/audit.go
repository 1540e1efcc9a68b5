package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/audit/warn"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/store/output"
)

func init() { register("audit", auditCommand) }

func auditCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "audit WORKFLOW [VIEW]",
		Short: "Find what a given view of the runs gives away",
		Long: `Bound each private step's Γ for a view of these runs, whoever made it.

Name the view with --hide or --plan, or give a table that is already redacted:
the items that it lacks are the hidden ones, and no private value is needed.

For an unsafe view it names the weakest row, a leak, and the cheapest items to
hide as well. It exits with 0 if the view is safe, 1 if not, and 3 if undecided.`,
		Example: `  scrim audit workflow.yaml --hide score
  scrim audit workflow.yaml view.csv --exact
  scrim audit workflow.yaml --hide score,rate --world other.csv`,
		Args: takes,
	}
	var o release.AuditOptions
	var strict bool
	var world worldFlags
	vf, f := addViewFlags(cmd), cmd.Flags()
	f.Lookup("hide").Usage = "audit the view that hides these `items`, such as a,b"
	f.BoolVar(&o.Exact, "exact", false, "count past the Γ required")
	f.BoolVar(&o.Lenient, "lenient", false, "count by the paper's Definition 5, which is never lower")
	f.BoolVar(&strict, "strict", false, "exit with 1 if there is any warning")
	f.StringVar(&world.path, "world", "", "for a safe view, write another world to this CSV `file`; it holds private values")
	f.StringVar(&world.step, "step", "", "the private `step` that answers differently in that world (default: the first)")
	jf := addJobFlags(cmd)
	f.Lookup("scope").Hidden = true // an audit is of the recorded runs
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 1 && len(jf.runs) > 0 {
			return diag.New("there are two tables to audit").Hint("give the view or --runs, not both")
		}
		if jf.runs = append(jf.runs, args[1:]...); cmd.Flags().Changed("scope") && jf.scope == "future" {
			return diag.New("an audit speaks of the recorded runs only").Hint("for all future runs, use scrim plan, or scrim publish --hide")
		} else if !cmd.Flags().Changed("scope") {
			jf.scope = "recorded"
		}
		job, err := jf.open(cmd, con, args[0])
		if err != nil {
			return err
		}
		defer job.Close()
		items, given, err := vf.items(cmd, job)
		if err != nil {
			return err
		}
		if given {
			o.Hidden = job.W.Set(items...)
		}
		step, target, err := world.resolve(cmd, job, jf.force, vf.inputs())
		if err != nil {
			return err
		}
		found, err := job.Audit(cmd.Context(), o)
		if err != nil {
			return err
		}
		result := newAuditResult(job.W, found, o.Lenient)
		if world.path != "" && found.Verdict != audit.Safe {
			con.notice("no other world is written, as the view is not proved safe")
		} else if world.path != "" {
			row, err := found.WriteWorld(cmd.Context(), step, target)
			if err != nil {
				return err
			}
			result.World = &worldResult{world.path, job.W.Steps[step].Name, row}
		}
		con.printWarnings(found.Warnings)
		con.printAudit(job.W, found, result)
		switch {
		case found.Verdict == audit.Unsafe:
			return exitStatus(exitUnsafe)
		case strict && warn.Strict(found.Warnings) != nil:
			con.notice("--strict makes the warnings errors")
			return exitStatus(exitUnsafe)
		case found.Verdict == audit.Unknown:
			return exitStatus(exitUndecided)
		}
		return nil
	}
	return cmd
}

// worldFlags asks for another world.
type worldFlags struct{ path, step string }

// resolve returns the step that is to answer differently, and where the world goes.
func (wf worldFlags) resolve(cmd *cobra.Command, job *release.Job, force bool, inputs []string) (int, output.Target, error) {
	target, privates := output.Target{Path: wf.path, Force: force}, job.W.Privates()
	switch {
	case wf.path == "" && wf.step != "":
		return 0, target, diag.New("--step only chooses the step of another world").Hint("add --world FILE")
	case wf.path == "":
		return 0, target, nil
	case wf.path == output.Stdout:
		return 0, target, diag.New("a world holds private values, so it is not printed").Hint("give --world a file")
	}
	i := max(0, slices.IndexFunc(privates, func(p int) bool { return job.W.Gamma(p) > 1 }))
	if wf.step != "" {
		names := job.W.StepNames(privates)
		if i = slices.Index(names, wf.step); i < 0 {
			return 0, target, diag.New("the workflow has no private step %q", wf.step).Hint("%s", diag.Suggest(wf.step, names))
		}
	}
	target.Protect = slices.Concat(job.Inputs(cmd.Context()), inputs)
	return privates[i], target, target.Check()
}
