package audit_test

import (
	"fmt"
	"testing"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/testkit/cases"
)

func TestDomainsAndStepsThatCannotBeListed(t *testing.T) {
	const many = float64(value.Many)
	for _, c := range []struct {
		name, score, scoring, grading, runs string
		hide                                []string
		least, most                         float64
	}{
		{
			name:    "spellings count once",
			score:   "{}",
			scoring: "",
			grading: "",
			runs:    "1,low,a\n2,LOW,a\n3,high,a",
			hide:    []string{"score", "grade"},
			least:   2,
			most:    many,
		},
		{
			name:    "listed spellings count apart",
			score:   "{values: [low, LOW, high]}",
			scoring: "",
			grading: "",
			runs:    "1,low,a\n2,LOW,a\n3,high,a",
			hide:    []string{"score", "grade"},
			least:   3,
			most:    3,
		},
		{
			name:    "spellings count once behind a hidden input",
			score:   "{}",
			scoring: "",
			grading: "",
			runs:    "1,low,a\n2,LOW,a\n3,high,a",
			hide:    []string{"x"},
			least:   2,
			most:    3,
		},
		{
			name:    "a sized domain",
			score:   "{size: 50}",
			scoring: "",
			grading: "",
			runs:    "1,p,a\n2,q,b",
			hide:    []string{"score", "grade"},
			least:   50,
			most:    50,
		},
		{
			name:    "an unbounded domain",
			score:   "{size: unbounded}",
			scoring: "",
			grading: "",
			runs:    "1,p,a\n2,q,b",
			hide:    []string{"score", "grade"},
			least:   many,
			most:    many,
		},
		{
			name:    "an opaque step counts only as it ran",
			score:   "{range: [0, 9]}",
			scoring: "",
			grading: "",
			runs:    "1,1,a\n2,2,a\n3,3,b\n4,4,b\n5,5,b",
			hide:    []string{"score"},
			least:   2,
			most:    10,
		},
		{
			name:    "a range too large to list",
			score:   "{range: [0, 999999999999]}",
			scoring: "",
			grading: `, expr: {grade: "floor(score / 3)"}`,
			runs:    "1,1,0\n2,7,2",
			hide:    []string{"score"},
			least:   3,
			most:    1e12,
		},
		{
			name:    "an undeclared input of an expression",
			score:   "{}",
			scoring: "",
			grading: `, expr: {grade: "score > 5"}`,
			runs:    "1,1,false\n2,2,false\n3,7,true\n4,8,true",
			hide:    []string{"score"},
			least:   2,
			most:    many,
		},
		{
			name:    "a scattered step is only bounded downstream",
			score:   "{range: [0, 9]}",
			scoring: ", scatter: true",
			grading: `, expr: {grade: "0"}`,
			runs:    "1,1,0\n2,2,0",
			hide:    []string{"x"},
			least:   1,
			most:    many,
		},
	} {
		k := cases.New(t, fmt.Sprintf(`
data: {score: %s}
steps:
  scoring: {visibility: private, gamma: 3, inputs: [x], outputs: [score]%s}
  grading: {visibility: public, inputs: [score], outputs: [grade]%s}`, c.score, c.scoring, c.grading),
			"x,score,grade\n"+c.runs)
		exact := c.most != 1e12 // counting a trillion would take its time
		b := byStep(t, k.W, k.Runs(), cases.Set(t, k.W, c.hide...), audit.Options{Exact: exact}, c.name)[0]
		if b.AtLeast != c.least || exact && b.AtMost != c.most {
			t.Errorf("%s: %+v, want %v to %v", c.name, b, c.least, c.most)
		}
	}
}

func TestScatteredStepsCountOneMemberAtEveryPlace(t *testing.T) {
	for domain, want := range map[string][2]float64{"{size: 4}": {1, 4}, "{}": {1, 1}} {
		c := cases.New(t, fmt.Sprintf(`
data: {a: %s, b: %[1]s}
steps:
  first: {visibility: private, gamma: 2, function: f, scatter: true, inputs: [x], outputs: [a]}
  second: {visibility: private, gamma: 2, function: f, scatter: true, inputs: [y], outputs: [b]}`, domain),
			"x,y,a,b\n[1 2],[2 1],[p q],[q p]\n[1],[2],[p],[q]\n")
		for i, hide := range [][]string{{"a"}, {"a", "b"}} {
			b := byStep(t, c.W, c.Runs(), cases.Set(t, c.W, hide...), audit.Options{Exact: true}, hide)[0]
			if b.AtLeast != want[i] {
				t.Errorf("%s, hiding %v: %+v, want at least %v", domain, hide, b, want[i])
			}
		}
	}
}

func TestCountingOnNeverCostsTheVerdict(t *testing.T) {
	c := cases.New(t, `
data: {score: {range: [0, 999999999999]}}
steps:
  scoring: {visibility: private, gamma: 3, inputs: [x], outputs: [score]}
  grading: {visibility: public, inputs: [score], outputs: [grade], expr: {grade: "score % 2 == 0"}}`,
		"x,score,grade\n1,1,false\n2,700000000000,true\n")
	looks := 50
	late := lateContext{Context: t.Context(), looks: &looks}
	b, err := audit.New(c.W, c.Runs()).Demand(late, cases.Set(t, c.W, "score"), c.W.Demands[0],
		audit.Options{Exact: true})
	if err != nil || b.Verdict() != audit.Safe || b.AtMost < 5e11 {
		t.Errorf("got %+v, %v", b, err)
	}
}

func TestTheWeakestRowAndTheRowsShort(t *testing.T) {
	c := cases.New(t, `
data: {score: {range: [0, 9]}}
steps:
  scoring: {visibility: private, gamma: 3, inputs: [x], outputs: [score]}
  grading: {visibility: public, inputs: [score], outputs: [grade],
            expr: {grade: 'score == 9 ? "A" : score >= 7 ? "B" : "C"'}}`,
		"x,score,grade\n1,0,C\n2,7,B\n2,7,B\n3,9,A\n4,3,C\n")
	want := audit.Bounds{Demand: c.W.Demands[0], AtLeast: 1, AtMost: 1, Weakest: 4, Short: 3}
	got := byStep(t, c.W, c.Runs(), cases.Set(t, c.W, "score"), audit.Options{}, "")[0]
	if got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
