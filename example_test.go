package scrim_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/scrim/scrim"
)

func Example() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "scrim-example-")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "view.csv")

	w, err := scrim.Load(ctx, "examples/loan-pricing/workflow.yaml", scrim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	release, err := w.Publish(ctx, scrim.Output{Path: path})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("published", release.Rows, "runs without", release.Hidden)

	// Whoever receives the view can check it, with no private data.
	view, err := w.Verify(ctx, path, "")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("the scorecard keeps", view.Steps["scorecard"].AtLeast, "possible scores for each input")
	// Output:
	// published 200 runs without [default_risk reserve score]
	// the scorecard keeps 60 possible scores for each input
}

func ExampleWorkflow_Plan() {
	ctx := context.Background()
	for _, gamma := range []int64{40, 100, 1000} {
		w, err := scrim.Load(ctx, "examples/loan-pricing/workflow.yaml", scrim.Options{Gamma: gamma})
		if err != nil {
			log.Fatal(err)
		}
		view, err := w.Plan(ctx)
		switch {
		case errors.Is(err, scrim.ErrUnsafe):
			fmt.Println(gamma, "cannot be had")
		case err != nil:
			log.Fatal(err)
		default:
			fmt.Println(gamma, "costs", view.Cost, view.Hidden)
		}
	}
	// Output:
	// 40 costs 4 [default_risk reserve score]
	// 100 costs 25 [default_risk grade instalment rate reserve score]
	// 1000 cannot be had
}

func ExampleWorkflow_Prove() {
	ctx := context.Background()
	w, err := scrim.Load(ctx, "examples/genotype-to-dose/workflow.yaml", scrim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	_, err = w.Prove(ctx, "activity", "dose_mg")
	fmt.Println(errors.Is(err, scrim.ErrUnsafe))

	view, err := w.Prove(ctx, "activity", "clearance", "dose_mg")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(view.Why("clearance"))
	// Output:
	// true
	// would give away activity_model's output: activity → (kinetics) clearance
}

// We dropped the score, and the risk that is computed from it. Is that enough?
func ExampleWorkflow_Audit() {
	ctx := context.Background()
	w, err := scrim.Load(ctx, "examples/loan-pricing/workflow.yaml", scrim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	found, err := w.Audit(ctx, scrim.AuditOptions{Hide: []string{"score", "default_risk"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(found.Verdict, found.Steps["scorecard"].AtMost, found.AlsoHide)
	// Output: unsafe 1 [reserve]
}

// Neither the workflow, the runs nor the view has to be a file.
func ExampleWorkflow_WithRuns() {
	ctx := context.Background()
	const workflow = `
gamma: 100
data:
  score: {range: [300, 850]}
steps:
  scorecard: {visibility: private, inputs: [income], outputs: [score]}
  decision:
    visibility: public
    inputs: [score]
    outputs: [approved]
    expr: {approved: score >= 600}
`
	w, err := scrim.Read(ctx, "workflow.yaml", strings.NewReader(workflow), scrim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	runs := strings.NewReader("income,score,approved\n52000,710,true\n18000,455,false\n")
	if _, err := w.WithRuns("runs.csv", runs).Publish(ctx, scrim.Output{Writer: os.Stdout}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// income,approved
	// 52000,true
	// 18000,false
}

func ExampleError() {
	ctx := context.Background()
	w, err := scrim.Load(ctx, "examples/loan-pricing/workflow.yaml", scrim.Options{Gamma: 1000})
	if err != nil {
		log.Fatal(err)
	}
	_, err = w.Plan(ctx)
	if problem, ok := errors.AsType[*scrim.Error](err); ok && problem.Conflict != nil {
		c := problem.Conflict
		fmt.Println(c.Step, "asks for", c.Gamma, "and can have", c.Highest[c.Step])
	}
	// Output: scorecard asks for 1000 and can have 551
}
