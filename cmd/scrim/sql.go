package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/database"
)

func init() { register("sql", sqlCommand) }

func sqlCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sql WORKFLOW",
		Short: "Print the statements that Scrim would run in a database",
		Long: `Print, for review, the queries that check the runs in a database. With -o, print
also those that would make the table or the live view. Names are looked up in
the server's catalogue, and nothing is written.

No row is read, except where -o needs a view whose proof rests on the runs: in
the recorded scope, or for a private output with no declared domain.`,
		Example: `  scrim sql workflow.yaml --runs 'postgres://ann@db/lab?table=runs'
  scrim sql workflow.yaml --runs 'postgres://ann@db/lab?table=runs' \
    -o 'postgres://ann@db/lab?view=shown'`,
		Args: takes,
	}
	var location string
	cmd.Flags().StringVarP(&location, "output", "o", "",
		"`location` that publish would be given: a database URL or a file")
	vf := addViewFlags(cmd)
	wf := addWorkflowFlags(cmd, "format", "table", "sheet", "range", "check-formulas",
		"encoding", "delimiter", "trailing-separator", "trust-quotes")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		job, err := wf.open(cmd, con, args[0])
		if err != nil {
			return err
		}
		defer job.Close()
		if !job.HasRuns() || !store.IsURL(job.Runs[0]) {
			return diag.New("the runs are not in a database").
				Hint("pass --runs with a postgres:// or clickhouse:// URL")
		}
		if location == "" && vf.choice(cmd).Given() {
			return diag.New("--hide and --plan name a view, but -o does not say where it goes").
				Hint("add -o with a URL that ends in ?table=NAME or ?view=NAME")
		}
		src, err := job.Open(cmd.Context())
		if err != nil {
			return err
		}
		var out *store.Output
		if location != "" {
			v, err := job.Choose(cmd.Context(), vf.choice(cmd))
			if err != nil {
				return err
			}
			proved, err := job.Proved(cmd.Context(), v)
			if err != nil {
				return err
			}
			out = &store.Output{Location: location, View: proved, Force: wf.force}
		}
		need := job.PublishNeed(job.Scope)
		if out == nil {
			need.Sample = 0
		} else if need.Runs || len(need.Count) > 0 {
			con.notice("the view's proof rests on the runs, so the grouped queries were run to find it")
		}
		script, err := database.Script(cmd.Context(), src, job.W, need, out)
		if err != nil {
			return err
		}
		con.printScript(script)
		if out == nil {
			con.notice("add -o with a URL that ends in ?table=NAME or ?view=NAME to see how it is published")
		}
		return nil
	}
	return cmd
}

func (con *console) printScript(script []database.Section) {
	if con.json {
		con.printJSON(map[string]any{"sections": script})
		return
	}
	var text []string
	for _, section := range script {
		lines := "-- " + section.Purpose + "\n"
		for _, statement := range section.Statements {
			lines += statement + ";\n"
		}
		text = append(text, lines)
	}
	con.printf("%s", strings.Join(text, "\n"))
}
