package report

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/release"
)

// graded publishes a grade of a score that is 3a + b. Every demand of its own is met by that.
const graded = `
name: graded
runs: runs.csv
gamma: 4
data:
  a: {range: [0, 99], cost: 2, bands: [10, 50]}
  score: {range: [0, 399], spread: 50, gamma: 20}
  grade: {cost: 9}
  salary: {range: [0, 1000], spread: 20%}
steps:
  scorecard: {visibility: private, inputs: [a, b], outputs: [score]}
  grading: {visibility: public, inputs: [score], outputs: [grade], expr: {grade: floor(score / 100)}}
`

const gradedRows = 120

func gradedRuns(seed uint64) string {
	r := rand.New(rand.NewPCG(seed, 1))
	runs := "a,b,score,grade,salary\n"
	for range gradedRows {
		a := r.IntN(100)
		b := r.IntN(100)
		runs += fmt.Sprintf("%d,%d,%d,%d,%d\n", a, b, 3*a+b, (3*a+b)/100, r.IntN(1000))
	}
	return runs
}

// chosenPage returns the owner's page of what scrim report would choose.
func chosenPage(t *testing.T, yaml string, choice release.Choice) []byte {
	t.Helper()
	job := inline(t, model.Future, yaml, gradedRuns(1))
	chosen, err := OutcomeOf(job.Choose(t.Context(), choice))
	if err != nil {
		t.Fatal(err)
	}
	page, err := Owner(t.Context(), job, chosen, choice.Given())
	if err != nil {
		t.Fatal(err)
	}
	return page
}

func TestOwnersPageLeadsWithWhatCanBeLearned(t *testing.T) {
	wantWords(t, chosenPage(t, graded, release.Choice{}),
		"The proof holds, but a rival can learn 99", "!Safe to release",
		"The possible values of “score” span at least 99.", "At least 100 values of “score” remain possible.",
		"No private output is published in full.", "This is evidence, not proof",
		"No model that was fitted to the view predicted “salary”.",
		"score from scorecard Not at all 99", "✓ A spread of 50 asked, 99 proved", "✓ Γ 20 asked, 100 proved",
		"salary a secret input Not at all 1000 ✓ A spread of 20% asked, 100% proved",
		"It leaves “score” at least a spread of 99.", "Also hiding a:10", "Also hiding grade 0%")
}

func TestOwnersPageSaysWhatTheCeilingBought(t *testing.T) {
	wantWords(t, chosenPage(t, graded+"max_learned: 85%", release.Choice{}),
		"The proof holds, but a rival can learn", "“a” is published in bands.", "a in bands",
		"✓ 85%", "What it bought a:50", "The cheapest proved view", "a_band b grade [", "!Left unproved")
}

func TestOwnersPageOfAViewThatPassesALowCeiling(t *testing.T) {
	wantWords(t, chosenPage(t, graded+"max_learned: 50%", release.Choice{}),
		"The proof holds, and the view passes its rehearsal.", "✓ 50%")
}

func TestOwnersPageOfAViewThatFailsItsRehearsal(t *testing.T) {
	wantWords(t, chosenPage(t, graded+"max_learned: 50%", release.Choice{Hide: []string{"score", "salary"}}),
		"Do not release: this view does not pass its rehearsal.", "✗ 50%", "The view that failed", "!The proof holds")
}

func TestBothPagesNameAnOutputThatIsShown(t *testing.T) {
	job := inline(t, model.Future, `
runs: runs.csv
data: {x: {range: [0, 9]}, y: {range: [0, 9], cost: 2}}
steps: {p: {visibility: private, gamma: 10, inputs: [id], outputs: [x, y]}}
`, "id,x,y\n1,2,3\n")
	wantWords(t, ownerPageOf(t, job, planned(t, job)), "The proof holds, but “y” is published in full.",
		"y from p In full 0")
	wantWords(t, publicPageOf(t, job), "published in full: y", "y from p In full None is claimed for this item alone.")
}

func TestPublicPageHasTheDemandsAndNothingMeasured(t *testing.T) {
	pageOf := func(seed uint64) []byte {
		job := inline(t, model.Future, graded+"max_learned: 85%", gradedRuns(seed))
		hidden, err := job.W.ParseHidden([]string{"score", "salary", "a:50"})
		if err != nil {
			t.Fatal(err)
		}
		v, err := job.Judge(t.Context(), hidden)
		if err != nil {
			t.Fatal(err)
		}
		page, err := Public(job.W, v, 0)
		if err != nil {
			t.Fatal(err)
		}
		return page
	}
	page := pageOf(1)
	wantWords(t, page, "hides 3 of 5 items to protect 1 private step", "a in bands", "in 2 bands",
		"Its possible values span at least 50.", "At least 20 values remain possible.",
		"salary a secret input Not at all Its possible values span at least 20%.",
		"!rival", "!learned", "!ehears", "!85%", "!99", "!a:10")
	if !bytes.Equal(page, pageOf(2)) {
		t.Error("the public page changes with the runs")
	}
}

// centres returns where the circles that a selector finds are drawn, as shares of their chart's size.
func (b *tab) centres(selector string) [][2]float64 {
	b.t.Helper()
	return eval[[][2]float64](b, `s => [...document.querySelectorAll(s)].map(circle => {
		const dot = circle.getBoundingClientRect();
		const chart = circle.ownerSVGElement.getBoundingClientRect();
		return [(dot.x + dot.width / 2 - chart.x) / chart.width, (dot.y + dot.height / 2 - chart.y) / chart.height];
	})`, selector)
}

func TestRehearsalCharts(t *testing.T) {
	b := openTab(t, chosenPage(t, graded, release.Choice{}), wide)
	for _, width := range []int64{wide, narrow} {
		b.do(chromedp.EmulateViewport(width, 900))
		sameSet(t, fmt.Sprint("at width ", width), eval[[]string](b, misfits))

		estimates := b.centres(".estimate .dots circle")
		if len(estimates) != gradedRows {
			t.Fatalf("%d estimates are drawn", len(estimates))
		}
		for _, dot := range estimates {
			diagonal := float64(plotBottom-(plotBottom-plotTop)*percent(dot[0])) / 100
			if math.Abs(dot[1]-diagonal) > 0.06 {
				t.Errorf("at width %d, an estimate of a step that is learned lies at %v", width, dot)
			}
		}
		outside := eval[int](b, `() => [...document.querySelectorAll(".ranges")].flatMap(chart => {
			const bars = chart.querySelectorAll(".bars line");
			return [...chart.querySelectorAll(".dots circle")].filter((dot, i) =>
				dot.cy.baseVal.value > bars[i].y1.baseVal.value || dot.cy.baseVal.value < bars[i].y2.baseVal.value);
		}).length`)
		bars := len(b.texts(".ranges .bars line"))
		if outside > 0 || bars != 2*gradedRows {
			t.Errorf("at width %d, %d of %d true values are outside their bars", width, outside, bars)
		}
	}

	views := b.centres(".trials .badge circle")
	current := b.centres(".trials .current circle")
	last := views[len(views)-1] // the most costly, which hides every label
	if len(views) != len(b.texts(".tried tbody tr")) || current[0][0] >= last[0] || current[0][1] >= last[1]-0.5 {
		t.Errorf("this view is at %v among %v", current, views)
	}
	b.click(".tried tr:last-child button.link", "Show")
	b.wantInPanel("A rival learns 0% of score from it.")
	if !strings.Contains(strings.Join(b.drawn(".hidden"), " "), "grade") {
		t.Errorf("the drawing hides %q", b.drawn(".hidden"))
	}
}

func TestScalesHaveRoundTicks(t *testing.T) {
	for _, c := range []struct {
		numbers []float64
		want    string
	}{
		{numbers: []float64{312, 847, math.NaN()}, want: "300 400 500 600 700 800 900"},
		{numbers: []float64{-0.21, 0.29}, want: "−0.3 −0.2 −0.1 0 0.1 0.2 0.3"},
		{numbers: []float64{20_000, 200_000}, want: "0 50k 100k 150k 200k"},
		{numbers: []float64{5, 5}, want: "5 6"},
	} {
		s := newScale(c.numbers, nil)
		var labels []string
		for _, tick := range s.ticks(s.across) {
			labels = append(labels, tick.Text)
		}
		got := strings.Join(labels, " ")
		if got != c.want {
			t.Errorf("%v has the ticks %s, want %s", c.numbers, got, c.want)
		}
	}
}

func TestPagesOfWorkflowsWithNoPrivateStep(t *testing.T) {
	const step = "\nsteps: {q: {visibility: public, inputs: [a, b], outputs: [grade]}}"
	for data, want := range map[string]string{
		"{a: {}, salary: {show: never}}":                   "No step is private.",
		"{a: {}, salary: {range: [0, 1000], spread: 100}}": "a rehearsal learned nothing",
	} {
		job := inline(t, model.Future, "runs: runs.csv\ndata: "+data+step, gradedRuns(1))
		wantWords(t, ownerPageOf(t, job, planned(t, job)), want, "publishes 3 of 4 items")
		wantWords(t, publicPageOf(t, job), "This release hides 1 of 4 items.")
	}
}
