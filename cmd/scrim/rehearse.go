package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/audit/rehearse"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/release"
)

func init() { register("rehearse", rehearseCommand) }

func rehearseCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rehearse WORKFLOW",
		Short: "Measure what a rival could learn from a view",
		Long: `Play a rival who has the view and fits models to it, and score them against the
true values. The result is evidence, never proof.

For each private output and secret input it gives what each row tells, what a
model of the step learns, and any columns that give the item away although no
step links them to it.

It rehearses the planned view, or the one that --hide or --plan names, whether
or not that is safe. It exits with 1 only if a max_learned is not met, and with
3 if there are too few rows to test one.`,
		Example: `  scrim rehearse workflow.yaml
  scrim rehearse workflow.yaml --hide score,default_risk,reserve`,
		Args: takes,
	}
	vf := addViewFlags(cmd)
	cmd.Flags().Lookup("hide").Usage = "rehearse the view that hides these `items`, such as a,b"
	wf := addWorkflowFlags(cmd, "force")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		w, err := wf.load(cmd, con, args[0])
		if err != nil {
			return err
		}
		choice := vf.choice(cmd)
		r, err := w.Rehearse(cmd.Context(), scrim.RehearseOptions{Hide: choice.Hide, Plan: choice.Plan})
		if err != nil {
			return err
		}
		if con.json {
			con.printJSON(rehearseJSON{
				Version:       release.PlanVersion,
				Workflow:      w.Name(),
				Hidden:        r.Hidden,
				rehearsalJSON: newRehearsalJSON(r),
			})
		} else {
			con.printf("The view hides %s.\n", orNothing(diag.Some(r.Hidden, 12)))
			con.printRehearsal(r)
			con.printf("\n%s", scoreLegend)
		}
		switch {
		case errors.Is(r.Err, scrim.ErrUnsafe):
			return exitStatus(exitUnsafe)
		case r.Err != nil:
			return exitStatus(exitUndecided)
		}
		return nil
	}
	return cmd
}

const scoreLegend = `Told is what a row's own cells give away. Learned is what a model of the step
predicts for rows that it was not fitted on. 0% is a blind guess, and 100% is exact.
`

func orNothing(list string) string {
	if list == "" {
		return "nothing"
	}
	return list
}

// printRehearsal prints the scores, and then what they mean for the release.
func (con *console) printRehearsal(r *scrim.Rehearsal) {
	if len(r.Items) == 0 {
		if !r.Short {
			con.printf("There is no private output or secret input to rehearse.\n")
		}
		return
	}
	if r.Short && r.AllRows == 0 { // as with events, which hold no rows
		con.printCeilingVerdict(r)
		return
	}
	kind := "Rehearsal"
	if r.Short {
		kind = "Short rehearsal"
	}
	rows := plural(r.Rows, "row")
	if r.Rows < r.AllRows {
		rows = fmt.Sprintf("%s sampled across all %s", rows, count(r.AllRows))
	}
	if !slices.ContainsFunc(r.Items, func(item scrim.RehearsedItem) bool {
		return item.Unscored != string(rehearse.TooFewRows)
	}) {
		con.printf("\n%s on %s: too few rows to tell what a rival could learn.\n", kind, rows)
		con.printCeilingVerdict(r)
		return
	}
	con.printf("\n%s on %s (evidence, not proof):", kind, rows)
	con.printTable([]string{"Item", "Told by its row", "Learned by a model"}, len(r.Items), func(i int) []string {
		item := r.Items[i]
		if item.Told == nil {
			return []string{item.Name, "-", "- (" + item.Unscored + ")"}
		}
		told := scoreText(*item.Told, item.Numeric)
		if item.Shown {
			told = "100% (shown in full)"
		}
		return []string{item.Name, told, scoreText(*item.Learned, item.Numeric)}
	})
	if r.LeftOut > 0 {
		con.printf("and %s, which scrim rehearse scores\n", plural(r.LeftOut, "more item"))
	}
	con.printFindings(r)
	con.printCeilingVerdict(r)
}

func scoreText(s scrim.Score, numeric bool) string {
	return fmt.Sprintf("%s (%s)", rehearse.Percent(s.Share), rehearse.Score(s).Typical(numeric))
}

// printFindings says in words what the table's reader should not miss.
func (con *console) printFindings(r *scrim.Rehearsal) {
	var learned, told []string
	for _, item := range r.Items {
		if item.MaxLearned == nil && item.Learned != nil && item.Learned.Share > rehearse.Most {
			learned = append(learned, item.Name)
		}
		if !item.Shown && item.Told != nil && item.Told.Share > rehearse.Nearly {
			told = append(told, item.Name)
		}
	}
	if told != nil {
		con.printf("\nEach row all but gives away %s. Ask for a wider spread to keep more values open.\n",
			diag.Some(told, 6))
	}
	if learned != nil {
		con.printf("\nA rival can learn most of %s from this view. Set max_learned to hide enough to prevent it.\n",
			diag.Some(learned, 6))
	}
	for _, item := range r.Items {
		if item.Unlinked != nil {
			con.printf("\nColumns that no step links to %s give it away: %s.\n", item.Name,
				diag.Some(item.Unlinked.Columns, 8))
			con.printf("A rival who knows how they relate gets %s with them, and %s without.\n",
				scoreText(item.Unlinked.With, item.Numeric), rehearse.Percent(item.Unlinked.Without.Share))
		}
	}
	if r.Incomplete {
		con.printf("\nSome public steps were too costly to invert, so a patient rival may do better.\n")
	}
}

func (con *console) printCeilingVerdict(r *scrim.Rehearsal) {
	if problems, ok := errors.AsType[scrim.ErrorList](r.Err); ok {
		message := problems[0].Message
		con.printf("\n%s%s.\n", strings.ToUpper(message[:1]), message[1:])
		return
	}
	var ceilings []string
	for _, item := range r.Items {
		if item.MaxLearned != nil {
			ceilings = append(ceilings, rehearse.ExactPercent(*item.MaxLearned)+" for "+item.Name)
		}
	}
	if ceilings != nil {
		con.printf("\nThe view passes: max_learned is %s.\n", diag.Some(ceilings, 6))
	}
}

// printPurchases says what the items that are hidden for max_learned bought.
func (con *console) printPurchases(purchases []scrim.Purchase) {
	if len(purchases) == 0 {
		return
	}
	con.printTable([]string{"Hidden for max_learned", "Cost", "What it bought"}, len(purchases), func(i int) []string {
		p := purchases[i]
		return []string{
			diag.Some(p.Hidden, 6),
			model.CostOf(p.Cost).String(),
			rehearse.Bought(p.For, p.Unlinked, p.Before, p.After),
		}
	})
}

type rehearseJSON struct {
	Version  int      `json:"version"`
	Workflow string   `json:"workflow"`
	Hidden   []string `json:"hidden"`
	rehearsalJSON
}

type rehearsalJSON struct {
	Rows       int64                        `json:"rows"`
	AllRows    int64                        `json:"all_rows"`
	Sampled    bool                         `json:"sampled"`
	Short      bool                         `json:"short,omitempty"`
	LeftOut    int                          `json:"left_out,omitempty"`
	Incomplete bool                         `json:"incomplete,omitempty"`
	Passed     *bool                        `json:"passed,omitempty"` // only with max_learned
	Items      map[string]rehearsedItemJSON `json:"items"`
}

type rehearsedItemJSON struct {
	Step         *string       `json:"step"`
	Kind         string        `json:"kind"`
	Shown        bool          `json:"shown"`
	Told         *float64      `json:"told"`
	Learned      *float64      `json:"learned"`
	Unlinked     *unlinkedJSON `json:"unlinked"`
	ToldError    *float64      `json:"told_error,omitempty"`
	LearnedError *float64      `json:"learned_error,omitempty"`
	Learner      string        `json:"learner,omitempty"`
	MaxLearned   *float64      `json:"max_learned,omitempty"`
	Note         string        `json:"note,omitempty"`
}

type unlinkedJSON struct {
	Columns      []string `json:"columns"`
	Without      float64  `json:"without"`
	With         float64  `json:"with"`
	WithoutError float64  `json:"without_error"`
	WithError    float64  `json:"with_error"`
}

func newRehearsalJSON(r *scrim.Rehearsal) rehearsalJSON {
	result := rehearsalJSON{
		Rows:       r.Rows,
		AllRows:    r.AllRows,
		Sampled:    r.Rows < r.AllRows,
		Short:      r.Short,
		LeftOut:    r.LeftOut,
		Incomplete: r.Incomplete,
		Items:      map[string]rehearsedItemJSON{},
	}
	for _, item := range r.Items {
		result.Items[item.Name] = newRehearsedItemJSON(item)
		if item.MaxLearned != nil {
			result.Passed = new(r.Err == nil)
		}
	}
	return result
}

func newRehearsedItemJSON(item scrim.RehearsedItem) rehearsedItemJSON {
	result := rehearsedItemJSON{
		Kind:       "category",
		Shown:      item.Shown,
		Learner:    item.Learner,
		MaxLearned: item.MaxLearned,
		Note:       item.Unscored,
	}
	if item.Numeric {
		result.Kind = "number"
	}
	if item.Step != "" {
		result.Step = &item.Step
	}
	if item.Told != nil {
		result.Told = &item.Told.Share
		result.ToldError = &item.Told.Error
		result.Learned = &item.Learned.Share
		result.LearnedError = &item.Learned.Error
	}
	if item.Unlinked != nil {
		result.Unlinked = &unlinkedJSON{
			Columns:      item.Unlinked.Columns,
			Without:      item.Unlinked.Without.Share,
			With:         item.Unlinked.With.Share,
			WithoutError: item.Unlinked.Without.Error,
			WithError:    item.Unlinked.With.Error,
		}
	}
	return result
}
