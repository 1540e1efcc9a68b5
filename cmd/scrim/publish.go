package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim/internal/audit/warn"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/output"
)

func init() { register("publish", publishCommand) }

func publishCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "publish WORKFLOW -o OUT",
		Short: "Write a safe view of the runs, with its certificate",
		Long: `Plan a view, check every run against the workflow, check the proof, and write
the view and OUT.certificate.json. Both appear whole or not at all.

A view given by --plan or --hide must be proved safe first.`,
		Example: `  scrim publish workflow.yaml -o view.csv
  scrim publish workflow.yaml -o view.parquet --runs 'runs/*.csv.gz'
  scrim publish workflow.yaml -o view.csv --hide score,rate --strict`,
		Args: takes,
	}
	var out release.Output
	cmd.Flags().StringVarP(&out.Location, "output", "o", "", "`location` of the view: a file, a folder for packages, a database URL or -")
	cmd.Flags().StringVar(&out.Certificate, "certificate", "", "write the certificate to this `file`, not beside the view")
	cmd.Flags().BoolVar(&out.Strict, "strict", false, "refuse to publish if there is any warning")
	vf, jf := addViewFlags(cmd), addJobFlags(cmd)
	addWritingFlags(cmd, &jf.source)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if out.Location == "" {
			return diag.New("there is nowhere to write the view").Hint("add -o view.csv")
		}
		if out.Location == output.Stdout || out.Certificate == output.Stdout {
			con.leaveStdout()
		}
		job, err := jf.open(cmd, con, args[0])
		if err != nil {
			return err
		}
		defer job.Close()
		v, err := vf.view(cmd, job)
		if err != nil {
			return err
		}
		out.Force, out.Protect = jf.force, vf.inputs()
		p, err := job.Publish(cmd.Context(), v, out)
		if err != nil {
			return err
		}
		con.printWarnings(p.Warnings)
		written := p.Certificate.View
		if con.json {
			con.printJSON(struct {
				release.Summary
				Output      string         `json:"output"`
				Certificate string         `json:"certificate"`
				Rows        int64          `json:"rows"`
				Skipped     int64          `json:"skipped"`
				Columns     []string       `json:"columns"`
				Unnamed     []string       `json:"unnamed"`
				Warnings    []warn.Warning `json:"warnings"`
			}{release.Summarize(job.W, v), store.Display(out.Location), p.CertificatePath,
				written.Rows, written.Skipped, orEmpty(written.Columns), orEmpty(p.Unnamed), orEmpty(p.Warnings)})
			return nil
		}
		con.printView(job, v, !vf.given(cmd))
		con.printf("\nWrote %s (%s, %s) and %s.\n", store.Display(out.Location),
			plural(written.Rows, "run"), plural(len(written.Columns), "item"), p.CertificatePath)
		return nil
	}
	return cmd
}

func (con *console) printWarnings(warnings []warn.Warning) {
	con.endProgress()
	for _, w := range warnings {
		fmt.Fprintf(con.err, "warning: %s\n  hint: %s\n", w.Message, w.Hint)
	}
}

// orEmpty makes a list that has nothing in it [] in JSON, not null.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
