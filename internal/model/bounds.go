package model

import (
	"slices"

	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
)

// EvalBounds is Eval for whole sets of inputs, by interval evaluation. Whatever values within their
// bounds the inputs take, Eval gives a value within the result, rounded and spelt as a run has it.
// If Eval could fail instead, or leave the output's domain, mayFail is true.
//
// Only the inputs that the output Needs are looked at, and only values of their domains count.
// If each of them is one value, the answer is exactly that of Eval.
//
// It also works on a step that is only Estimable. The result is then widened by the output's tolerance.
func (w *Workflow) EvalBounds(step, o int, inputs []expr.Bounds) (result expr.Bounds, mayFail bool) {
	s := &w.Steps[step]
	if s.Tabs[o] != nil {
		return w.listedBounds(s, o, inputs), false
	}
	item := &w.Items[s.Outputs[o]]
	tree := s.formula(o).Tree
	if tree == nil {
		return expr.OfDomain(item.Domain), true
	}
	result, failure := tree.EvalBounds(inputs)
	result, outside := item.fit(result)
	return result, outside || failure != 0
}

// fewRows is how many rows of a listed expression are read before its tree is used instead.
const fewRows = 1024

// listedBounds bounds an output whose function is listed, and so cannot fail.
func (w *Workflow) listedBounds(s *Step, o int, inputs []expr.Bounds) expr.Bounds {
	tab := s.Tabs[o]
	spans := make([][]expr.Span, len(tab.ports))
	rows := value.Count(1)
	for i, port := range tab.ports {
		spans[i] = inputs[port].Codes(w.Items[tab.Inputs[i]].Domain)
		var values int64
		for _, span := range spans[i] {
			values += span.Last - span.First + 1
		}
		rows = rows.Times(value.Count(values))
	}
	if rows > fewRows && s.Formulas != nil && s.Formulas[o].Tree != nil {
		return w.treeBounds(s, o, inputs)
	}
	codes := w.appendCodes(nil, tab, spans, 0)
	slices.Sort(codes)
	var result expr.Bounds
	for _, code := range slices.Compact(codes) {
		result = result.Union(expr.Exactly(tab.Of.At(int64(code))))
	}
	return result
}

// appendCodes appends a tab's results for some values of its last inputs, leaving out each result that
// repeats the one before. row numbers the values of the inputs before those.
func (w *Workflow) appendCodes(codes []int32, tab *Tab, spans [][]expr.Span, row int64) []int32 {
	if len(spans) == 0 {
		return append(codes, tab.Codes[row])
	}
	row *= int64(w.Items[tab.Inputs[len(tab.Inputs)-len(spans)]].Domain.Size())
	for _, span := range spans[0] {
		if len(spans) > 1 {
			for i := span.First; i <= span.Last; i++ {
				codes = w.appendCodes(codes, tab, spans[1:], row+i)
			}
			continue
		}
		previous := int32(-1)
		for _, code := range tab.Codes[row+span.First : row+span.Last+1] {
			if code != previous {
				codes = append(codes, code)
				previous = code
			}
		}
	}
	return codes
}

// treeBounds bounds a listed expression by its tree.
func (w *Workflow) treeBounds(s *Step, o int, inputs []expr.Bounds) expr.Bounds {
	// An input that the expression names but does not depend on may be given any of its values.
	given := make([]expr.Bounds, len(inputs))
	for _, port := range s.Formulas[o].Reads {
		given[port] = expr.Exactly(w.Items[s.Inputs[port]].Domain.At(0))
	}
	for _, port := range s.Tabs[o].ports {
		given[port] = inputs[port]
	}
	result, _ := s.Formulas[o].Tree.EvalBounds(given)
	result, _ = result.Rounded(w.Items[s.Outputs[o]].Grid).Admitted(s.Tabs[o].Of)
	return result
}
