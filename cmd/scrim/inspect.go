package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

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
		Example:           "  scrim inspect workflow.yaml\n  scrim inspect workflow.yaml banding\n  scrim inspect workflow.yaml scorecard --hide score",
		Args:              takes,
		ValidArgsFunction: completeWorkflow(stepNames),
	}
	vf, jf := addViewFlags(cmd), addJobFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		job, err := jf.open(cmd, con, args[0])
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
		hidden, given, err := vf.items(cmd, job)
		if err != nil {
			return err
		}
		undeclared := slices.DeleteFunc(slices.Clone(w.Steps[step].Outputs), func(it int) bool { return w.Items[it].Domain != nil })
		facts := &store.Facts{}
		if given || w.Steps[step].Private && len(undeclared) > 0 && job.HasRuns() {
			if facts, err = job.Facts(cmd.Context(), store.Need{Count: undeclared, Runs: given}); err != nil {
				return err
			}
		}
		in := inspect(cmd.Context(), job, step, facts.Seen)
		if given {
			in.Standalone = proof.Alone(w, facts.Runs, facts.Seen, step, w.Set(append(hidden, w.Marked(model.Never).List()...)...).Among(w.Steps[step].Items()))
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
	con.printTable([]string{"Step", "Visibility", "Inputs", "Outputs"}, len(w.Steps), func(s int) []string {
		step := &w.Steps[s]
		return []string{step.Name, visibility(step), diag.Some(w.Names(step.Inputs), 6), diag.Some(w.Names(step.Outputs), 6)}
	})
}

func visibility(step *model.Step) string {
	if step.Private {
		return "private"
	}
	return "public"
}

func inspect(ctx context.Context, job *release.Job, s int, seen model.Seen) inspection {
	w, step := job.W, &job.W.Steps[s]
	in := inspection{
		Step: step.Name, Visibility: visibility(step), Inputs: w.Names(step.Inputs), Outputs: w.Names(step.Outputs),
		Depends: map[string][]string{}, Closures: map[string]closureJSON{}, Truncated: []string{},
	}
	public := shape.NewPublic(w)
	for _, out := range step.Outputs {
		in.Depends[w.Items[out].Name] = w.Names(w.Items[out].Needs)
		in.Closures[w.Items[out].Name] = closureJSON{w.StepNames(public.Closure(out)), w.Names(inOrder(w, shape.Downward(w, out)))}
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
			sets = append(sets, slices.Sorted(slices.Values(w.Names(set))))
			sets[len(sets)-1] = orEmpty(sets[len(sets)-1])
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
	con.printTable([]string{"Output", "Depends on", "Public closure", "Downward closure"}, len(in.Outputs), func(i int) []string {
		out := in.Outputs[i]
		return []string{out, some(in.Depends[out]), some(in.Closures[out].Public), some(in.Closures[out].Downward)}
	})
	for _, kind := range []struct {
		key, title string
		sets       [][]string
	}{
		{"safe", "Safe sets (outputs that have Γ values between them)", in.Safe},
		{"d_safe", "D-safe sets (no visible output depends on a hidden input)", in.DSafe},
		{"u_safe", "U-safe sets (the visible outputs give away the visible inputs)", in.USafe},
		{"ud_safe", "UD-safe sets (both)", in.UDSafe},
	} {
		if kind.key == "safe" && in.Visibility == "public" {
			continue
		}
		count := value.Count(len(kind.sets)).String()
		if slices.Contains(in.Truncated, kind.key) {
			count = "at least " + count
		}
		var sets []string
		for _, set := range kind.sets {
			sets = append(sets, fmt.Sprintf("{%s}", strings.Join(set, ", ")))
		}
		con.printf("\n%s: %s\n  %s\n", kind.title, count, cmp.Or(diag.Some(sets, 8), "none"))
	}
	if in.Standalone > 0 {
		con.printf("\nOn its own, with those items hidden, it has Γ = %v on the runs. Other steps may lower that: see scrim audit.\n", in.Standalone)
	}
}
