package audit_test

import (
	"fmt"
	"testing"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/testkit/cases"
)

func TestDomainsAndStepsThatCannotBeListed(t *testing.T) {
	const many = value.Many
	for _, c := range []struct {
		name, score, scoring, grading, runs string
		hide                                []string
		least, most                         value.Count
	}{
		{"spellings count once", "{}", "", "", "1,low,a\n2,LOW,a\n3,high,a", []string{"score", "grade"}, 2, many},
		{"listed spellings count apart", "{values: [low, LOW, high]}", "", "", "1,low,a\n2,LOW,a\n3,high,a", []string{"score", "grade"}, 3, 3},
		{"spellings count once behind a hidden input", "{}", "", "", "1,low,a\n2,LOW,a\n3,high,a", []string{"x"}, 2, 3},
		{"a sized domain", "{size: 50}", "", "", "1,p,a\n2,q,b", []string{"score", "grade"}, 50, 50},
		{"an unbounded domain", "{size: unbounded}", "", "", "1,p,a\n2,q,b", []string{"score", "grade"}, many, many},
		{"an opaque step counts only as it ran", "{range: [0, 9]}", "", "", "1,1,a\n2,2,a\n3,3,b\n4,4,b\n5,5,b", []string{"score"}, 2, 10},
		{"a range too large to list", "{range: [0, 999999999999]}", "", `, expr: {grade: "floor(score / 3)"}`, "1,1,0\n2,7,2", []string{"score"}, 3, 1e12},
		{"an undeclared input of an expression", "{}", "", `, expr: {grade: "score > 5"}`, "1,1,false\n2,2,false\n3,7,true\n4,8,true", []string{"score"}, 2, many},
		{"a scattered step is only bounded downstream", "{range: [0, 9]}", ", scatter: true", `, expr: {grade: "0"}`, "1,1,0\n2,2,0", []string{"x"}, 1, many},
	} {
		k := cases.New(t, fmt.Sprintf(`
data: {score: %s}
steps:
  scoring: {visibility: private, gamma: 3, inputs: [x], outputs: [score]%s}
  grading: {visibility: public, inputs: [score], outputs: [grade]%s}`, c.score, c.scoring, c.grading), "x,score,grade\n"+c.runs)
		exact := c.most != 1e12 // counting a trillion would take its time
		b := view(t, k.W, k.Runs(), cases.Set(t, k.W, c.hide...), audit.Options{Exact: exact}, c.name)[0]
		if b.AtLeast != c.least || exact && b.AtMost != c.most {
			t.Errorf("%s: %+v, want %d to %d", c.name, b, c.least, c.most)
		}
	}
}

func TestScatteredStepsCountOneMemberAtEveryPlace(t *testing.T) {
	for domain, want := range map[string][2]value.Count{"{size: 4}": {1, 4}, "{}": {1, 1}} {
		c := cases.New(t, fmt.Sprintf(`
data: {a: %s, b: %[1]s}
steps:
  first: {visibility: private, gamma: 2, function: f, scatter: true, inputs: [x], outputs: [a]}
  second: {visibility: private, gamma: 2, function: f, scatter: true, inputs: [y], outputs: [b]}`, domain),
			"x,y,a,b\n[1 2],[2 1],[p q],[q p]\n[1],[2],[p],[q]\n")
		for i, hide := range [][]string{{"a"}, {"a", "b"}} {
			if b := view(t, c.W, c.Runs(), cases.Set(t, c.W, hide...), audit.Options{Exact: true}, hide)[0]; b.AtLeast != want[i] {
				t.Errorf("%s, hiding %v: %+v, want at least %d", domain, hide, b, want[i])
			}
		}
	}
}

func TestCountingOnNeverCostsTheVerdict(t *testing.T) {
	c := cases.New(t, `
data: {score: {range: [0, 999999999999]}}
steps:
  scoring: {visibility: private, gamma: 3, inputs: [x], outputs: [score]}
  grading: {visibility: public, inputs: [score], outputs: [grade], expr: {grade: "score > 500000000000"}}`,
		"x,score,grade\n1,1,false\n2,700000000000,true\n")
	looks := 50
	b, err := audit.New(c.W, c.Runs()).Step(lateContext{t.Context(), &looks}, cases.Set(t, c.W, "score"), 0, audit.Options{Exact: true})
	if err != nil || b.Verdict() != audit.Safe || b.AtMost < 5e11 {
		t.Errorf("got %+v, %v", b, err)
	}
}

func TestTheWeakestRowAndTheRowsShort(t *testing.T) {
	c := cases.New(t, `
data: {score: {range: [0, 9]}}
steps:
  scoring: {visibility: private, gamma: 3, inputs: [x], outputs: [score]}
  grading: {visibility: public, inputs: [score], outputs: [grade], expr: {grade: 'score == 9 ? "A" : score >= 7 ? "B" : "C"'}}`,
		"x,score,grade\n1,0,C\n2,7,B\n2,7,B\n3,9,A\n4,3,C\n")
	want := audit.Bounds{Required: 3, AtLeast: 1, AtMost: 1, Weakest: 4, Short: 3}
	if got := view(t, c.W, c.Runs(), cases.Set(t, c.W, "score"), audit.Options{}, "")[0]; got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
