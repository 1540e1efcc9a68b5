package proof

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// sheet works out public items from given ones, like one row of a spreadsheet.
type sheet struct {
	workflow *model.Workflow
	items    []int          // by slot: the given items, then the computed ones, then any constants
	results  []model.Result // by slot
	formulas []formula
}

// formula fills one slot of a sheet.
type formula struct {
	evaluator *model.Evaluator
	slot      int
	needs     []int // slots
	inputs    []model.Result
}

// newSheet takes the computed items in an order in which each comes after its needs.
// Every need must be given, computed or constant.
func newSheet(w *model.Workflow, given, computed []int, constants map[int]value.Value) *sheet {
	s := &sheet{workflow: w, items: slices.Concat(given, computed)}
	s.results = make([]model.Result, len(s.items))
	slotOf := map[int]int{}
	for slot, item := range s.items {
		slotOf[item] = slot
	}
	for _, item := range computed {
		f := formula{evaluator: w.Evaluator(item), slot: slotOf[item]}
		for _, need := range w.Items[item].Needs {
			if _, ok := slotOf[need]; !ok {
				slotOf[need] = len(s.items)
				s.items = append(s.items, need)
				s.results = append(s.results, model.Result{Value: constants[need]})
			}
			f.needs = append(f.needs, slotOf[need])
		}
		f.inputs = make([]model.Result, len(f.needs))
		s.formulas = append(s.formulas, f)
	}
	return s
}

// compute fills in the computed items from the given ones.
func (s *sheet) compute() error {
	for i := range s.formulas {
		f := &s.formulas[i]
		for j, slot := range f.needs {
			f.inputs[j] = s.results[slot]
		}
		var err error
		s.results[f.slot], err = f.evaluator.Eval(f.inputs)
		if err != nil {
			step := s.workflow.Items[s.items[f.slot]].Producer
			return fmt.Errorf("step %q has a gap", s.workflow.Steps[step].Name)
		}
	}
	return nil
}

// keyTree numbers sequences of values, so that two have one number exactly when they are equal.
// Each sequence is a path from the root of a tree, and its number is the node at which it ends.
type keyTree struct {
	node  int32 // where the current sequence has got to
	depth int
	nodes map[keyEdge]int32
	// last has, by depth, the previous sequence's edge and where it led. Neighbouring sequences
	// are mostly equal, so this saves most look-ups.
	last []keyStep
}

type keyEdge struct {
	from  int32
	value value.Value
}

type keyStep struct {
	edge keyEdge
	to   int32
}

// start begins a sequence.
func (t *keyTree) start() {
	t.node = 0
	t.depth = 0
	if t.nodes == nil {
		t.nodes = map[keyEdge]int32{}
	}
}

// add extends the current sequence.
func (t *keyTree) add(v value.Value) {
	if t.depth == len(t.last) {
		t.last = append(t.last, keyStep{edge: keyEdge{from: -1}})
	}
	last := &t.last[t.depth]
	edge := keyEdge{from: t.node, value: v}
	if edge != last.edge {
		to, ok := t.nodes[edge]
		if !ok {
			to = int32(len(t.nodes)) + 1
			t.nodes[edge] = to
		}
		*last = keyStep{edge: edge, to: to}
	}
	t.node = last.to
	t.depth++
}
