package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/release/bridge"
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

A view given by --plan or --hide must be proved safe first.

It also prints a short rehearsal of what a rival could learn from the view. That
changes nothing unless the workflow sets max_learned: then nothing is written
unless a full rehearsal passes.`,
		Example: `  scrim publish workflow.yaml -o view.csv
  scrim publish workflow.yaml -o view.parquet --runs 'runs/*.csv.gz'
  scrim publish workflow.yaml -o view.csv --hide score,rate --strict`,
		Args: takes,
	}
	var out scrim.Output
	f := cmd.Flags()
	f.StringVarP(&out.Path, "output", "o", "",
		"`location` of the view: a file, a folder for packages, a database URL or -")
	f.StringVar(&out.Certificate, "certificate", "", "write the certificate to this `file`, not beside the view")
	f.BoolVar(&out.Strict, "strict", false, "refuse to publish if there is any warning")
	f.StringVar(&out.Format, "out-format", "", "`format` of the view, where its extension does not settle it")
	f.BoolVar(&out.Verbatim, "verbatim", false, "do not escape cells that a spreadsheet would run")
	f.BoolVar(&out.Shuffle, "shuffle", false, "publish the rows in an order that says nothing about them")
	f.BoolVar(&out.NoData, "no-data", false, "in a package, give visible files' checksums and not their bytes")
	f.BoolVar(&out.NoDescription, "no-description", false,
		"in a package, keep only the licence and authors of its description")
	f.StringSliceVar(&out.FalseAlarms, "false-alarm", nil,
		"`name` of an item or step that only looks as if it holds a credential (repeatable)")
	vf := addViewFlags(cmd)
	wf := addWorkflowFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if out.Path == "" {
			return diag.New("there is nowhere to write the view").Hint("add -o view.csv")
		}
		if out.Path == output.Stdout || out.Certificate == output.Stdout {
			con.leaveStdout()
		}
		w, err := wf.load(cmd, con, args[0])
		if err != nil {
			return err
		}
		choice := vf.choice(cmd)
		out.Hide = choice.Hide
		out.Plan = choice.Plan
		out.Force = wf.force
		published, err := w.Publish(cmd.Context(), out)
		if err != nil {
			return err
		}
		con.printWarnings(published.Warnings)
		if con.json {
			con.printJSON(newPublishJSON(published, out.Path))
			return nil
		}
		note := ""
		if !choice.Given() {
			note = searchNote(&published.View, wf)
		}
		con.printView(w, &published.View, note)
		con.printRehearsal(published.Rehearsal)
		con.printf("\nWrote %s (%s, %s) and %s.\n", store.Display(out.Path),
			plural(published.Rows, "run"), plural(len(published.Columns), "item"), published.Certificate)
		return nil
	}
	return cmd
}

type publishJSON struct {
	release.Summary
	Output       string              `json:"output"`
	Certificate  string              `json:"certificate"`
	Rows         int64               `json:"rows"`
	Skipped      int64               `json:"skipped"`
	Columns      []string            `json:"columns"`
	Unnamed      []string            `json:"unnamed"`
	MissingFiles []store.MissingFile `json:"missing_files,omitempty"`
	Warnings     []warningJSON       `json:"warnings"`
	Rehearsal    rehearsalJSON       `json:"rehearsal"`
}

func newPublishJSON(r *scrim.Release, location string) publishJSON {
	var missing []store.MissingFile
	for _, file := range r.MissingFiles {
		missing = append(missing, store.MissingFile(file))
	}
	return publishJSON{
		Summary:      bridge.Summary(&r.View),
		Output:       store.Display(location),
		Certificate:  r.Certificate,
		Rows:         r.Rows,
		Skipped:      r.Skipped,
		Columns:      orEmpty(r.Columns),
		Unnamed:      orEmpty(r.Unnamed),
		MissingFiles: missing,
		Warnings:     warningsJSON(r.Warnings),
		Rehearsal:    newRehearsalJSON(r.Rehearsal),
	}
}

type warningJSON struct {
	Kind    string   `json:"kind"`
	Items   []string `json:"items"`
	Message string   `json:"message"`
	Hint    string   `json:"hint"`
}

func warningsJSON(warnings []scrim.Warning) []warningJSON {
	list := make([]warningJSON, len(warnings))
	for i, w := range warnings {
		list[i] = warningJSON(w)
	}
	return list
}

func (con *console) printWarnings(warnings []scrim.Warning) {
	con.endProgress()
	for _, w := range warnings {
		fmt.Fprintf(con.err, "warning: %s\n  hint: %s\n", w.Message, w.Hint)
	}
}
