package audit_test

import (
	"slices"
	"testing"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

func cheapest(t *testing.T, w *model.Workflow, runs *model.Runs) audit.Choice {
	t.Helper()
	choice, err := audit.New(w, runs).Cheapest(t.Context(), audit.Goal{Hidden: w.Marked(model.Never)})
	if err != nil {
		t.Fatal(err)
	}
	return choice
}

func TestKnownRecordedCosts(t *testing.T) {
	for _, c := range cases.Shared(t) {
		got := cheapest(t, c.W, c.Runs())
		want := c.Expected.RecordedCost
		switch {
		case want == nil && (got.Hidden != nil || got.Conflict == nil):
			t.Errorf("%s: got %+v, want a conflict", c.Name, got)
		case want != nil && (got.Hidden == nil || c.W.Cost(got.Hidden).Float() != *want || got.Bound.Float() != *want):
			t.Errorf("%s: got %+v, want cost %v", c.Name, got, *want)
		}
	}
}

const noView = model.Cost(1 << 60)

func cheapestByBruteForce(c cases.Case) model.Cost {
	best := noView
	always := c.W.Marked(model.Always).List()
	never := c.W.Marked(model.Never).List()
	for bits := range 1 << len(c.W.Items) {
		hidden := c.W.Set()
		for it := range hidden {
			hidden[it] = bits>>it&1 == 1
		}
		if hidden.Has(never...) && hidden.Among(always) == nil && c.W.Cost(hidden) < best &&
			worlds.New(c.W, c.Rows, hidden).Safe() {
			best = c.W.Cost(hidden)
		}
	}
	return best
}

func TestCheapestAgreesWithBruteForce(t *testing.T) {
	t.Run("small", cheapestAgrees)
	audit.AsIfLarge(t)
	t.Run("large", cheapestAgrees)
}

func cheapestAgrees(t *testing.T) {
	for seed := range *seeds {
		c := cases.Random(t, seed, cases.Shape{Functions: seed%3 == 0, Demands: true})
		if len(c.W.Items) > 6 {
			continue
		}
		if seed%4 == 0 {
			c.W.Items[0].Cost = 0
			c.W.Items[1].Cost = 0
		}
		best := cheapestByBruteForce(c)
		always := c.W.Marked(model.Always).List()
		never := c.W.Marked(model.Never).List()
		for _, w := range []*model.Workflow{c.W, c.Withheld(t)} {
			got := cheapest(t, w, c.Runs())
			ok := got.Bound <= best && (got.Conflict == nil || best == noView)
			if got.Hidden != nil {
				ok = ok && got.Hidden.Has(never...) && got.Hidden.Among(always) == nil &&
					worlds.New(c.W, c.Rows, got.Hidden).Safe()
			}
			if w == c.W {
				for _, it := range got.Hidden.List() {
					fewer := slices.Clone(got.Hidden)
					fewer[it] = false
					ok = ok && (w.Items[it].Show == model.Never || !worlds.New(c.W, c.Rows, fewer).Safe())
				}
				ok = ok && (got.Conflict != nil || got.Hidden != nil && w.Cost(got.Hidden) == best && got.Bound == best)
			}
			if !ok {
				t.Fatalf("%s, functions given %t: got %+v, want cost %v\n%s%s",
					c.Name, w == c.W, got, best, c.YAML, c.CSV())
			}
		}
	}
}

func TestRealWorkflows(t *testing.T) {
	for name, want := range map[string]float64{
		"fuel-economy":   1,
		"decision-car":   2,
		"decision-ipsim": 2,
		"decision-masc":  9,
	} {
		c := cases.Folder(t, "workflows", name)
		got := cheapest(t, c.W, c.Runs())
		if c.W.Cost(got.Hidden).Float() != want || got.Bound.Float() != want {
			t.Errorf("%s: cost %v and bound %v, want %v", name, c.W.Cost(got.Hidden), got.Bound, want)
		}
	}
}

func TestShownInputsForceTheResultHidden(t *testing.T) {
	c := cases.Folder(t, "workflows", "decision-car")
	for _, it := range cases.Set(t, c.W, "pers", "doors", "luggage").List() {
		c.W.Items[it].Show = model.Always
	}
	got := cheapest(t, c.W, c.Runs())
	if !slices.Equal(got.Hidden, cases.Set(t, c.W, "comfort", "tech_char", "car")) || got.Bound.Float() != 3 {
		t.Errorf("hides %v, with bound %v", c.W.Names(got.Hidden.List()), got.Bound)
	}
}

func TestFamiliesCountTenThousand(t *testing.T) {
	c := cases.Folder(t, "workflows", "fuel-economy")
	step, _ := c.W.Step("adjust")
	hidden := cases.Set(t, c.W, "city_adj")
	for who, runs := range map[string]*model.Runs{"owner": c.Runs(), "outsider": redacted(c, hidden)} {
		b := byStep(t, c.W, runs, hidden, audit.Options{Exact: true}, who)[step]
		if b.AtLeast != 10000 || b.AtMost != 10000 {
			t.Errorf("the %s finds %+v", who, b)
		}
	}
	hidden = cases.Set(t, c.W, "city_adj", "mfr", "carline", "city_unadj", "hwy_unadj", "calc_approach")
	b := byStep(t, c.W, c.Runs(), hidden, audit.Options{}, "inputs hidden too")[step]
	if b.Verdict() != audit.Safe {
		t.Errorf("with the inputs hidden too: %+v", b)
	}
}
