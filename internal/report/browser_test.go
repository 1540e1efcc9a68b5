package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/explain"
	"github.com/scrim/scrim/internal/testkit"
)

const wide, narrow = 1280, 360

func sameSet(t *testing.T, what string, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		t.Errorf("%s: got %q, want %q", what, got, want)
	}
}

func (b *tab) wantInPanel(texts ...string) {
	b.t.Helper()
	panel := b.texts(".panel")[0]
	for _, text := range texts {
		if !strings.Contains(panel, text) {
			b.t.Errorf("the panel lacks %q: %s", text, panel)
		}
	}
}

// search goes to the search box by its shortcut, and types there.
func (b *tab) search(keys string) {
	b.t.Helper()
	b.press("/" + kb.Backspace + keys) // the driver types the slash even though the page takes the key
}

func TestTabNoticesRequestsAndErrors(t *testing.T) {
	b := openTab(t, []byte(`<img src="missing.png"><script>console.error(1); undefined.x</script>`), wide)
	complaints := strings.Join(b.takeComplaints(), "\n")
	for _, kind := range []string{"request: ", "console: ", "exception: ", "log: "} {
		if !strings.Contains(complaints, kind) {
			t.Errorf("no %q among %s", kind, complaints)
		}
	}
}

func TestExploring(t *testing.T) {
	job := load(t, loanPricing, model.Future)
	chosen := planned(t, job)
	page := ownerPageOf(t, job, chosen)
	b := openTab(t, page, wide)
	const node = ".canvas .nodes > g"
	sameSet(t, "hidden", b.drawn(".hidden"), "score", "default_risk", "reserve")

	b.click(node, "reserve")
	reserve, _ := job.W.Item("reserve")
	b.wantInPanel(explain.New(job.W, chosen.View).Of(reserve).Text, "With it shown, no safe view exists")
	sameSet(t, "leak", b.drawn(".leak"), "scorecard", "score", "risk_curve", "default_risk", "provisioning", "reserve")
	edges := b.texts(".edges .leak")
	if len(edges) != 5 {
		t.Errorf("%d edges of the leak are lit, want 5", len(edges))
	}

	b.click(node, "scorecard")
	b.wantInPanel("It asks for Γ 40, and 60 is proved.", "coarsening rule")
	sameSet(t, "cover", b.drawn(".hidden.lit"), "score", "default_risk", "reserve")
	sameSet(t, "leak", b.drawn(".leak"))

	b.click(".ways button.link", "Show")
	sameSet(t, "hidden by the obvious view", b.drawn(".hidden"), "score")
	b.wantInPanel("Not safe. It leaves “scorecard” Γ\u00a01, of the 40 asked.")
	b.press(kb.Escape)
	sameSet(t, "hidden again", b.drawn(".hidden"), "score", "default_risk", "reserve")

	// From here on, by keyboard alone.
	b.search("RISK")
	sameSet(t, "matches", b.drawn(".lit"), "risk_curve", "default_risk")
	b.press(kb.Enter)
	sameSet(t, "selected", b.drawn(".selected"), "risk_curve")
	b.press(strings.Repeat(kb.Tab, 4))
	whole := b.viewBox()
	b.press("+++")
	zoomed := b.viewBox()
	b.press(kb.ArrowDown)
	panned := b.viewBox()
	if zoomed[2] > whole[2]/2 || panned[1] <= zoomed[1] {
		t.Errorf("from %v, zoomed to %v and panned to %v", whole, zoomed, panned)
	}
	b.press("0")
	got := b.viewBox()
	if got != whole {
		t.Errorf("fitted to %v, want %v", got, whole)
	}
	b.press(kb.Tab + kb.Tab + kb.Enter) // past Clear, to what the step reads
	sameSet(t, "selected", b.drawn(".selected"), "score")
}

func TestWindowOfNoWidthLeavesTheDrawingAsItWas(t *testing.T) {
	job := load(t, loanPricing, model.Future)
	b := openTab(t, publicPageOf(t, job), wide)
	before := b.viewBox()
	for _, width := range []int64{1, wide} {
		b.do(chromedp.EmulateViewport(width, 900))
		eval[bool](b, `() => dispatchEvent(new Event("resize"))`)
	}
	got := b.viewBox()
	if got != before {
		t.Errorf("the drawing shows %v, want %v", got, before)
	}
}

func TestLargeWorkflowOpensWhereTheHidingIs(t *testing.T) {
	job := load(t, testkit.Shared(t, "workflows", "science-montage", "workflow.yaml"), model.Future)
	page := ownerPageOf(t, job, planned(t, job))
	if len(page) >= 2e6 {
		t.Errorf("the page has %d bytes", len(page))
	}
	b := openTab(t, page, wide)
	readable := func(selector string) int {
		return eval[int](b, `s => {
			const canvas = document.querySelector(".canvas").getBoundingClientRect();
			return [...document.querySelectorAll(".canvas .nodes > " + s)].map(g => g.getBoundingClientRect())
				.filter(r => r.height >= 17 && r.left >= canvas.left && r.right <= canvas.right)
				.filter(r => r.top >= canvas.top && r.bottom <= canvas.bottom).length;
		}`, selector)
	}
	if readable(".private") == 0 || readable(".hidden") == 0 {
		t.Errorf("it opens on %d private steps and %d hidden items", readable(".private"), readable(".hidden"))
	}
	far := b.drawn(".visible.absent")[0] // outside the hidden part
	b.search(far + kb.Enter)
	sameSet(t, "selected", b.drawn(".selected"), far)
	if readable(".selected") != 1 {
		t.Errorf("%s was not brought into sight", far)
	}
}

// misfits lists faults of layout: a page that scrolls sideways, a label that
// leaves its box, and labels of the chart that touch.
const misfits = `() => {
	const found = [], box = e => e.getBoundingClientRect();
	if (document.documentElement.scrollWidth > innerWidth) found.push("the page is too wide");
	for (const card of document.querySelectorAll(".card:has(.stack)")) {
		if (card.scrollWidth > card.clientWidth) found.push("too wide: " + card.ariaLabel);
	}
	for (const text of document.querySelectorAll(".canvas .nodes > :not(.absent, .away) text")) {
		const [t, r] = [box(text), box(text.parentNode.querySelector("rect"))];
		if (t.left < r.left || t.right > r.right || t.top < r.top || t.bottom > r.bottom) {
			found.push("out of its box: " + text.textContent);
		}
	}
	const labels = [...document.querySelectorAll(".chart text")].filter(e => box(e).width > 0);
	labels.forEach((e, i) => labels.slice(0, i).forEach(f => {
		const [a, b] = [box(e), box(f)];
		if (a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom) {
			found.push(e.textContent + " touches " + f.textContent);
		}
	}));
	return found;
}`

func TestPagesFitWideAndNarrow(t *testing.T) {
	for _, name := range []string{"fuel-economy", "decision-masc", "science-rnaseq"} {
		t.Run(name, func(t *testing.T) {
			job := load(t, testkit.Shared(t, "workflows", name, "workflow.yaml"), model.Future)
			b := openTab(t, ownerPageOf(t, job, hurried(t, job)), wide)
			for _, width := range []int64{wide, 768, narrow} {
				b.do(chromedp.EmulateViewport(width, 900))
				sameSet(t, fmt.Sprint("at width ", width), eval[[]string](b, misfits))
			}
		})
	}
}

func TestNamesAndCellsStayText(t *testing.T) {
	const (
		title  = `</title><i>w`
		step   = `</script><i>p`
		input  = `"'><i x=">`
		secret = `<!--<script>`
		column = `<i>&amp;`
		cell   = `</td><img src=x.png>`
	)
	job := inline(t, model.Future, fmt.Sprintf(`
version: 1
name: %q
runs: runs.csv
data: {%[4]q: {values: [0, 1]}}
steps: {%[2]q: {visibility: private, gamma: 2, inputs: [%[3]q], outputs: [%[4]q]}}
`, title, step, input, secret), `"""'><i x="">",`+secret+","+column+"\n"+cell+",1,x\n")
	pages := map[string][]byte{"owner": ownerPageOf(t, job, planned(t, job)), "public": publicPageOf(t, job)}
	for name, page := range pages {
		t.Run(name, func(t *testing.T) {
			b := openTab(t, page, wide)
			sameSet(t, "title", b.texts(".masthead b"), title)
			sameSet(t, "nodes", b.drawn("g"), step, input, secret)
			for _, name := range []string{step, input, secret} {
				b.click(".canvas .nodes > g", name)
				sameSet(t, "selected", b.texts(".panel h3"), name)
				sameSet(t, "elements made from names", b.texts("i, img"))
			}
			if name == "owner" {
				sameSet(t, "preview", b.texts("#preview :is(th, td)"), input, cell)
				sameSet(t, "left out", b.texts(".column"), column)
			}
		})
	}
}
