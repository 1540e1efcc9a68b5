package scrim_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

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
		switch view, err := w.Plan(ctx); {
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
