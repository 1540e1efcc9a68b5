package main

import (
	"context"
	"maps"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/output"
	"github.com/scrim/scrim/internal/table"
)

func init() { register("init", initCommand) }

// drafter drafts workflow files from one kind of source.
type drafter struct {
	claims func(location string) bool
	draft  func(ctx context.Context, locations []string, r draft.Request, o store.Options) (*drafted, error)
}

type drafted struct {
	file []byte
	next string   // what the user should do next
	read []string // the files that the locations led to
}

// drafters take the sources that they claim. Any other is a table.
var drafters []drafter

func initCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init SOURCE... [-o FILE]",
		Short: "Draft a workflow file from runs or provenance",
		Long: `Draft a commented workflow file. From a table it has the columns, and you fill in
the steps. From RO-Crates, CWLProv bags, PROV-JSON, a CWL file or OpenLineage
events it has the steps too.`,
		Example: `  scrim init runs.csv -o workflow.yaml --private scorecard
  scrim init crates/* -o workflow.yaml --private classify --gamma 100`,
		Args: takes,
	}
	var target output.Target
	var r draft.Request
	var gamma string
	var options store.Options
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVarP(&target.Path, "output", "o", output.Stdout, "`file` to write, or - for standard output")
	f.StringSliceVar(&r.Private, "private", nil, "name of a proprietary `step` (repeatable)")
	f.StringSliceVar(&r.Secret, "secret", nil, "`input` to protect, with all that could give it away (repeatable)")
	f.StringSliceVar(&r.Omit, "omit", nil, "`item` to keep out and no more, such as a token (repeatable)")
	f.StringVar(&gamma, "gamma", "10", "`number` of outputs that must stay possible for each input of a private step")
	f.BoolVar(&target.Force, "force", false, "overwrite an earlier draft; an input is never overwritten")
	addReadingFlags(cmd, &options.Reading)
	hideFlags(cmd, "skip-bad-rows", "max-bad-share")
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
		chosen := drafter{draft: draftTable}
		i := slices.IndexFunc(drafters, func(d drafter) bool { return d.claims(locations[0]) })
		if i >= 0 {
			chosen = drafters[i]
		}
		d, err := chosen.draft(cmd.Context(), locations, r, options)
		if err != nil {
			return err
		}
		target.Protect = append(target.Protect, d.read...)
		if err := output.WriteFile(target, d.file); err != nil {
			return err
		}
		if con.json {
			con.printJSON(map[string]string{"output": target.Path, "next": d.next})
		} else if target.Path != output.Stdout {
			con.printf("Wrote %s. %s\n", target.Path, d.next)
		}
		return nil
	}
	return cmd
}

func draftTable(ctx context.Context, locations []string, r draft.Request, o store.Options) (*drafted, error) {
	src, err := store.Open(ctx, locations, o)
	if err != nil {
		return nil, err
	}
	defer src.Close()
	tabular, ok := src.(store.Tabular)
	if !ok {
		return nil, diag.New("a workflow cannot be drafted from %s", store.Display(locations[0])).
			Hint("give a table or a provenance package")
	}
	rows, err := tabular.Rows(ctx)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	d := draft.FromColumns(r, table.Names(rows.Columns()))
	if _, _, err := d.Protect(r); err != nil {
		return nil, err
	}
	return &drafted{file: d.YAML(), next: "Fill in its steps, then run scrim check.", read: src.Paths()}, nil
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
