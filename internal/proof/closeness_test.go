package proof_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

// Covers are drawn at random for every kind of demand, as a forged certificate might have them.
// Whatever the checker grants must be there in the worlds.
func TestMeasuredCoversAgainstWorlds(t *testing.T) {
	rules := []model.Rule{model.Downstream, model.Closure, model.Coarsening, model.Standalone}
	granted := map[model.Rule]int{}
	for seed := range uint64(300) {
		c := cases.Random(t, seed, cases.Shape{Closeness: true, Functions: seed%4 == 0, AcrossRows: seed%4 == 1})
		w := c.W
		r := rand.New(rand.NewPCG(seed, 2))
		some := func(items []int, tenths int) []int {
			return slices.DeleteFunc(slices.Clone(items), func(int) bool { return r.IntN(10) >= tenths })
		}
		runs := c.Runs()
		for range 8 {
			hidden := w.Set(some(w.Set().Complement().List(), 6)...)
			measure := proof.Measurer(w, proof.Evidence{Runs: runs}, hidden)
			var search *worlds.Search
			for range 30 {
				d := w.Demands[r.IntN(len(w.Demands))]
				cover := model.Cover{Step: d.Step, Rule: rules[r.IntN(len(rules))], Sealed: some(hidden.List(), 9)}
				cover.Base = some(hidden.Among(w.Steps[d.Step].Outputs), 8)
				if cover.Rule == model.Coarsening || cover.Rule == model.Standalone {
					cover.Base = some(hidden.List(), 7)
				}
				cover.SetAmount(d, measure(d, cover))
				d.Gamma = cover.AtLeast
				d.Spread.Width = cover.Spread
				if d.Trivial() {
					continue
				}
				granted[cover.Rule]++
				if search == nil {
					search = worlds.New(w, c.Rows, hidden)
				}
				if !search.Meets(d) {
					t.Fatalf("%s: hiding %v, %+v is granted for %s\n%s\n%s",
						c.Name, w.Names(hidden.List()), cover, w.Asks(d), c.YAML, c.CSV())
				}
			}
		}
	}
	for _, rule := range rules {
		if granted[rule] < 50 {
			t.Errorf("too few covers passed: %v", granted)
		}
	}
}

const thresholds = `
data: {score: {range: [0, 1], step: any, spread: 0.2}}
steps:
  p: {visibility: private, inputs: [id], outputs: [score]}
  m: {visibility: public, inputs: [score], outputs: [high], expr: {high: score >= 0.75}}`

func TestTheCheckerTrustsNoCuts(t *testing.T) {
	w := cases.Parse(t, thresholds)
	score := cases.Set(t, w, "score").List()
	for _, tc := range []struct {
		cuts    []float64
		refusal string
	}{
		{[]float64{0.75}, ""},
		{[]float64{0.1, 0.75, 0.9}, ""},
		{nil, "too large to list"},
		{[]float64{}, "one value on each piece"},
		{[]float64{0.7}, "one value on each piece"},
		{[]float64{0.750000000000001}, "one value on each piece"},
		{[]float64{0.75, 0.75}, "not rising"},
		{[]float64{0, 0.75}, "not rising"},
		{[]float64{0.75, 2}, "not rising"},
		{[]float64{math.NaN()}, "cannot be divided"},
	} {
		cover := model.Cover{Rule: model.Coarsening, Base: score}
		if tc.cuts != nil {
			cover.Cuts = map[int][]float64{score[0]: tc.cuts}
		}
		view := &model.View{Hidden: w.Set(score...), Covers: []model.Cover{{Rule: model.NoRule}, cover}}
		proved, err := proof.Prove(w, proof.Evidence{}, view)
		switch {
		case tc.refusal == "" && (err != nil || proved.Describe().Covers[1].Spread != 0.25):
			t.Errorf("%v: %v", tc.cuts, err)
		case tc.refusal != "" && (err == nil || !strings.Contains(err.Error(), tc.refusal)):
			t.Errorf("%v: got %v, want %q", tc.cuts, err, tc.refusal)
		}
	}
}

// A certificate has the oldest format that can describe it, and gives back a view that is proved.
func TestCertificatesHaveTheOldestFormat(t *testing.T) {
	graded := func(score, inputs string) string {
		return `
data: {score: {` + score + `}, side: {values: [1, 2]}}
steps:
  p: {visibility: private, gamma: 3, inputs: [side], outputs: [score]}
  m: {visibility: public, inputs: [` + inputs + `], outputs: [high], expr: {high: '` +
			strings.ReplaceAll(inputs, ",", " +") + ` > 50'}}`
	}
	for yaml, version := range map[string]int{
		graded("range: [0, 99]", "score"):                   1,
		graded("range: [0, 99], step: 0.01", "score"):       1,
		graded("range: [0, 99], step: 0.0000001", "score"):  2,
		graded("range: [0, 99]", "score, side"):             2,
		graded("range: [0, 99], gamma: 2", "score"):         2,
		graded("range: [0, 99], spread: 20%", "score"):      2,
		"data: {salary: {range: [0, 99999], spread: 5000}}": 2,
		thresholds: 2,
	} {
		w := cases.Parse(t, yaml)
		proved, err := plan.Problem{W: w}.Cheapest(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		text := proved.Certify(certificate.View{Format: "csv"}).Encode()
		cert, err := certificate.Decode("certificate", text)
		if err != nil || cert.Version != version || version == 1 && strings.Contains(string(text), "cuts") {
			t.Fatalf("%v\n%s\n%s", err, yaml, text)
		}
		claimedFor, claimed, err := proof.Claims(w, cert)
		if err == nil {
			_, err = proof.Prove(claimedFor, proof.Evidence{}, claimed)
		}
		if err != nil || claimed.Cost != model.Unit {
			t.Fatalf("%v\n%s\n%s", err, yaml, text)
		}
	}
}

func TestACertificateMustClaimEveryDemand(t *testing.T) {
	w := cases.Parse(t, thresholds)
	proved, err := plan.Problem{W: w}.Cheapest(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for refusal, forge := range map[string]func(*certificate.Certificate){
		"no proof of that": func(c *certificate.Certificate) { c.Items = nil },
		"has no proof of":  func(c *certificate.Certificate) { c.Items["score"].Spread.Relative = true },
		"claims only 0.1":  func(c *certificate.Certificate) { c.Items["score"].Spread.Required = 0.1 },
		"0.9 is required":  func(c *certificate.Certificate) { c.Items["score"].Spread.Required = 0.9 },
		"no private step":  func(c *certificate.Certificate) { c.Items["high"] = c.Items["score"] },
		"statement":        func(c *certificate.Certificate) { c.Version = 1 },
	} {
		cert := proved.Certify(certificate.View{})
		forge(cert)
		claimedFor, claimed, err := proof.Claims(w, cert)
		if err == nil {
			_, err = proof.Prove(claimedFor, proof.Evidence{}, claimed)
		}
		if err == nil || !strings.Contains(err.Error(), refusal) {
			t.Errorf("got %v, want %q", err, refusal)
		}
	}
}

// The recorded scope's rules need the runs, and worlds of those very runs.
func TestRecordedCoversNeedTheirEvidence(t *testing.T) {
	c := cases.New(t, bits+"steps: {p: {visibility: private, gamma: 2, inputs: [x], outputs: [a]}}",
		"x,a,b,d\n0,0,0,0\n1,1,0,0\n")
	x := cases.Set(t, c.W, "x")
	for _, tc := range []struct {
		scope   model.Scope
		rule    model.Rule
		refusal string
	}{
		{model.Recorded, model.Standalone, ""},
		{model.Future, model.Standalone, "no rule for this scope"},
		{model.Future, model.Audit, "no rule for this scope"},
		{model.Recorded, model.Audit, "no worlds"},
	} {
		view := &model.View{Scope: tc.scope, Hidden: x, Covers: []model.Cover{{Rule: tc.rule, Base: x.List(), AtLeast: 9}}}
		_, err := proof.Prove(c.W, proof.Evidence{Runs: c.Runs()}, view)
		if (err == nil) != (tc.refusal == "") || err != nil && !strings.Contains(err.Error(), tc.refusal) {
			t.Errorf("%+v: %v", tc, err)
		}
	}
}
