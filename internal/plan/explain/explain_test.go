package explain

import (
	"slices"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

// In a cheapest view every item is hidden for a step, by a path of dependence, and the
// items given as a step's cover protect it on their own.
func TestReasonsOfPlans(t *testing.T) {
	for seed := range uint64(600) {
		c := cases.Random(t, seed, cases.Shape{Demands: seed%2 == 0})
		w := c.W
		proved, err := plan.Problem{W: w}.Cheapest(t.Context())
		if err != nil {
			continue
		}
		v := proved.Describe()
		reasons := New(w, v)
		for _, it := range v.Hidden.List() {
			r := reasons.Of(it)
			if r.Step < 0 && w.Items[it].Show == model.Never {
				continue
			}
			i := slices.IndexFunc(v.Covers, func(cv model.Cover) bool { return cv.Step == r.Step })
			if i < 0 || r.Path[len(r.Path)-1] != it || !slices.Contains(reasons.Cover(v.Covers[i]), it) {
				t.Fatalf("%s: %s has the reason %+v\n%s", c.Name, w.Items[it].Name, r, c.YAML)
			}
			for j, next := range r.Path[1:] {
				if !slices.Contains(w.Items[next].Needs, r.Path[j]) {
					t.Fatalf("%s: %v is no path", c.Name, w.Names(r.Path))
				}
			}
		}
		for _, cv := range v.Covers {
			if !worlds.New(w, c.Rows, w.Set(reasons.Cover(cv)...)).Keeps(cv.Step, cv.AtLeast) {
				t.Fatalf("%s: %v does not protect %s", c.Name, w.Names(reasons.Cover(cv)), w.Steps[cv.Step].Name)
			}
		}
	}
}
