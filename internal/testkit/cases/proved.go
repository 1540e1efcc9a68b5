package cases

import (
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof"
)

// Proved returns a proved view that hides the given items, for tests of sinks.
// It is proved for a copy of the workflow that demands nothing.
func Proved(w *model.Workflow, hidden model.Set, scope model.Scope) *proof.View {
	relaxed := w.Clone()
	claimed := &model.View{Scope: scope, Hidden: hidden}
	for item := range relaxed.Items {
		relaxed.Items[item].Show = model.Either
	}
	for i, demand := range relaxed.Demands {
		relaxed.Demands[i] = model.Demand{Step: demand.Step, Item: demand.Item, Gamma: 1}
		claimed.Covers = append(claimed.Covers, model.Cover{Step: demand.Step, Rule: model.NoRule})
	}
	proved, err := proof.Prove(relaxed, proof.Evidence{}, claimed)
	if err != nil {
		panic(err)
	}
	return proved
}
