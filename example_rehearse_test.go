package scrim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/scrim/scrim"
)

func ExampleWorkflow_Rehearse() {
	ctx := context.Background()
	w, err := scrim.Load(ctx, "examples/credit-score/workflow.yaml", scrim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	obvious := scrim.RehearseOptions{Hide: []string{"score", "default_risk"}}
	planned := scrim.RehearseOptions{}
	for _, o := range []scrim.RehearseOptions{obvious, planned} {
		r, err := w.Rehearse(ctx, o)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v: a rival learns %.1f, passes: %t\n", r.Hidden, r.Items[0].Learned.Share, r.Err == nil)
	}
	// Output:
	// [default_risk score]: a rival learns 1.0, passes: false
	// [default_risk income score]: a rival learns 0.2, passes: true
}
