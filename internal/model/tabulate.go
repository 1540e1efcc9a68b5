package model

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
)

// These limits decide which proofs exist. They may rise, but a certificate
// stops verifying if they fall.
const (
	// MaxRows is the most combinations that are listed for any one purpose.
	MaxRows = 1 << 22
	// maxCells is the most results of expressions that one workflow lists.
	maxCells = 1 << 26
	// maxImageBytes is the most memory that their distinct results take, where no domain lists them.
	maxImageBytes = 512 << 20
)

// spotChecks is how many inputs are tried on an expression too large to list.
const spotChecks = 2000

// tabulate lists every function that is small enough. That shows the function
// to be whole and inside its domains, and gives its exact dependence and the
// domains that the file leaves out.
func (w *Workflow) tabulate() (problems diag.List) {
	for it := range w.Items {
		if w.Items[it].Producer < 0 {
			w.adoptKeys(it)
		}
	}
	left := &allowance{cells: maxCells, imageBytes: maxImageBytes}
	for s := range w.Steps {
		step := &w.Steps[s]
		step.Tabs = make([]*Tab, len(step.Outputs))
		// A public function is held against the keys of the tables that read it, wherever
		// they are to be the domain: for a size, and below for a function that is not listed.
		for _, out := range step.Outputs {
			if !step.Private && w.Items[out].Domain != nil {
				w.adoptKeys(out)
			}
		}
		if step.Table != nil {
			problems = append(problems, w.tabulateTable(step)...)
		}
		for o := range step.Formulas {
			if err := w.tabulateFormula(step, o, left); err != nil {
				problems.Add(err)
			}
		}
		for _, out := range step.Outputs {
			w.adoptKeys(out)
		}
	}
	return problems
}

// finish makes the column output o's Tab, over the ports that change it.
func (w *Workflow) finish(step *Step, o int, c *column, ports []int) {
	tab := &Tab{Codes: c.codes, Of: c.domain()}
	if c.implies {
		c.item.Domain = tab.Of
		c.item.Implied = true
	}
	block := len(tab.Codes)
	for _, port := range ports {
		size := int(w.Items[step.Inputs[port]].Domain.Size())
		if varies(tab.Codes, block, block/size) {
			tab.ports = append(tab.ports, port)
			tab.Inputs = append(tab.Inputs, step.Inputs[port])
		} else {
			var kept []int32
			for start := 0; start < len(tab.Codes); start += block {
				kept = append(kept, tab.Codes[start:start+block/size]...)
			}
			tab.Codes = kept
		}
		block /= size
	}
	step.Tabs[o] = tab
}

// varies reports whether two codes of one block that are stride apart ever differ.
func varies(codes []int32, block, stride int) bool {
	for start := 0; start < len(codes); start += block {
		if !slices.Equal(codes[start:start+block-stride], codes[start+stride:start+block]) {
			return true
		}
	}
	return false
}

// assign sets the given ports of inputs to combination number row.
func (w *Workflow) assign(step *Step, ports []int, row int64, inputs []value.Value) {
	for i := len(ports) - 1; i > 0; i-- {
		d := w.Items[step.Inputs[ports[i]]].Domain
		inputs[ports[i]] = d.At(row % int64(d.Size()))
		row /= int64(d.Size())
	}
	if len(ports) > 0 {
		inputs[ports[0]] = w.Items[step.Inputs[ports[0]]].Domain.At(row)
	}
}

// allowance is what is left of the limits on listing expressions.
type allowance struct {
	cells      value.Count
	imageBytes int
}

// tabulateFormula lists an expression if the allowance has room for it, and otherwise tries it.
func (w *Workflow) tabulateFormula(step *Step, o int, left *allowance) *diag.Error {
	rows := w.Combinations(step.reads(o))
	if rows <= min(MaxRows, left.cells) {
		left.cells -= rows
		c := w.newColumn(step, o, int(rows))
		c.room = left.imageBytes
		fits, gap := w.fill(step, o, c)
		if gap != nil {
			return gap
		}
		if fits {
			left.imageBytes = c.room
			w.finish(step, o, c, step.Formulas[o].Reads)
			return nil
		}
		left.imageBytes /= 8 // so that many such expressions do not each use it all up again
	}
	if !step.Private {
		w.adoptKeys(step.Outputs[o])
	}
	return w.spotCheck(step, o)
}

// spotCheck tries an expression on the ends of its inputs' domains and on
// values spread between them. That finds most mistakes early. It proves nothing:
// findGaps does that, for the expressions that a proof relies on.
func (w *Workflow) spotCheck(step *Step, o int) *diag.Error {
	if slices.ContainsFunc(step.reads(o), func(it int) bool { return !w.Items[it].Domain.Listed() }) {
		return nil
	}
	random := rand.New(rand.NewPCG(1, 1))
	inputs := make([]value.Value, len(step.Inputs))
	c := w.newColumn(step, o, spotChecks)
	for try := range spotChecks {
		for _, port := range step.Formulas[o].Reads {
			inputs[port] = spot(w.Items[step.Inputs[port]].Domain, random, try)
		}
		v, err := w.compute(step, o, inputs)
		if err == nil {
			err = c.set(try, v)
		}
		if err == errNoRoom {
			break
		}
		if err != nil {
			return w.formulaError(step, o, inputs, err)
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

func (w *Workflow) formulaError(step *Step, o int, inputs []value.Value, err error) *diag.Error {
	f := &step.Formulas[o]
	return gapError(step, f, w.Items[step.Outputs[o]].Name, w.describe(step, f.Reads, inputs), err)
}

// gapError says that a formula gives an output no value, for the inputs that where describes.
func gapError(step *Step, f *Formula, output, where string, err error) *diag.Error {
	if err == ErrOutside {
		return f.Place.Errorf("step %q takes %q outside its domain%s", step.Name, output, where).
			Hint("widen the domain of %q, narrow those of the inputs, or correct the expression", output)
	}
	return f.Place.Errorf("step %q has a gap: %q cannot be computed%s: %v", step.Name, output, where, err).
		Hint("handle that case in the expression, or narrow the domains of the inputs")
}

// describe names a combination of inputs. Its values come from the domains, not
// the runs; of a private function it says nothing.
func (w *Workflow) describe(step *Step, ports []int, inputs []value.Value) string {
	if step.Private || len(ports) == 0 {
		return ""
	}
	parts := make([]string, len(ports))
	for i, port := range ports {
		parts[i] = w.describeValue(step.Inputs[port], inputs[port])
	}
	return " for " + strings.Join(parts, ", ")
}

func (w *Workflow) describeValue(item int, v value.Value) string {
	if v.Kind() == value.Text || v.Kind() == value.Null {
		return fmt.Sprintf("%s = %q", w.Items[item].Name, v.String())
	}
	return w.Items[item].Name + " = " + v.String()
}
