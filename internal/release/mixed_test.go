package release_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

// mixedWorkflow writes a small workflow that uses many keys at once: bands, empty cells, demands on items,
// secret inputs, side inputs, and random or shared functions.
func mixedWorkflow(r *rand.Rand) string {
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	demand := func() string {
		return pick("", "", ", gamma: 2", ", gamma: 3", ", spread: 1", ", spread: 2", ", spread: 50%")
	}
	extras := func() string {
		return pick("", ", bands: 2") + pick("", "", "", "", "", "", ", show: never") + ", cost: " + pick("1", "2", "9")
	}
	result := func(x, y string) string {
		pattern := pick("X == nil ? nil : X >= 2", "(X ?? 0) > (Y ?? 1)", "count(X, Y)", "mean(X, Y) == 1",
			"(X ?? 1) * (Y ?? 0) > 0", "try(X % 2, 0)", "min(X, Y, 1)", "X == Y", "X == nil")
		return strings.NewReplacer("X", x, "Y", y).Replace(pattern)
	}
	domain := pick("range: [0, 3]", "range: [-2, 1]") + pick("", "", ", nullable: true", ", nullable: public")
	text := fmt.Sprintf("data:\n  s: {range: [0, 3]%s%s}\n  x: {values: [0, 1]}\n", pick("", "", demand()), extras())
	text += fmt.Sprintf("  a: {%s%s%s}\n  b: {%s%s%s}\n", domain, demand(), extras(), domain, demand(), extras())
	text += fmt.Sprintf("  e: {values: [0, 1], cost: %s}\nsteps:\n", pick("1", "30"))
	private := func(name, inputs, outputs, more string) {
		text += fmt.Sprintf("  %s: {visibility: private, gamma: %s, inputs: [%s], outputs: [%s]%s}\n",
			name, pick("1", "2", "2", "3"), inputs, outputs, more)
	}
	public := func(output, x, y string) {
		text += fmt.Sprintf("  to_%s: {visibility: public, inputs: [%s, %s], outputs: [%[1]s], expr: {%[1]s: '%[4]s'}}\n",
			output, x, y, result(x, y))
	}
	switch r.IntN(3) {
	case 0:
		private("p", pick("x", "s", "x, s"), "a, b", pick("", "", ", random: true"))
	case 1:
		private("p", "x", "a", ", function: f")
		private("p2", "s", "b", ", function: f")
	default:
		private("p", pick("x", "s"), "a", pick("", "", ", random: true"))
		private("p2", pick("x", "a"), "b", "")
	}
	public("c", "a", pick("s", "x", "b"))
	if r.IntN(2) == 0 {
		public("d", "b", pick("s", "x"))
	}
	return text + fmt.Sprintf("  q: {visibility: private, gamma: 1, inputs: [%s], outputs: [e]}\n", pick("a", "c", "b, c"))
}

// mixedCase runs such a workflow a few times, with private functions that are made up on the way.
func mixedCase(t *testing.T, r *rand.Rand) (c cases.Case, runs string) {
	c.YAML = mixedWorkflow(r)
	c.W = cases.Parse(t, c.YAML)
	w := c.W
	columns := w.WithoutLevels(w.Set().Complement().List())
	runs = strings.Join(w.Names(columns), ",") + "\n"
	answers := map[string]value.Value{}
	for range 1 + r.IntN(3) {
		row := make([]value.Value, len(w.Items))
		for it, item := range w.Items {
			row[it] = item.Domain.At(r.Int64N(int64(item.Domain.Size())))
		}
		for _, step := range w.Steps {
			for port, out := range step.Outputs {
				key := fmt.Sprint(step.Places[0], port)
				for _, in := range step.Inputs {
					key += "," + row[in].String()
				}
				answer, known := answers[key]
				if !step.Private {
					row[out] = worlds.Compute(w, out, row)
				} else if known && !step.Random {
					row[out] = answer
				}
				answers[key] = row[out]
			}
		}
		var cells []string
		for _, it := range columns {
			cells = append(cells, row[it].String())
		}
		runs += strings.Join(cells, ",") + "\n"
		c.Rows = append(c.Rows, row)
	}
	return c, runs
}

// holdAgainstWorlds checks every count and spread that is reported of a view. secret is what a recipient lacks.
func holdAgainstWorlds(t *testing.T, c cases.Case, w *model.Workflow, v *model.View, secret model.Set) {
	t.Helper()
	var claims []model.Demand
	for i, cover := range v.Covers {
		claim := w.Demands[i]
		claim.Gamma = cover.AtLeast
		claim.Spread.Width = cover.Spread
		claims = append(claims, claim)
	}
	for name, item := range release.Summarize(w, v).Items {
		it, _ := w.Item(name)
		spread := model.Spread{Width: item.Spread.Width}
		claims = append(claims, model.Demand{Step: w.Items[it].Producer, Item: it, Spread: spread})
	}
	search := worlds.New(w, c.Rows, secret)
	for _, claim := range claims {
		if !claim.Trivial() && !search.Meets(claim) {
			t.Fatalf("%s: in the %s scope, with %v secret, it is not true that %s and has it\n%s\n%v",
				c.Name, v.Scope, w.Names(secret.List()), w.Asks(claim), c.YAML, c.Rows)
		}
	}
}

// A view is planned, published and verified, and then a second one is chosen after it.
func TestMixedKeysAgainstWorlds(t *testing.T) {
	dir := t.TempDir()
	out := filepath.Join(dir, "view.csv")
	second := 0
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 12))
		c, runs := mixedCase(t, r)
		c.Name = fmt.Sprint("seed ", seed)
		o := release.Options{Scope: []model.Scope{model.Future, model.Recorded}[seed%2]}
		job := startJob(t, dir, c.YAML, runs, o)
		refused := func(err error) bool {
			if err != nil && (!errors.Is(err, diag.ErrUnsafe) && !errors.Is(err, diag.ErrUndecided) ||
				strings.Contains(err.Error(), "does not hold") || strings.Contains(err.Error(), "replay")) {
				t.Errorf("%s: %v\n%s\n%s", c.Name, err, c.YAML, runs)
			}
			return err != nil
		}
		v, err := job.Plan(t.Context())
		if refused(err) {
			continue
		}
		holdAgainstWorlds(t, c, job.W, v, v.Hidden)
		if !slices.Contains(v.Hidden, false) {
			continue
		}
		published, err := job.Publish(t.Context(), v, release.Output{Location: out, Force: true})
		if err != nil {
			t.Fatalf("%s: %v\n%s\n%s", c.Name, err, c.YAML, runs)
		}
		verified, err := job.Verify(t.Context(), out, "")
		if err != nil {
			t.Fatalf("%s: %v\n%s\n%s", c.Name, err, c.YAML, runs)
		}
		holdAgainstWorlds(t, c, verified.W, verified.View, v.Hidden)

		o.After = []string{published.CertificatePath}
		later := startJob(t, dir, c.YAML, runs, o)
		more := slices.DeleteFunc(v.Hidden.Complement().List(), func(int) bool { return r.IntN(2) == 0 })
		next, err := later.Judge(t.Context(), append(v.Hidden.List(), more...))
		if !refused(err) {
			holdAgainstWorlds(t, c, later.W, next, v.Hidden)
			second++
		}
	}
	if second < 20 {
		t.Errorf("only %d second views were tried", second)
	}
}
