package validate

import (
	"context"
	"math"
	"slices"
)

// history finds contradictions: rows in which a step gives another output than it gave
// before for the same inputs. Of two such rows, the later is the bad one.
//
// It starts with a hash table in memory for each dependency, and so knows of a contradiction at
// once. When a dependency has too many distinct inputs, its calls go to a spill, which is searched
// at the end of the pass (overflow.go).
type history struct {
	problems *problems
	budget   budget
	steps    []stepHistory // by dependency
	uses     []cause       // each use of each dependency, in the order of checker.calls
	names    []string      // of the tables read so far
	spill    spill

	// lookAhead is set if bad rows are skipped, and so must be known as they come. It reads the whole
	// table, and returns by dependency the inputs that have more than one output anywhere in it.
	lookAhead func(context.Context) ([]index[struct{}], error)
	contested []index[struct{}] // its result, once it has been called

	// For the row in hand.
	unseen []unseenCall
	inRow  map[digest]digest // the calls of a shared function: outputs by inputs
}

// stepHistory is what is remembered of one dependency.
type stepHistory struct {
	firstUse, uses int              // its stretch of history.uses
	first          index[firstCall] // by the digest of the inputs
	calls          int              // how many there have been
	spilled        bool
}

// firstCall is what a step first gave for some inputs, and where.
type firstCall struct {
	outputs digest
	site    site
}

// unseenCall is a call whose inputs no earlier row had.
type unseenCall struct {
	dependency, use int
	inputs, outputs digest
}

// site is where a call was made, in one word. Above rowBits of row number it has the table's
// position in history.names, times the number of uses, plus the use.
type site uint64

const rowBits = 40

func newHistory(dependencies []Dependency, p *problems) *history {
	h := &history{problems: p, inRow: map[digest]digest{}}
	h.setBudget(defaultBudget)
	for d, dependency := range dependencies {
		h.steps = append(h.steps, stepHistory{firstUse: len(h.uses), uses: len(dependency.Uses)})
		for use := range dependency.Uses {
			h.uses = append(h.uses, cause{kind: twoOutputs, index: d, use: use})
		}
	}
	return h
}

// siteOf returns the site of a call in the table that is being read.
func (h *history) siteOf(row int64, use int) site {
	return site((len(h.names)-1)*len(h.uses)+use)<<rowBits | site(row)%(1<<rowBits)
}

func (h *history) placeOf(s site) Place {
	return Place{Name: h.names[int(s>>rowBits)/len(h.uses)], Row: int64(s % (1 << rowBits))}
}

func (h *history) useOf(s site) int { return int(s>>rowBits) % len(h.uses) }

// noteTable notes the name of the table that is being read, as long as a site has room to tell them apart.
func (h *history) noteTable(name string) {
	room := int(math.MaxUint64>>rowBits) / len(h.uses)
	if len(h.names) >= room-1 {
		name = "a later file"
	}
	if len(h.names) == 0 || h.names[len(h.names)-1] != name {
		h.names = append(h.names, name)
	}
}

// add remembers the calls of a batch's good rows, and marks the rows that are known to contradict earlier ones.
func (h *history) add(ctx context.Context, k *checker) error {
	if len(h.steps) == 0 {
		return nil
	}
	h.noteTable(k.batch.Name)
	inMemory := func(s stepHistory) bool { return !s.spilled || h.contested != nil }
	if slices.ContainsFunc(h.steps, inMemory) {
		h.compareRows(k)
	}
	for d := range h.steps {
		if h.steps[d].spilled {
			h.spillBatch(k, d)
		}
	}
	if len(k.batch.Weights) > 0 {
		return nil // a spilled call has no weight
	}
	return h.keepToBudget(ctx)
}

// compareRows holds each row against the calls that are in memory.
func (h *history) compareRows(k *checker) {
	for d := range h.steps {
		s := &h.steps[d]
		s.calls += s.uses * len(k.bad)
		for use := s.firstUse; use < s.firstUse+s.uses && !s.spilled; use++ {
			s.first.prefetch(k.calls[use].inputs)
		}
	}
	for row, bad := range k.bad {
		if bad || !h.consistent(k, row) {
			k.bad[row] = true
			continue
		}
		for _, call := range h.unseen {
			first := firstCall{outputs: call.outputs, site: h.siteOf(k.batch.Rows[row], call.use)}
			h.steps[call.dependency].first.add(call.inputs, first)
		}
	}
}

// consistent reports whether every step gives in a row what it gave before for the same inputs.
// It leaves the calls that are new in h.unseen.
func (h *history) consistent(k *checker, row int) bool {
	h.unseen = h.unseen[:0]
	good := true
	for d := range h.steps {
		s := &h.steps[d]
		if s.uses > 1 {
			clear(h.inRow)
		}
		for use := s.firstUse; use < s.firstUse+s.uses; use++ {
			inputs := k.calls[use].inputs[row]
			outputs := k.calls[use].outputs[row]
			if s.spilled && (h.contested == nil || h.contested[d].find(inputs) == nil) {
				continue
			}
			first := s.first.find(inputs)
			if first == nil && s.uses > 1 {
				first = h.firstInRow(inputs, outputs, h.siteOf(k.batch.Rows[row], use))
			}
			switch {
			case first == nil:
				h.unseen = append(h.unseen, unseenCall{dependency: d, use: use, inputs: inputs, outputs: outputs})
			case first.outputs != outputs:
				good = false
				h.problems.add(h.uses[use], Offence{At: k.place(row), Against: h.placeOf(first.site)}, k.weight(row))
			}
		}
	}
	return good
}

// firstInRow returns the call of an earlier place in the same row that had these inputs.
// If there is none, it notes this call and returns nil.
func (h *history) firstInRow(inputs, outputs digest, here site) *firstCall {
	before, ok := h.inRow[inputs]
	if !ok {
		h.inRow[inputs] = outputs
		return nil
	}
	return &firstCall{outputs: before, site: here}
}
