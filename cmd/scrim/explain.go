package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/explain"
	"github.com/scrim/scrim/internal/release"
)

func init() { register("explain", explainCommand) }

type explanation struct {
	Item   string     `json:"item"`
	Hidden bool       `json:"hidden"`
	Reason string     `json:"reason"`
	Step   string     `json:"step,omitempty"`
	Rule   model.Rule `json:"rule,omitempty"`
	Path   []string   `json:"path"`
	Cost   model.Cost `json:"cost"` // of the whole view
	// IfShown is null for an item that is visible, or marked show: never.
	IfShown *alternative `json:"if_shown"`
}

// alternative is the cheapest view that shows an item, or why there is none.
type alternative struct {
	Hidden  []string    `json:"hidden"`
	Cost    *model.Cost `json:"cost"`
	Optimal bool        `json:"optimal"`
	Hides   []string    `json:"hides"` // that the view did not
	Shows   []string    `json:"shows"` // that the view did not
	Refusal string      `json:"refusal,omitempty"`
}

func explainCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "explain WORKFLOW ITEM",
		Short: "Say why an item is hidden, and what showing it would cost",
		Long: `Say which private step an item is hidden for and by which path it would leak.
Then plan again with the item shown, and say what must be hidden instead.`,
		Example:           "  scrim explain workflow.yaml rate\n  scrim explain workflow.yaml rate --scope recorded",
		Args:              takes,
		ValidArgsFunction: completeWorkflow((*scrim.Workflow).Items),
	}
	vf := addViewFlags(cmd)
	wf := addWorkflowFlags(cmd, "force")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		job, err := wf.open(cmd, con, args[0])
		if err != nil {
			return err
		}
		defer job.Close()
		items, err := job.W.Resolve(args[1:])
		if err != nil {
			return err
		}
		v, err := job.Choose(cmd.Context(), vf.choice(cmd))
		if err != nil {
			return err
		}
		w := job.W
		item := items[0]
		reason := explain.New(w, v).Of(item)
		e := explanation{
			Item:   args[1],
			Hidden: v.Hidden[item],
			Reason: reason.Text,
			Rule:   reason.Rule,
			Path:   w.Names(reason.Path),
			Cost:   v.Cost,
		}
		if reason.Step >= 0 {
			e.Step = w.Steps[reason.Step].Name
		}
		if e.Hidden && w.Items[item].Show != model.Never {
			e.IfShown, err = showing(cmd.Context(), job, v, item)
			if err != nil {
				return err
			}
		}
		con.printExplanation(e)
		return nil
	}
	return cmd
}

// showing plans again, with an item that v hides shown.
func showing(ctx context.Context, job *release.Job, v *model.View, item int) (*alternative, error) {
	w := job.W.Clone()
	w.Items[item].Show = model.Always
	other, err := job.With(w, job.Scope, job.Rules).Choose(ctx, release.Choice{NoAdvice: true})
	if errors.Is(err, diag.ErrUnsafe) || errors.Is(err, diag.ErrUndecided) {
		return &alternative{Refusal: diag.Flatten(err)[0].Message}, nil
	}
	if err != nil {
		return nil, err
	}
	return &alternative{
		Hidden:  release.HiddenNames(w, other),
		Cost:    &other.Cost,
		Optimal: other.Optimal,
		Hides:   w.SpellFurther(v.Hidden, other.Hidden),
		Shows:   w.SpellFurther(other.Hidden, v.Hidden),
	}, nil
}

func (con *console) printExplanation(e explanation) {
	switch {
	case con.json:
		con.printJSON(e)
		return
	case !e.Hidden:
		con.printf("%s is visible: %s.\n", e.Item, e.Reason)
		return
	}
	con.printf("%s is hidden: %s.\n", e.Item, e.Reason)
	if e.Step != "" {
		con.printf("%s is protected by the %s rule: %s.\n", e.Step, e.Rule, explain.Rule(e.Rule))
	}
	a := e.IfShown
	switch {
	case a == nil:
	case a.Cost == nil:
		con.printf("\nWith %s shown, %s.\n", e.Item, a.Refusal)
	default:
		best := "the cheapest view"
		if !a.Optimal {
			best = "the best view found"
		}
		con.printf("\nWith %s shown, %s costs %v, where this one costs %v.\n", e.Item, best, *a.Cost, e.Cost)
		con.printf("  It shows: %s\n", diag.Some(a.Shows, mostRows))
		if len(a.Hides) > 0 {
			con.printf("  It hides instead: %s\n", diag.Some(a.Hides, mostRows))
		}
	}
}
