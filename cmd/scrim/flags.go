package main

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/store"
)

// jobFlags is the flags that every command on a workflow takes.
type jobFlags struct {
	runs, rules, after      []string
	gamma, scope, timeLimit string
	force                   bool
	source                  store.Options
}

// addJobFlags adds them to a command whose first argument is the workflow file.
func addJobFlags(cmd *cobra.Command) *jobFlags {
	jf, f := &jobFlags{}, cmd.Flags()
	f.SortFlags = false
	f.StringArrayVar(&jf.runs, "runs", nil, "`location` of the runs, in place of the workflow file's: a file, folder, glob, database URL or - (repeatable)")
	f.StringVar(&jf.gamma, "gamma", "", "`number` of outputs that must stay possible, in place of the workflow file's default")
	f.StringVar(&jf.scope, "scope", string(model.Future), "`runs` that the view must be safe for: future (any) or recorded (these only)")
	f.StringSliceVar(&jf.rules, "rule", nil, "use only this `rule`: "+strings.Join(model.RuleNames, ", ")+" (repeatable)")
	f.StringArrayVar(&jf.after, "after", nil, "count what the release of this `certificate` shows as visible (repeatable)")
	f.StringVar(&jf.timeLimit, "time-limit", release.DefaultTimeLimit.String(), "`duration` after which a search gives its best answer, or none")
	f.BoolVar(&jf.force, "force", false, "overwrite earlier output; an input is never overwritten")
	addReadingFlags(cmd, &jf.source)
	offer(cmd, "scope", string(model.Future), string(model.Recorded))
	offer(cmd, "rule", model.RuleNames...)
	if cmd.ValidArgsFunction == nil {
		cmd.ValidArgsFunction = completeWorkflow(nil)
	}
	return jf
}

// open loads the workflow file and starts a job, which the caller must close.
func (jf *jobFlags) open(cmd *cobra.Command, con *console, path string) (*release.Job, error) {
	o := release.Options{Runs: jf.runs, Scope: model.Scope(jf.scope), After: jf.after}
	gamma, err := parseGamma(jf.gamma)
	if err != nil {
		return nil, err
	}
	if o.Rules, err = model.ParseRules(jf.rules); err != nil {
		return nil, err
	}
	if o.TimeLimit, err = parseTimeLimit(jf.timeLimit); err != nil {
		return nil, err
	}
	if o.Source, err = con.reading(jf.source); err != nil {
		return nil, err
	}
	w, err := release.Load(cmd.Context(), path, gamma, o.Source.Options)
	if err != nil {
		return nil, err
	}
	return release.New(w, o)
}

// parseGamma returns 0 if the flag was not given.
func parseGamma(text string) (value.Count, error) {
	if text == "" {
		return 0, nil
	}
	n := value.Parse(text)
	if n.Kind() != value.Number || n.Float() < 1 || n.Float() > float64(value.Many) || n.Float() != math.Trunc(n.Float()) {
		return 0, diag.New("--gamma must be a whole number from 1 to 10^15, not %q", text).Hint("write it like --gamma 10000")
	}
	return value.Count(n.Float()), nil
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
	cmd.Flags().StringSliceVar(&vf.hide, "hide", nil, "hide these `items`, such as a,b, in place of the cheapest view")
	cmd.Flags().StringVar(&vf.plan, "plan", "", "hide what the plan saved in this `file` does")
	cmd.MarkFlagsMutuallyExclusive("hide", "plan")
	_ = cmd.RegisterFlagCompletionFunc("hide", completeList(itemNames))
	return vf
}

// items returns what the flags hide, and whether they name a view at all. A saved plan
// sets the job's scope.
func (vf *viewFlags) items(cmd *cobra.Command, job *release.Job) (items []int, given bool, err error) {
	if cmd.Flags().Changed("plan") {
		items, scope, err := release.ReadPlan(job.W, vf.plan)
		if err == nil && !cmd.Flags().Changed("scope") {
			job.Scope = scope
		}
		return items, true, err
	}
	var names []string
	for _, name := range vf.hide {
		if name = strings.TrimSpace(name); name != "" {
			names = append(names, name)
		}
	}
	items, err = job.W.Resolve(names)
	return items, cmd.Flags().Changed("hide"), err
}

// view returns the view that the flags name if it is proved safe, or with no flag the cheapest.
func (vf *viewFlags) view(cmd *cobra.Command, job *release.Job) (*model.View, error) {
	items, given, err := vf.items(cmd, job)
	switch {
	case err != nil:
		return nil, err
	case given:
		return job.Judge(cmd.Context(), items)
	}
	v, err := job.Plan(cmd.Context())
	return v, job.Advise(cmd.Context(), err)
}

// given reports whether the view was named by the user, and not searched for.
func (vf *viewFlags) given(cmd *cobra.Command) bool {
	return cmd.Flags().Changed("plan") || cmd.Flags().Changed("hide")
}

// inputs returns the file that the flags read, which no output may replace.
func (vf *viewFlags) inputs() []string {
	if vf.plan == "" {
		return nil
	}
	return []string{vf.plan}
}
