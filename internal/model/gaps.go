package model

import (
	"math/rand/v2"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
)

// Untried is an input that a private step's output can move, of a public expression
// that Link could not try, as it reads an item whose values are not listed.
type Untried struct{ output, input int }

// Untried returns all such inputs. Every proof takes the expression to be whole as they move.
func (w *Workflow) Untried() []Untried {
	var all []Untried
	moves := w.Set()
	for s, step := range w.Steps {
		for _, out := range step.Outputs {
			needs := w.Items[out].Needs
			moving := moves.Among(needs)
			moves[out] = w.Protected(s) || len(moving) > 0
			unlisted := slices.ContainsFunc(needs, func(it int) bool { return !w.Items[it].Domain.Listed() })
			if !step.Private && step.Formulas != nil && unlisted {
				for _, in := range moving {
					all = append(all, Untried{output: out, input: in})
				}
			}
		}
	}
	return all
}

// Try runs the expression on some rows, each by item, with the input changed to other
// values of its domain, or else of other rows. An observer can rule out any on which it
// fails, so that is an error. absent is the items that the rows lack, or nil.
func (u Untried) Try(w *Workflow, rows [][]value.Value, absent Set) *diag.Error {
	out := &w.Items[u.output]
	in := &w.Items[u.input]
	step := &w.Steps[out.Producer]
	lacks := func(it int) bool { return absent != nil && absent[it] && (it != u.input || !in.Domain.Listed()) }
	if len(rows) == 0 || slices.ContainsFunc(out.Needs, lacks) {
		return nil
	}
	o := slices.Index(step.Outputs, u.output)
	port := slices.Index(step.Inputs, u.input)
	random := rand.New(rand.NewPCG(1, 1))
	inputs := make([]value.Value, len(step.Inputs))
	for try := range spotChecks {
		for i, it := range step.Inputs {
			inputs[i] = rows[try/2%len(rows)][it]
		}
		inputs[port] = rows[random.IntN(len(rows))][u.input]
		if in.Domain.Listed() {
			inputs[port] = spot(in.Domain, random, try)
		}
		if _, err := w.Eval(out.Producer, o, inputs); err != nil {
			return step.Formulas[o].Place.
				Errorf("step %q has a gap: in some runs, other values of %q give no %q: %v",
					step.Name, in.Name, out.Name, err).
				Hint("an observer can rule those values out; "+
					"widen the domain of %q, or handle that case in the expression", out.Name)
		}
	}
	return nil
}

// spot returns a value of a listed domain: on even tries, one of its ends.
func spot(d *value.Domain, random *rand.Rand, try int) value.Value {
	i := random.Int64N(int64(d.Size()))
	if try%2 == 0 {
		i = random.Int64N(2) * int64(d.Size()-1)
	}
	return d.At(i)
}
