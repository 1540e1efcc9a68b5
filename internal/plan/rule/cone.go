package rule

import (
	"hash/maphash"
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/partition"
	"github.com/scrim/scrim/internal/model/value"
)

// maxCone is the most cells, rows by distinct partitions, held for one part of a cone.
const maxCone = 1 << 26

// findConstants marks the outputs of known public steps that depend on nothing
// but such outputs. They never move, so a step in a cone may read them.
func (b *Finder) findConstants() {
	if b.constant != nil {
		return
	}
	b.constant = b.w.Set()
	b.constants = map[int]value.Value{}
	for s, step := range b.w.Steps {
		for o, out := range step.Outputs {
			b.constant[out] = !step.Private && step.Known() && b.constant.Has(b.w.Items[out].Needs...)
			if b.constant[out] {
				b.evaluateConstant(s, o)
			}
		}
	}
}

// evaluateConstant records the value of a step's output number o, if it can be worked out.
func (b *Finder) evaluateConstant(s, o int) {
	step := &b.w.Steps[s]
	inputs := make([]value.Value, len(step.Inputs))
	for _, need := range b.w.Items[step.Outputs[o]].Needs {
		var known bool
		inputs[slices.Index(step.Inputs, need)], known = b.constants[need]
		if !known {
			return
		}
	}
	if v, err := b.w.Eval(s, o, inputs); err == nil {
		b.constants[step.Outputs[o]] = v
	}
}

// cone returns the parts of the step's cone that share no dependence, each with
// the step's outputs first and every item after those that it needs. An item that
// would make a part too large to list is left outside, with all that needs it.
func (s *search) cone() [][]int {
	w := s.w
	type lineage struct{ roots []int }
	of := map[int]*lineage{} // by output of the step: the outputs in its part so far
	root := map[int]int{}    // by item of the cone: an output in its part
	members := slices.Clone(w.Steps[s.step].Outputs)
	for _, out := range members {
		root[out] = out
		of[out] = &lineage{[]int{out}}
	}
	admit := func(item int) bool {
		var roots []int
		for _, need := range w.Items[item].Needs {
			r, in := root[need]
			if !in && !s.constant[need] {
				return false
			} else if in && !slices.Contains(roots, r) {
				roots = append(roots, of[r].roots...)
			}
		}
		if w.Combinations(roots) > model.MaxRows {
			s.Partial = s.Partial || !slices.ContainsFunc(roots, func(r int) bool {
				return !w.Items[r].Domain.Listed()
			})
			return false
		}
		joined := &lineage{roots}
		for _, r := range roots {
			root[item] = r
			of[r] = joined
		}
		return true
	}
	arrived := map[int]int{} // by step: how many of its inputs are in the cone
	for queue := slices.Clone(members); len(queue) > 0; queue = queue[1:] {
		for _, r := range w.Items[queue[0]].Readers {
			step := &w.Steps[r]
			if step.Private || !step.Known() {
				continue
			}
			if arrived[r] == 0 {
				arrived[r] = len(s.constant.Among(step.Inputs))
			}
			arrived[r]++
			if arrived[r] < len(step.Inputs) {
				continue
			}
			for _, out := range step.Outputs {
				if s.constant[out] {
					continue
				}
				queue = append(queue, out)
				if admit(out) {
					members = append(members, out)
				}
			}
		}
	}
	return graph.Components(members, func(it int) []int { return of[root[it]].roots[:1] })
}

// class is the items of a cone that tell the same rows apart. Showing one is as
// good as showing all.
type class struct {
	partition.P
	items []int
}

// listing is a part of a cone, worked out for every combination of its roots.
type listing struct {
	*search
	rows    int
	classes []*class
	byHash  map[uint64][]*class
	columns map[int]column // by item
}

// column is an item's value in each block of its class.
type column struct {
	*class
	values []value.Value // nil for a root, whose blocks number its domain
}

var classSeed = maphash.MakeSeed()

// list works out the items of a part. Those that it cannot are left out.
func (s *search) list(roots, rest []int) *listing {
	l := &listing{
		search:  s,
		rows:    int(s.w.Combinations(roots)),
		byHash:  map[uint64][]*class{},
		columns: map[int]column{},
	}
	stride := l.rows
	for _, root := range roots {
		size := int(s.w.Items[root].Domain.Size())
		stride /= size
		l.add(root, partition.Digit(l.rows, stride, size), nil)
	}
	for _, it := range rest {
		if len(l.classes)*l.rows >= maxCone || s.ctx.Err() != nil || !l.compute(it) {
			s.Partial = true
		}
	}
	return l
}

func (l *listing) add(item int, p partition.P, values []value.Value) {
	var h maphash.Hash
	h.SetSeed(classSeed)
	maphash.WriteComparable(&h, p.Len())
	for row := 0; row < l.rows; row += 1 + l.rows/256 {
		maphash.WriteComparable(&h, p.Block[row])
	}
	alike := l.byHash[h.Sum64()]
	i := slices.IndexFunc(alike, func(c *class) bool { return slices.Equal(c.Block, p.Block) })
	if i < 0 {
		i = len(alike)
		alike = append(alike, &class{P: p})
		l.byHash[h.Sum64()] = alike
		l.classes = append(l.classes, alike[i])
	}
	alike[i].items = append(alike[i].items, item)
	l.columns[item] = column{alike[i], values}
}

// compute evaluates an item once for each combination that its inputs have.
func (l *listing) compute(item int) bool {
	w := l.w
	step := &w.Steps[w.Items[item].Producer]
	inputs := make([]value.Value, len(step.Inputs))
	together := partition.Whole(l.rows)
	var ports []int
	var columns []column
	for _, need := range w.Items[item].Needs {
		port := slices.Index(step.Inputs, need)
		if c, ok := l.columns[need]; ok {
			ports = append(ports, port)
			columns = append(columns, c)
			together = together.Meet(c.P)
		} else if constant, ok := l.constants[need]; ok {
			inputs[port] = constant
		} else {
			return false
		}
	}
	var values []value.Value
	numbers := map[value.Value]int32{}
	results := make([]int32, together.Len())
	o := slices.Index(step.Outputs, item)
	for block, row := range together.First {
		for i, c := range columns {
			if c.values == nil {
				inputs[ports[i]] = w.Items[step.Inputs[ports[i]]].Domain.At(int64(c.Block[row]))
			} else {
				inputs[ports[i]] = c.values[c.Block[row]]
			}
		}
		v, err := w.Eval(w.Items[item].Producer, o, inputs)
		if err != nil {
			return false
		}
		if block > 0 && values[results[block-1]] == v {
			results[block] = results[block-1]
			continue
		}
		n, ok := numbers[v]
		if !ok {
			n = int32(len(values))
			numbers[v] = n
			values = append(values, v)
		}
		results[block] = n
	}
	codes := make([]int32, l.rows)
	for row, block := range together.Block {
		codes[row] = results[block]
	}
	l.add(item, partition.Of(codes, len(values)), values)
	return true
}
