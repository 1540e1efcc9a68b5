package main

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/report"
	"github.com/scrim/scrim/internal/store/output"
)

func init() { register("report", reportCommand) }

func reportCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report WORKFLOW -o FILE.html",
		Short: "Write a page to decide a release from, or one to hand out with it",
		Long: `Write one HTML page that works offline: what is proved, what is shown, what a
rival could learn, the workflow drawn, the cost at every Γ, warnings and a
preview of the rows. It draws on private data, and is not for release. If no
view is safe, the page says why, and the exit code is that of scrim plan.

The view is planned within the time limit. The page's other searches then
share the same time again, and it says what they left unproved.

With --public, write the page that goes with a release: the drawing, the
guarantee and how to verify it. Give the release's certificate as --plan, so
that the page is of that very view.`,
		Example: `  scrim report workflow.yaml -o report.html
  scrim report workflow.yaml -o about.html --public --plan view.csv.certificate.json`,
		Args: takes,
	}
	var path string
	var public bool
	cmd.Flags().StringVarP(&path, "output", "o", "", "`file` to write the page to, or -")
	cmd.Flags().BoolVar(&public, "public", false, "write the page that can be handed out")
	vf := addViewFlags(cmd)
	wf := addWorkflowFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if path == "" {
			return diag.New("there is nowhere to write the page").Hint("add -o report.html")
		}
		job, target, err := openToShow(cmd, con, args[0], path, wf, vf)
		if err != nil {
			return err
		}
		defer job.Close()
		chosen, err := report.OutcomeOf(job.Choose(cmd.Context(), vf.choice(cmd)))
		var page []byte
		what := "the owner's report, not for release"
		switch {
		case err != nil:
		case !public:
			page, err = report.Owner(cmd.Context(), job, chosen, vf.choice(cmd).Given())
		case chosen.View == nil:
			err = chosen.Refusal
		default:
			page, err = publicPage(cmd.Context(), job, chosen.View, vf.choice(cmd))
			what = "the page to hand out"
		}
		if err == nil {
			err = output.WriteFile(target, page)
		}
		if err != nil {
			return err
		}
		if chosen.View == nil {
			con.notice("wrote " + path + ", which says why there is no view to release")
			return chosen.Refusal
		}
		con.printShown(job, chosen.View, path, what)
		return nil
	}
	return cmd
}

func publicPage(ctx context.Context, job *release.Job, v *model.View, choice release.Choice) ([]byte, error) {
	skipped, err := job.Skipped(ctx, choice)
	if err != nil {
		return nil, err
	}
	return report.Public(job.W, v, skipped)
}

// openToShow starts the job of a command that writes one file about a view, and
// refuses at once if that file cannot be written.
func openToShow(cmd *cobra.Command, con *console, workflowPath, path string,
	wf *workflowFlags, vf *viewFlags,
) (*release.Job, output.Target, error) {
	if path == output.Stdout {
		con.leaveStdout()
	}
	job, err := wf.open(cmd, con, workflowPath)
	if err != nil {
		return nil, output.Target{}, err
	}
	target := output.Target{
		Path:    path,
		Force:   wf.force,
		Protect: slices.Concat(job.Inputs(cmd.Context()), vf.choice(cmd).Inputs()),
	}
	if err := target.Check(); err != nil {
		job.Close()
		return nil, target, err
	}
	return job, target, nil
}

// printShown says what was written about a view.
func (con *console) printShown(job *release.Job, v *model.View, path, what string) {
	switch {
	case con.json:
		con.printJSON(struct {
			release.Summary
			Output string `json:"output"`
		}{Summary: job.Summarize(v), Output: path})
	case path != output.Stdout:
		con.printf("Wrote %s: %s. The view hides %s, and is safe for %s.\n",
			path, what, plural(len(release.HiddenNames(job.W, v)), "item"), safeFor(v.Scope))
	}
}
