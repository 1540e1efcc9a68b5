package main

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/release/bridge"
	"github.com/scrim/scrim/internal/table"
)

// workflowFlags is the flags that every command on a workflow accepts.
type workflowFlags struct {
	runs, rules, after      []string
	gamma, scope, timeLimit string
	force                   bool
	reading                 table.Reading
}

// addWorkflowFlags adds them to a command whose first argument is the workflow file.
// Those named as unused are left out of its help. They are still accepted, so that a
// script can pass the same flags to every command.
func addWorkflowFlags(cmd *cobra.Command, unused ...string) *workflowFlags {
	wf := &workflowFlags{}
	f := cmd.Flags()
	f.SortFlags = false
	f.StringArrayVar(&wf.runs, "runs", nil,
		"`location` of the runs, in place of the workflow file's: a file, folder, glob, database URL or - (repeatable)")
	f.StringVar(&wf.gamma, "gamma", "",
		"`number` of outputs that must stay possible, in place of the workflow file's default")
	f.StringVar(&wf.scope, "scope", string(scrim.Future),
		"`runs` that the view must be safe for: future (any) or recorded (these only)")
	f.StringSliceVar(&wf.rules, "rule", nil,
		"use only this `rule`: "+strings.Join(model.RuleNames, ", ")+" (repeatable)")
	f.StringArrayVar(&wf.after, "after", nil,
		"count what the release of this `certificate` shows as visible (repeatable)")
	f.StringVar(&wf.timeLimit, "time-limit", release.DefaultTimeLimit.String(),
		"`duration` after which a search gives its best answer, or none")
	f.BoolVar(&wf.force, "force", false, "overwrite earlier output; an input is never overwritten")
	addReadingFlags(cmd, &wf.reading)
	offer(cmd, "scope", string(scrim.Future), string(scrim.Recorded))
	offer(cmd, "rule", model.RuleNames...)
	if cmd.ValidArgsFunction == nil {
		cmd.ValidArgsFunction = completeWorkflow(nil)
	}
	hideFlags(cmd, unused...)
	return wf
}

func hideFlags(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		cmd.Flags().Lookup(name).Hidden = true
	}
}

// addReadingFlags adds the flags that say how to read runs.
func addReadingFlags(cmd *cobra.Command, reading *table.Reading) {
	for _, s := range reading.Settings() {
		if s.Switch != nil {
			cmd.Flags().BoolVar(s.Switch, s.Name, false, s.Usage)
			continue
		}
		cmd.Flags().StringVar(s.Text, s.Name, "", s.Usage)
		if s.Choices != nil {
			offer(cmd, s.Name, s.Choices...)
		}
	}
	cmd.Flags().StringVar(&reading.Table, "sheet", "", "the same as --table, for the `name` of a sheet")
}

// options returns the library's options, with notices and progress going to the console.
func (wf *workflowFlags) options(cmd *cobra.Command, con *console) (scrim.Options, error) {
	gamma, err := parseGamma(wf.gamma)
	if err != nil {
		return scrim.Options{}, err
	}
	limit, err := parseTimeLimit(wf.timeLimit)
	if err != nil {
		return scrim.Options{}, err
	}
	o := scrim.Options{
		Runs:      wf.runs,
		Gamma:     gamma,
		Rules:     wf.rules,
		TimeLimit: limit,
		After:     wf.after,
		Reading:   scrim.Reading(wf.reading),
		Notice:    con.notice,
		Progress:  con.startProgress(),
	}
	if cmd.Flags().Changed("scope") {
		o.Scope = scrim.Scope(wf.scope)
	}
	return o, nil
}

// load reads the workflow file.
func (wf *workflowFlags) load(cmd *cobra.Command, con *console, path string) (*scrim.Workflow, error) {
	o, err := wf.options(cmd, con)
	if err != nil {
		return nil, err
	}
	return scrim.Load(cmd.Context(), path, o)
}

// open reads the workflow file and starts a job on it, for the tools that need the whole
// model. The caller must close it.
func (wf *workflowFlags) open(cmd *cobra.Command, con *console, path string) (*release.Job, error) {
	w, err := wf.load(cmd, con, path)
	if err != nil {
		return nil, err
	}
	return bridge.Job(w)
}

// parseGamma returns 0 if the flag was not given.
func parseGamma(text string) (int64, error) {
	if text == "" {
		return 0, nil
	}
	parsed := value.Parse(text)
	n := parsed.Float()
	if parsed.Kind() != value.Number || n < 1 || n > float64(value.Many) || n != math.Trunc(n) {
		return 0, diag.New("--gamma must be a whole number from 1 to 10^15, not %q", text).
			Hint("write it like --gamma 10000")
	}
	return int64(n), nil
}

func parseTimeLimit(text string) (time.Duration, error) {
	if text == "none" {
		return 100 * 365 * 24 * time.Hour, nil
	}
	withUnit := text
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		withUnit += "s"
	}
	limit, err := time.ParseDuration(withUnit)
	if err != nil || limit < 0 {
		return 0, diag.New("--time-limit must be a duration, not %q", text).Hint("write it like 30s, 5m or none")
	}
	return max(limit, time.Nanosecond), nil
}

// viewFlags is the flags that name a view, in place of the cheapest.
type viewFlags struct {
	hide []string
	plan string
}

func addViewFlags(cmd *cobra.Command) *viewFlags {
	vf := &viewFlags{}
	cmd.Flags().StringSliceVar(&vf.hide, "hide", nil,
		"hide these `items`, such as a,b, in place of the cheapest view; a:50 publishes a in its bands of 50")
	cmd.Flags().StringVar(&vf.plan, "plan", "", "hide what the plan saved in this `file` does")
	cmd.MarkFlagsMutuallyExclusive("hide", "plan")
	_ = cmd.RegisterFlagCompletionFunc("hide", completeList((*scrim.Workflow).Items))
	// An empty --plan, as an unset variable of the shell gives, must not pass for no plan.
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		if cmd.Flags().Changed("plan") && vf.plan == "" {
			return diag.New("--plan needs the path of a file")
		}
		return nil
	}
	return vf
}

// choice returns the view that the flags name.
func (vf *viewFlags) choice(cmd *cobra.Command) release.Choice {
	choice := release.Choice{Plan: vf.plan, KeepScope: cmd.Flags().Changed("scope")}
	if cmd.Flags().Changed("hide") {
		choice.Hide = []string{}
	}
	for _, name := range vf.hide {
		name = strings.TrimSpace(name)
		if name != "" {
			choice.Hide = append(choice.Hide, name)
		}
	}
	return choice
}
