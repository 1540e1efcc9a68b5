package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/shape"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan/safety"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/store"
)

func init() { register("inspect", inspectCommand) }

// mostSets is how many sets of one kind are listed.
const mostSets = 1 << 14

type inspection struct {
	Step       string                 `json:"step"`
	Visibility string                 `json:"visibility"`
	Inputs     []string               `json:"inputs"`
	Outputs    []string               `json:"outputs"`
	Depends    map[string][]string    `json:"depends"`
	Closures   map[string]closureJSON `json:"closures"` // by output
	Safe       [][]string             `json:"safe"`
	DSafe      [][]string             `json:"d_safe"`
	USafe      [][]string             `json:"u_safe"`
	UDSafe     [][]string             `json:"ud_safe"`
	Truncated  []string               `json:"truncated"` // the keys of the lists that are not whole
	Standalone value.Count            `json:"standalone_gamma,omitempty"`
}

type closureJSON struct {
	Public   []string `json:"public"`   // steps
	Downward []string `json:"downward"` // items
}

func inspectCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "inspect WORKFLOW [STEP]",
		Short: "Show a step's safe sets and closures, or the workflow's class",
		Long: `With a step: what each output depends on, its public and downward closures, and
the step's safe, D-safe, U-safe and UD-safe sets of hidden items. With --hide or
--plan, also its standalone Γ on the runs.

With no step: the workflow's class (chain, tree, single-predecessor or general),
and why.`,
		Example: `  scrim inspect workflow.yaml
  scrim inspect workflow.yaml banding
  scrim inspect workflow.yaml scorecard --hide score`,
		Args:              takes,
		ValidArgsFunction: completeWorkflow((*scrim.Workflow).Steps),
	}
	vf := addViewFlags(cmd)
	wf := addWorkflowFlags(cmd, "scope", "rule", "after", "force")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		job, err := wf.open(cmd, con, args[0])
		if err != nil {
			return err
		}
		defer job.Close()
		w := job.W
		if len(args) == 1 {
			con.printClass(w)
			return nil
		}
		step, ok := w.Step(args[1])
		if !ok {
			return diag.New("the workflow has no step %q", args[1]).Hint("%s", diag.Suggest(args[1], stepNames(w)))
		}
		choice := vf.choice(cmd)
		given := choice.Given()
		hidden, err := job.Chosen(choice)
		if err != nil {
			return err
		}
		undeclared := slices.DeleteFunc(slices.Clone(w.Steps[step].Outputs), func(it int) bool {
			return w.Items[it].Domain != nil
		})
		facts := &store.Facts{}
		if given || w.Steps[step].Private && len(undeclared) > 0 && job.HasRuns() {
			facts, err = job.Facts(cmd.Context(), store.Need{Count: undeclared, Runs: given})
			if err != nil {
				return err
			}
		}
		in := inspect(cmd.Context(), job, step, facts.Seen)
		if given {
			all := w.Marked(model.Never)
			all.Add(hidden...)
			in.Standalone = proof.Alone(w, facts.Runs, facts.Seen, step, all.Among(w.Steps[step].Items()))
		}
		con.printInspection(in)
		return nil
	}
	return cmd
}

func (con *console) printClass(w *model.Workflow) {
	class, reason := shape.Classify(w)
	if con.json {
		con.printJSON(map[string]any{"workflow": w.Name, "class": class, "reason": reason, "steps": stepNames(w)})
		return
	}
	con.printf("%s is a %s workflow: %s.\n", w.Name, class, reason)
	steps := declaredSteps(w)
	con.printTable([]string{"Step", "Visibility", "Inputs", "Outputs"}, len(steps), func(i int) []string {
		step := &w.Steps[steps[i]]
		inputs := diag.Some(w.Names(step.Inputs), 6)
		outputs := diag.Some(w.Names(step.Outputs), 6)
		return []string{step.Name, visibility(step), inputs, outputs}
	})
}

// declaredSteps returns the steps of the workflow file, which leaves out those that compute bands.
func declaredSteps(w *model.Workflow) []int {
	var steps []int
	for s := range w.Steps {
		if !w.IsBandStep(s) {
			steps = append(steps, s)
		}
	}
	return steps
}

func stepNames(w *model.Workflow) []string { return w.StepNames(declaredSteps(w)) }

// inOrder lists items in the order in which they are made.
func inOrder(w *model.Workflow, set model.Set) []int {
	items := set.List()
	slices.SortStableFunc(items, func(a, b int) int { return w.Items[a].Producer - w.Items[b].Producer })
	return items
}

func visibility(step *model.Step) string {
	if step.Private {
		return "private"
	}
	return "public"
}

func inspect(ctx context.Context, job *release.Job, s int, seen model.Seen) inspection {
	w := job.W
	step := &w.Steps[s]
	in := inspection{
		Step:       step.Name,
		Visibility: visibility(step),
		Inputs:     w.Names(step.Inputs),
		Outputs:    w.Names(step.Outputs),
		Depends:    map[string][]string{},
		Closures:   map[string]closureJSON{},
		Truncated:  []string{},
	}
	public := shape.NewPublic(w)
	for _, out := range step.Outputs {
		in.Depends[w.Items[out].Name] = w.Names(w.Items[out].Needs)
		in.Closures[w.Items[out].Name] = closureJSON{
			Public:   w.StepNames(public.Closure(out)),
			Downward: w.Names(inOrder(w, w.Downward(out))),
		}
	}
	list := func(key string, find func(context.Context) safety.Sets) [][]string {
		ctx, cancel := context.WithTimeout(ctx, job.TimeLimit/4)
		defer cancel()
		sets := [][]string{}
		for set := range find(ctx) {
			if len(sets) == mostSets {
				cancel()
				break
			}
			sets = append(sets, orEmpty(slices.Sorted(slices.Values(w.Names(set)))))
		}
		if ctx.Err() != nil {
			in.Truncated = append(in.Truncated, key)
		}
		slices.SortFunc(sets, func(a, b []string) int { return cmp.Or(len(a)-len(b), slices.Compare(a, b)) })
		return sets
	}
	in.Safe = list("safe", func(ctx context.Context) safety.Sets { return safety.Safe(ctx, w, s, seen) })
	in.DSafe = list("d_safe", func(ctx context.Context) safety.Sets { return safety.DSafe(ctx, w, s) })
	in.USafe = list("u_safe", func(ctx context.Context) safety.Sets { return safety.USafe(ctx, w, s) })
	in.UDSafe = list("ud_safe", func(ctx context.Context) safety.Sets { return safety.UDSafe(ctx, w, s) })
	return in
}

func (con *console) printInspection(in inspection) {
	if con.json {
		con.printJSON(in)
		return
	}
	some := func(names []string) string { return cmp.Or(diag.Some(names, 6), "-") }
	con.printf("%s is a %s step.\n", in.Step, in.Visibility)
	header := []string{"Output", "Depends on", "Public closure", "Downward closure"}
	con.printTable(header, len(in.Outputs), func(i int) []string {
		out := in.Outputs[i]
		return []string{out, some(in.Depends[out]), some(in.Closures[out].Public), some(in.Closures[out].Downward)}
	})
	for _, kind := range []struct {
		key, title string
		sets       [][]string
	}{
		{key: "safe", title: "Safe sets (outputs that have Γ values between them)", sets: in.Safe},
		{key: "d_safe", title: "D-safe sets (no visible output depends on a hidden input)", sets: in.DSafe},
		{key: "u_safe", title: "U-safe sets (the visible outputs give away the visible inputs)", sets: in.USafe},
		{key: "ud_safe", title: "UD-safe sets (both)", sets: in.UDSafe},
	} {
		if kind.key == "safe" && in.Visibility == "public" {
			continue
		}
		number := value.Count(len(kind.sets)).String()
		if slices.Contains(in.Truncated, kind.key) {
			number = "at least " + number
		}
		var sets []string
		for _, set := range kind.sets {
			sets = append(sets, fmt.Sprintf("{%s}", strings.Join(set, ", ")))
		}
		con.printf("\n%s: %s\n  %s\n", kind.title, number, cmp.Or(diag.Some(sets, 8), "none"))
	}
	if in.Standalone > 0 {
		con.printf("\nOn its own, with those items hidden, it has Γ = %v on the runs. ", in.Standalone)
		con.printf("Other steps may lower that: see scrim audit.\n")
	}
}
