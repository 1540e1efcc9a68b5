package shape

import (
	"fmt"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/testkit/cases"
)

// wired reads steps such as "P x>a,b": a capital letter names a private step.
func wired(t *testing.T, steps string) *model.Workflow {
	yaml := "gamma: 2\nsteps:\n"
	for step := range strings.SplitSeq(steps, "; ") {
		name, ports, _ := strings.Cut(step, " ")
		inputs, outputs, _ := strings.Cut(ports, ">")
		visibility := map[bool]string{true: "private", false: "public"}[name < "a"]
		yaml += fmt.Sprintf("  %s: {visibility: %s, inputs: [%s], outputs: [%s]}\n", name, visibility, inputs, outputs)
	}
	return cases.Parse(t, yaml)
}

func TestClasses(t *testing.T) {
	for steps, want := range map[string]string{
		"P x>a; m a>b; Q b>c": "chain: every step",
		"P x>a; m a>b,c; Q b>d; R c>e": "tree: every step reads from at most one other, " +
			"but step m feeds both Q and R",
		"P x>a,b; m a>c; n b>d; o c,d>e": "single-predecessor: no input is shared",
		"m x>a; n y>b; o a,b>c; P c>d":   "single-predecessor",
		"P x>a; m a>b; n a>c":            "general: steps m and n share the input a",
		"P x>a; Q y>b; m a,b>c": "general: step m is in the public closure of P, " +
			"and also follows private step Q",
		"P x>a; m y>b; n a,b>c": "general: step m is in the public closure of P, " +
			"which has no directed path to it",
		"P x>a; m a>b,c; Q b>d; n c>e; o d,e>f ": "general: step o is in the public closure of P, " +
			"and also follows private step Q",
	} {
		class, why := Classify(wired(t, steps))
		if !strings.HasPrefix(fmt.Sprint(class, ": ", why), want) {
			t.Errorf("%s: got %s: %s", steps, class, why)
		}
	}
}

func TestClosures(t *testing.T) {
	w := wired(t, "P x>a,z; m y>b; n a,b>c; Q c>d; o d>e")
	a, _ := w.Item("a")
	z, _ := w.Item("z")
	public := NewPublic(w)
	got := fmt.Sprint(w.StepNames(public.Closure(a)), public.Closure(z), w.Names(w.Downward(a).List()))
	if got != "[m n] [] [a c d e]" {
		t.Error(got)
	}
}
