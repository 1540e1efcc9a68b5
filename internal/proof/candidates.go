package proof

import (
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// count notes a row's output as a candidate for its input, at each place.
// Spellings of one value are one candidate, unless a domain lists them apart.
func (f *Family) count(at row) {
	if len(f.ports) == 0 {
		return
	}
	w := f.r.w
	for _, place := range w.Steps[f.r.step].Places {
		outputs := w.Steps[place].Outputs
		key := f.key(f.input(at, place), at, place)
		if f.r.demand.OnSpread() {
			v := f.at(at, outputs[f.ports[0]])
			slot(&f.extents, key).add(v)
			continue
		}
		output := int32(0)
		for i, port := range f.ports {
			v := f.at(at, outputs[port])
			if !w.Items[outputs[port]].Domain.Listed() {
				v = v.Fold()
			}
			output = extend(f.pairsOf(anyValues), i, output, f.values.of(v))
		}
		f.found.add(key, output)
	}
}

// key names an input together with which outputs are empty in a row, of those for which that is no secret.
// A candidate counts only for the runs whose real output has the same key.
func (f *Family) key(input int32, at row, place int) int32 {
	for _, port := range f.ports {
		if !f.r.publicNull(port) {
			continue
		}
		empty := int32(0)
		if f.at(at, f.r.w.Steps[place].Outputs[port]).Kind() == value.Null {
			empty = 1
		}
		input = extend(f.pairsOf(keys), 1, input, 2*int32(port)+empty)
	}
	return input
}

// canLookUp reports whether the runs have the cells that amount reads at a place.
func (f *Family) canLookUp(place int) bool {
	s := &f.r.w.Steps[place]
	return f.r.runs.Has(s.Inputs...) && !slices.ContainsFunc(f.ports, func(port int) bool {
		return f.r.publicNull(port) && !f.r.runs.Has(s.Outputs[port])
	})
}

// amount returns the count or the spread that the worlds give the input that a place had in a run.
func (f *Family) amount(place, run int) float64 {
	leader := run
	if f.renamed {
		leader = int(f.copies[run])
	}
	input := f.input(row{run: leader}, place)
	key := f.key(input, row{run: run}, place)
	stretched := f.stretched(input, place, run)
	if !f.r.demand.OnSpread() {
		return float64(max(f.found.of(key), stretched.count)) // They may have candidates in common.
	}
	ends := *slot(&f.extents, key)
	if stretched.any {
		ends.add(value.Num(stretched.low))
		ends.add(value.Num(stretched.high))
	}
	return ends.of(f.r.demand.Spread)
}

// extremes is the lowest and the highest of some numbers. Its zero value has none.
type extremes struct {
	low, high float64
	any       bool
}

func (e *extremes) add(v value.Value) {
	if v.Kind() != value.Number {
		return
	}
	if !e.any {
		*e = extremes{low: v.Float(), high: v.Float(), any: true}
	}
	e.low = min(e.low, v.Float())
	e.high = max(e.high, v.Float())
}

func (e *extremes) of(s model.Spread) float64 { return s.Of(e.low, e.high) }
