package validate

import (
	"fmt"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/testkit/cases"
)

func TestOnlyASmallShareIsSkipped(t *testing.T) {
	w := secret(t, "y: {range: [0, 9]}")
	for _, c := range []struct {
		bad, total int
		share      string
		want       string // a part of the error
	}{
		{bad: 5, total: 100},
		{bad: 6, total: 100, want: "6 of 100 rows broke the model, and at most 5% may be skipped"},
		{bad: 2, total: 5},
		{bad: 2, total: 4, want: "--max-bad-share 50%"},
		{bad: 3, total: 21, want: "--max-bad-share 15%"},
		{bad: 3, total: 21, share: "15%"},
		{bad: 29, total: 100, share: "0.29"},
		{bad: 1, total: 200, share: "0.1%", want: "at most 0.1%"},
		{bad: 3, total: 3, share: "100%", want: "no row is good"},
	} {
		g := grid{{"x", "y"}}
		for i := range c.total {
			g = append(g, []string{fmt.Sprint(i), map[bool]string{true: "77", false: "7"}[i < c.bad]})
		}
		o := skipping()
		o.MaxBadShare = c.share
		_, err := Rows(t.Context(), g, w, store.Need{}, o)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestAContradictionIsSkippedOnlyWhereItCannotLeak(t *testing.T) {
	const file = `
gamma: 2
steps:
  model: {visibility: private, inputs: [id], outputs: [score]}
  label: {visibility: %s, inputs: [%s], outputs: [tag]}
  print: {visibility: public, inputs: [tag], outputs: [note], expr: {note: tag}}`
	runs := gridOf("id|region|score|tag|note / 1|north|5|a|a / 2|north|5|b|b / 3|south|6|c|c")
	for _, c := range []struct {
		visibility, input, hidden string
		leaks                     bool
	}{
		{visibility: "public", input: "region", hidden: "score", leaks: true},
		{visibility: "public", input: "region", hidden: "score tag", leaks: true},
		{visibility: "public", input: "region", hidden: "score tag note"},
		{visibility: "public", input: "region", hidden: "tag"},
		{visibility: "public", input: "score", hidden: "score", leaks: true},
		{visibility: "private", input: "score", hidden: "score"},
		{visibility: "private", input: "score", hidden: "score region", leaks: true},
	} {
		w := cases.Parse(t, strings.Replace(fmt.Sprintf(file, c.visibility, c.input), "steps:",
			"data: {region: {}}\nsteps:", 1))
		facts, err := Rows(t.Context(), runs, w, store.Need{}, skipping())
		if err != nil || facts.Skipped != 1 {
			t.Fatalf("%+v: got %+v, %v", c, facts, err)
		}
		err = CheckSkipped(w, facts, cases.Set(t, w, strings.Fields(c.hidden)...))
		if (err != nil) != c.leaks || err != nil && !strings.Contains(err.Error(), "in row 3 (against row 2)") {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
