package worlds_test

import (
	"testing"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

func TestThePapersExample(t *testing.T) {
	c := cases.Folder(t, "cases", "paper-standalone")
	n := worlds.New(c.W, c.Rows, cases.Set(t, c.W, "a2", "a4")).Count()
	if n != 64 {
		t.Errorf("%d worlds, want 64", n)
	}
	for hidden, want := range map[[2]string]value.Count{{"a2", "a4"}: 4, {"a3", "a4"}: 4, {"a1", "a2"}: 3} {
		got := worlds.New(c.W, c.Rows, cases.Set(t, c.W, hidden[:]...)).Gamma(0)
		if got != want {
			t.Errorf("hiding %v leaves Γ = %d, want %d", hidden, got, want)
		}
	}
}

func TestKnownGammas(t *testing.T) {
	for _, c := range cases.Shared(t) {
		for _, view := range c.Expected.Views {
			search := worlds.New(c.W, c.Rows, cases.Set(t, c.W, view.Hidden...))
			for name, want := range view.Gamma {
				step, _ := c.W.Step(name)
				got := search.Gamma(step)
				lenient := search.Lenient(step)
				if got != want || lenient != view.Lenient[name] {
					t.Errorf("%s, hiding %v: %s has Γ %d and lenient %d, want %d and %d",
						c.Name, view.Hidden, name, got, lenient, want, view.Lenient[name])
				}
			}
		}
	}
}

func TestNothingHiddenIsOneWorld(t *testing.T) {
	for seed := range uint64(200) {
		c := cases.Random(t, seed, cases.Shape{Functions: seed%2 == 0, Demands: true})
		n := worlds.New(c.W, c.Rows, c.W.Set()).Count()
		if n != 1 {
			t.Fatalf("%s has %d worlds, want the runs alone\n%s", c.Name, n, c.YAML)
		}
	}
}
