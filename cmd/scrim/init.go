package main

import (
	"maps"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/output"
	"github.com/scrim/scrim/internal/store/provenance"
)

func init() { register("init", initCommand) }

// drafted is a draft, with what init says about it.
type drafted struct {
	file    []byte
	next    string   // what the user should do next
	read    []string // the files that the locations led to
	assumed []string
	preview *preview // nil if the draft was not tried
}

type initJSON struct {
	Output  string   `json:"output"`
	Next    string   `json:"next"`
	Assumed []string `json:"assumed"`
	*preview
}

func initCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init SOURCE... [-o FILE]",
		Short: "Draft a workflow file from a workbook, a table or provenance",
		Long: `Draft a commented workflow file, and say what it assumes and would publish.

From a workbook, each formula column is a step: name the proprietary ones with
--private. From any other table, name the private columns and their --inputs,
and the rows are searched for the columns that follow from them. From RO-Crates,
CWLProv bags, PROV-JSON, a CWL file or OpenLineage events, the steps are those
that the provenance records.`,
		Example: `  scrim init quotes.xlsx --private Risk -o workflow.yaml
  scrim init runs.csv --private score --inputs 'income,debt_*' -o workflow.yaml
  scrim init crates/* --private classify --gamma 100 -o workflow.yaml`,
		Args: takes,
	}
	var target output.Target
	var r draft.Request
	var gamma string
	var options store.Options
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVarP(&target.Path, "output", "o", output.Stdout, "`file` to write, or - for standard output")
	f.StringSliceVar(&r.Private, "private", nil,
		"`name` of a proprietary step, or of a column that one writes (repeatable)")
	f.StringSliceVar(&r.Inputs, "inputs", nil, "`columns` that a table's private step reads, such as income,debt_*")
	f.StringSliceVar(&r.Secret, "secret", nil, "`input` to protect, with all that could give it away (repeatable)")
	f.StringSliceVar(&r.Omit, "omit", nil, "`item` to keep out and no more, such as a token (repeatable)")
	f.StringVar(&gamma, "gamma", "10", "`number` of outputs that must stay possible for each input of a private step")
	f.BoolVar(&target.Force, "force", false, "overwrite an earlier draft; an input is never overwritten")
	addReadingFlags(cmd, &options.Reading)
	hideFlags(cmd, "check-formulas")
	cmd.RunE = func(cmd *cobra.Command, locations []string) error {
		if target.Path == output.Stdout {
			con.leaveStdout()
		}
		n, err := parseGamma(gamma)
		if err != nil {
			return err
		}
		if err := options.Validate(); err != nil {
			return err
		}
		options.Notice = con.notice
		options.Progress = con.startProgress()
		r.Gamma = max(n, 1)
		r.Name = nameAfter(locations[0])
		for _, location := range locations {
			if location != "-" {
				r.Runs = append(r.Runs, seenFrom(target.Path, location))
			}
			if location != "-" && !store.IsURL(location) {
				target.Protect = append(target.Protect, location)
			}
		}
		from := draftTable
		if provenance.Claims(locations[0]) {
			from = draftProvenance
		}
		d, err := from(cmd.Context(), locations, r, options)
		if err != nil {
			return err
		}
		target.Protect = append(target.Protect, d.read...)
		if err := output.WriteFile(target, d.file); err != nil {
			return err
		}
		if con.json {
			con.printJSON(initJSON{Output: target.Path, Next: d.next, Assumed: orEmpty(d.assumed), preview: d.preview})
			return nil
		}
		if target.Path != output.Stdout {
			con.printf("Wrote %s. %s\n", target.Path, d.next)
		}
		con.printDraft(d)
		return nil
	}
	return cmd
}

// nameAfter returns a name for the workflow of the runs at a location.
func nameAfter(location string) string {
	name, _, _ := strings.Cut(filepath.Base(location), ".")
	if name == "" || name == "-" || store.IsURL(location) || strings.ContainsAny(name, "*?[") {
		return "workflow"
	}
	return name
}

// seenFrom returns a location as the workflow file at path should give it: relative to
// the file, or for a URL, without its password.
func seenFrom(path, location string) string {
	if store.IsURL(location) {
		u, ok := store.ParseURL(location)
		if !ok {
			return store.Display(location)
		}
		if _, ok := u.User.Password(); ok {
			u.User = url.User(u.User.Username())
		}
		query := u.Query()
		maps.DeleteFunc(query, func(key string, _ []string) bool {
			return strings.Contains(strings.ToLower(key), "password")
		})
		u.RawQuery = query.Encode()
		return u.String()
	}
	folder, _ := filepath.Abs(filepath.Dir(path))
	full, _ := filepath.Abs(location)
	relative, err := filepath.Rel(folder, full)
	if err == nil && (!filepath.IsAbs(location) || filepath.IsLocal(relative)) {
		return filepath.ToSlash(relative)
	}
	return full
}
