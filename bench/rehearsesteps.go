package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
)

func init() { register(benchmark{name: "rehearse-steps", order: 87, run: benchRehearseSteps}) }

// A stepInput is five numbers from 0 to 99, and then one of four regions.
type stepInput [6]float64

// A stepFamily makes random private steps of one kind. A step's result is from 0 to 999.
type stepFamily struct {
	name string
	make func(*rand.Rand) func(stepInput) float64
}

var stepFamilies = []stepFamily{
	{name: "linear", make: linearStep},
	{name: "product", make: productStep},
	{name: "threshold", make: thresholdStep},
	{name: "decision-tree", make: func(r *rand.Rand) func(stepInput) float64 { return treeStep(r, 4) }},
}

func linearStep(r *rand.Rand) func(stepInput) float64 {
	var weights [5]float64
	for i := range weights {
		weights[i] = 4*r.Float64() - 2
	}
	return func(x stepInput) float64 {
		sum := 460 + 25*x[5]
		for i, weight := range weights {
			sum += weight * (x[i] - 50)
		}
		return sum
	}
}

func productStep(r *rand.Rand) func(stepInput) float64 {
	at := r.Perm(5)
	return func(x stepInput) float64 {
		return 300 + (x[at[0]]-50)*(x[at[1]]-50)/10 + x[at[2]]*x[at[3]]*x[at[4]]/2200
	}
}

// thresholdStep is a scorecard that gives points for each threshold that an input passes.
func thresholdStep(r *rand.Rand) func(stepInput) float64 {
	var thresholds, points [8]float64
	for i := range thresholds {
		thresholds[i] = 15 + 70*r.Float64()
		points[i] = 30 + 140*r.Float64()
	}
	return func(x stepInput) float64 {
		sum := 0.0
		for i, threshold := range thresholds {
			if x[i%5] >= threshold {
				sum += points[i]
			}
		}
		return sum
	}
}

func treeStep(r *rand.Rand, depth int) func(stepInput) float64 {
	if depth == 0 {
		result := 1000 * r.Float64()
		return func(stepInput) float64 { return result }
	}
	input := r.IntN(6)
	threshold := 25 + 50*r.Float64()
	if input == 5 {
		threshold = float64(1 + r.IntN(3))
	}
	low := treeStep(r, depth-1)
	high := treeStep(r, depth-1)
	return func(x stepInput) float64 {
		if x[input] < threshold {
			return low(x)
		}
		return high(x)
	}
}

// A stepForm is what a view shows of a step's result y. label is the best guess at y from that.
type stepForm struct {
	name, domain, label string
	cells               func(result int) (y, label string)
}

var stepForms = []stepForm{
	{name: "exact", domain: "range: [0, 999]", label: "y", cells: func(result int) (string, string) {
		return fmt.Sprint(result), fmt.Sprint(result)
	}},
	{name: "banded", domain: "range: [0, 999]", label: "floor(y / 125) * 125 + 62",
		cells: func(result int) (string, string) { return fmt.Sprint(result), fmt.Sprint(result/125*125 + 62) }},
	{name: "category", domain: "values: [low, middle, high]", label: "y", cells: func(result int) (string, string) {
		class := []string{"low", "middle", "high"}[min(max(result-250, 0)/150, 2)]
		return class, class
	}},
}

// writeStep writes a workflow and its runs to base.yaml and base.csv.
func writeStep(base string, family stepFamily, form stepForm, rows int, seed uint64) error {
	r := rand.New(rand.NewPCG(seed, uint64(rows)))
	step := family.make(r)
	var runs strings.Builder
	runs.WriteString("x0,x1,x2,x3,x4,x5,y,label\n")
	for range rows {
		var x stepInput
		for i := range 5 {
			x[i] = float64(r.IntN(100))
			fmt.Fprintf(&runs, "%v,", x[i])
		}
		x[5] = float64(r.IntN(4))
		y, label := form.cells(int(min(max(math.Round(step(x)), 0), 999)))
		fmt.Fprintf(&runs, "%s,%s,%s\n", []string{"north", "east", "south", "west"}[int(x[5])], y, label)
	}
	workflow := fmt.Sprintf(`runs: %q
data: {y: {%s}}
steps:
  secret: {visibility: private, gamma: 2, inputs: [x0, x1, x2, x3, x4, x5], outputs: [y]}
  show: {visibility: public, inputs: [y], outputs: [label], expr: {label: %q}}
`, base+".csv", form.domain, form.label)
	if err := os.WriteFile(base+".csv", []byte(runs.String()), 0o600); err != nil {
		return err
	}
	return os.WriteFile(base+".yaml", []byte(workflow), 0o600)
}

// benchRehearseSteps compares scores, not times, so it runs everything once.
func benchRehearseSteps(s *session) error {
	for i, family := range stepFamilies {
		var bases []string
		for _, rows := range sized(s, []int{200, 200, 200, 1000, 20_000}, []int{200}) {
			for _, form := range stepForms {
				base := s.scratch(fmt.Sprintf("%s-%s-%d-%d", family.name, form.name, rows, len(bases)))
				if err := writeStep(base, family, form, rows, uint64(100*i+len(bases))); err != nil {
					return err
				}
				bases = append(bases, base)
			}
		}
		if err := compareSteps(s, family.name, bases); err != nil {
			return err
		}
	}
	return nil
}

func compareSteps(s *session, family string, bases []string) error {
	command, err := s.sklearn()
	if err != nil {
		return err
	}
	command = append(command, "steps")
	for _, base := range bases {
		command = append(command, base+".csv")
	}
	var theirs []float64
	if err := readJSON(s.process(command...), &theirs); err != nil {
		return err
	}
	var ourMean, theirMean float64
	worst := math.Inf(1)
	for i, base := range bases {
		var found rehearsed
		if err := readJSON(s.process(s.scrim, "rehearse", base+".yaml", "--hide", "y", "--json"), &found); err != nil {
			return err
		}
		ours := found.Items["y"].Learned
		s.logf("  %s: %.3f, scikit-learn %.3f", base[strings.LastIndex(base, family):], ours, theirs[i])
		ourMean += ours / float64(len(bases))
		theirMean += theirs[i] / float64(len(bases))
		worst = min(worst, ours-theirs[i])
	}
	s.report(row{
		work:   fmt.Sprintf("`rehearse`: what is learned of %d generated %s steps", len(bases), family),
		scrim:  fmt.Sprintf("%.3f on average", ourMean),
		beside: fmt.Sprintf("scikit-learn's best %.3f", theirMean),
		result: fmt.Sprintf("%+.3f at worst", worst),
	})
	return nil
}

// readJSON runs a job, and decodes what it prints.
func readJSON(work job, into any) error {
	got, err := work()
	if err != nil {
		return err
	}
	return json.Unmarshal(got.stdout, into)
}
