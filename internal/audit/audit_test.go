package audit_test

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

var seeds = flag.Uint64("seeds", 150, "how many random workflows each property test tries")

// trial is a random workflow with a random view.
type trial struct {
	cases.Case
	hidden model.Set
	truth  *worlds.Search
}

func (c trial) String() string {
	return fmt.Sprintf("%s, hiding %v\n%s%s", c.Name, c.W.Names(c.hidden.List()), c.YAML, c.CSV())
}

func eachTrial(t *testing.T, try func(c trial)) {
	for seed := range *seeds {
		c := cases.Random(t, seed, cases.Shape{Functions: seed%3 == 0})
		r := rand.New(rand.NewPCG(seed, 2))
		for share := 3; share <= 7; share += 2 {
			hidden := c.W.Set()
			for it := range hidden {
				hidden[it] = r.IntN(10) < share
			}
			if len(hidden.List()) <= 6 { // brute force is slow beyond
				try(trial{Case: c, hidden: hidden, truth: worlds.New(c.W, c.Rows, hidden)})
			}
		}
	}
}

func audited(
	t *testing.T, w *model.Workflow, runs *model.Runs, hidden model.Set, o audit.Options, about any,
) []audit.Bounds {
	t.Helper()
	bounds, err := audit.New(w, runs).View(t.Context(), hidden, o)
	if err != nil {
		t.Fatalf("%v\n%v", err, about)
	}
	return bounds
}

// jointDemand returns the place of a step's own demand among the workflow's.
func jointDemand(w *model.Workflow, step int) int {
	return slices.Index(w.Demands, *w.StepDemand(step))
}

// byStep is audited, with the bounds on each private step's Γ at that step's number.
func byStep(
	t *testing.T, w *model.Workflow, runs *model.Runs, hidden model.Set, o audit.Options, about any,
) []audit.Bounds {
	t.Helper()
	bounds := audited(t, w, runs, hidden, o, about)
	steps := make([]audit.Bounds, len(w.Steps))
	for _, step := range w.Privates() {
		steps[step] = bounds[jointDemand(w, step)]
	}
	return steps
}

// redacted returns the runs as an outsider reads them from a published view.
func redacted(c cases.Case, hidden model.Set) *model.Runs {
	var rows [][]value.Value
	for _, row := range c.Rows {
		row = slices.Clone(row)
		for _, it := range hidden.List() {
			row[it] = value.Value{}
		}
		rows = append(rows, row)
	}
	runs := model.NewRuns(c.W, rows)
	for _, it := range hidden.List() {
		runs.Codes[it] = nil
		runs.Values[it] = nil
	}
	return runs
}

func TestKnownGammas(t *testing.T) {
	for _, c := range cases.Shared(t) {
		for _, v := range c.Expected.Views {
			for lenient, gammas := range map[bool]map[string]value.Count{false: v.Gamma, true: v.Lenient} {
				bounds := byStep(t, c.W, c.Runs(), cases.Set(t, c.W, v.Hidden...),
					audit.Options{Exact: true, Lenient: lenient}, c.Name)
				for name, want := range gammas {
					step, _ := c.W.Step(name)
					if bounds[step].AtLeast != float64(want) || bounds[step].AtMost != float64(want) {
						t.Errorf("%s, hiding %v, lenient %t: %s has %+v, want %d",
							c.Name, v.Hidden, lenient, name, bounds[step], want)
					}
				}
			}
		}
	}
}

func TestBoundsMeetAtTheTrueGamma(t *testing.T) {
	t.Run("small", boundsMeet)
	audit.AsIfLarge(t)
	t.Run("large", boundsMeet)
}

func boundsMeet(t *testing.T) {
	eachTrial(t, func(c trial) {
		exact := byStep(t, c.W, c.Runs(), c.hidden, audit.Options{Exact: true}, c)
		lenient := byStep(t, c.W, c.Runs(), c.hidden, audit.Options{Exact: true, Lenient: true}, c)
		quick := byStep(t, c.W, c.Runs(), c.hidden, audit.Options{}, c)
		for _, p := range c.W.Privates() {
			want := float64(c.truth.Gamma(p))
			b := exact[p]
			if b.AtLeast != want || b.AtMost != want {
				t.Fatalf("step %d has %+v, want %v: %v", p, b, want, c)
			}
			b = quick[p]
			if b.AtLeast > want || b.AtMost < want || b.Verdict() == audit.Unknown || b.Doubtful > 0 ||
				b.Short != exact[p].Short {
				t.Fatalf("step %d has %+v without counting on, want %v and %d rows short: %v",
					p, b, want, exact[p].Short, c)
			}
			b = lenient[p]
			want = float64(c.truth.Lenient(p))
			if b.AtLeast != want || b.AtMost != want {
				t.Fatalf("step %d has lenient %+v, want %v: %v", p, b, want, c)
			}
		}
	})
}

func TestBoundsHoldWithLessKnown(t *testing.T) {
	boundsHold(t, true)
	for name, shorten := range audit.Shortages {
		t.Run("few "+name, func(t *testing.T) {
			shorten(t)
			boundsHold(t, false)
		})
	}
}

// unlisted returns w with its public functions as expressions too large to list.
// Half of their outputs lose their domains.
func unlisted(w *model.Workflow) *model.Workflow {
	u := w.Clone()
	u.Steps = slices.Clone(w.Steps)
	for step, s := range w.Steps {
		if s.Private {
			continue
		}
		u.Steps[step].Tabs = make([]*model.Tab, len(s.Outputs))
		u.Steps[step].Table = nil
		for port, out := range s.Outputs {
			eval := func(inputs []value.Value) (value.Value, error) { return w.Eval(step, port, inputs) }
			u.Steps[step].Formulas = append(u.Steps[step].Formulas, model.Formula{Eval: eval})
			if out%2 == 0 {
				u.Items[out].Domain = nil
			}
		}
	}
	return u
}

// boundsHold checks bounds from less than the whole truth. With roomy, those that lack nothing must meet.
func boundsHold(t *testing.T, roomy bool) {
	listed := regexp.MustCompile(`values: \[[^]]*\], `)
	eachTrial(t, func(c trial) {
		n := 0
		less := map[string]*model.Workflow{
			"everything given":   c.W,
			"functions unlisted": unlisted(c.W),
			"functions withheld": c.Withheld(t),
			"some domains withheld": cases.Parse(t, listed.ReplaceAllStringFunc(c.YAML, func(values string) string {
				n++
				if n%2 == 0 ||
					slices.ContainsFunc(append([]int{c.W.Items[n-1].Producer}, c.W.Items[n-1].Readers...),
						func(s int) bool {
							return s >= 0 &&
								(c.W.Steps[s].Known() || len(c.W.Steps[s].Places) > 1 && c.W.Items[n-1].Producer >= 0)
						}) {
					return values
				}
				return []string{"", fmt.Sprintf("size: %d, ", c.W.Items[n-1].Domain.Size())}[n/2%2]
			})),
		}
		for _, lenient := range []bool{false, true} {
			want := map[int]float64{}
			for _, p := range c.W.Privates() {
				want[p] = float64(c.truth.Gamma(p))
				if lenient {
					want[p] = float64(c.truth.Lenient(p))
				}
			}
			for what, w := range less {
				for who, runs := range map[string]*model.Runs{
					"owner":    c.Runs(),
					"outsider": redacted(c.Case, c.hidden),
				} {
					bounds := byStep(t, w, runs, c.hidden, audit.Options{Exact: true, Lenient: lenient},
						fmt.Sprint(what, who, c))
					for p, want := range want {
						shown := !slices.ContainsFunc(w.Steps[p].Places, func(s int) bool {
							return c.hidden.Among(w.Steps[s].Inputs) != nil
						})
						b := bounds[p]
						if b.AtLeast > want || b.AtMost < want || roomy && w == c.W && shown && b.AtLeast != b.AtMost {
							t.Fatalf("%s, lenient %t: the %s finds %+v for step %d, whose Γ is %v: %v",
								what, lenient, who, b, p, want, c)
						}
					}
				}
			}
		}
	})
}

// lateContext ends after so many looks at it.
type lateContext struct {
	context.Context
	looks *int
}

func (c lateContext) Err() error {
	*c.looks--
	if *c.looks < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestBoundsHoldWhenTimeRunsOut(t *testing.T) {
	eachTrial(t, func(c trial) {
		for _, p := range c.W.Privates() {
			want := float64(c.truth.Gamma(p))
			for _, looks := range []int{0, 1, 2, 3, 5, 9, 17} {
				late := lateContext{Context: t.Context(), looks: &looks}
				b, err := audit.New(c.W, c.Runs()).Demand(late, c.hidden, *c.W.StepDemand(p),
					audit.Options{Exact: true})
				if err != nil || b.AtLeast > want || b.AtMost < want {
					t.Fatalf("step %d has %+v, %v, and its Γ is %v: %v", p, b, err, want, c)
				}
			}
		}
	})
}

func TestLeaksAreMinimal(t *testing.T) {
	eachTrial(t, func(c trial) {
		for _, p := range c.W.Privates() {
			gamma := c.W.Gamma(p)
			if c.truth.Keeps(p, gamma) || len(c.W.Items) > 7 {
				continue
			}
			leak, err := audit.New(c.W, c.Runs()).Leak(t.Context(), c.hidden, jointDemand(c.W, p), audit.Options{})
			rest := c.W.Set(leak.Items...).Complement()
			if err != nil || !leak.Minimal || c.hidden.Among(leak.Items) != nil ||
				worlds.New(c.W, c.Rows, rest).Keeps(p, gamma) {
				t.Fatalf("%+v, %v is no leak of step %d: %v", leak, err, p, c)
			}
			for _, it := range leak.Items {
				rest[it] = true
				if !worlds.New(c.W, c.Rows, rest).Keeps(p, gamma) {
					t.Fatalf("%+v does not need item %d: %v", leak, it, c)
				}
				rest[it] = false
			}
		}
	})
}

func TestOtherWorlds(t *testing.T) {
	eachTrial(t, func(c trial) {
		runs := c.Runs()
		for _, p := range c.W.Privates() {
			if !c.truth.Keeps(p, 2) {
				continue
			}
			x, err := audit.New(c.W, runs).Other(t.Context(), c.hidden, p)
			if err != nil {
				t.Fatalf("step %d: %v: %v", p, err, c)
			}
			var rows [][]value.Value
			for run := range runs.Len() {
				row := make([]value.Value, len(c.W.Items))
				for it := range row {
					row[it] = x.At(run, it)
					if !c.hidden[it] && row[it] != runs.At(run, it) {
						t.Fatalf("a visible cell moved: %v", c)
					}
				}
				rows = append(rows, row)
			}
			// The table is a world, and no one set of functions gives both it and the runs.
			if worlds.New(c.W, rows, c.W.Set()).Count() != 1 ||
				worlds.New(c.W, append(rows, c.Rows...), c.W.Set()).Count() != 0 {
				t.Fatalf("step %d: %v is not another world: %v", p, rows, c)
			}
		}
	})
}
