package validate

// history finds contradictions: rows in which a step gives another output than it gave
// before for the same inputs. Of two such rows, the later is the bad one.
type history struct {
	dependencies []Dependency
	problems     *problems
	first        []index[firstCall] // by dependency, under the digest of the inputs
	names        []string           // of the tables read so far

	// For the row in hand.
	unseen []unseenCall
	inRow  map[digest]digest // the calls of a shared function: outputs by inputs
}

// firstCall is what a step first gave for some inputs, and where.
type firstCall struct {
	outputs digest
	place   packedPlace
}

// unseenCall is a call whose inputs no earlier row had.
type unseenCall struct {
	dependency      int
	inputs, outputs digest
}

// packedPlace is a Place in one word: a position in history.names, above rowBits of row number.
type packedPlace uint64

const rowBits = 44

func newHistory(dependencies []Dependency, p *problems) *history {
	return &history{
		dependencies: dependencies,
		problems:     p,
		first:        make([]index[firstCall], len(dependencies)),
		inRow:        map[digest]digest{},
	}
}

// pack returns the place of a row of the table that is being read.
func (h *history) pack(row int64) packedPlace {
	return packedPlace(len(h.names)-1)<<rowBits | packedPlace(row)%(1<<rowBits)
}

func (h *history) unpack(p packedPlace) Place {
	return Place{Name: h.names[p>>rowBits], Row: int64(p % (1 << rowBits))}
}

// add remembers the calls of a batch's good rows, and marks the rows that contradict earlier ones.
func (h *history) add(k *checker) {
	if len(h.names) == 0 || h.names[len(h.names)-1] != k.batch.Name {
		h.names = append(h.names, k.batch.Name)
	}
	next := 0
	for d := range h.dependencies {
		for range h.dependencies[d].Uses {
			h.first[d].prefetch(k.calls[next].inputs)
			next++
		}
	}
	for row, bad := range k.bad {
		if bad || !h.consistent(k, row) {
			k.bad[row] = true
			continue
		}
		for _, call := range h.unseen {
			first := firstCall{outputs: call.outputs, place: h.pack(k.batch.Rows[row])}
			h.first[call.dependency].add(call.inputs, first)
		}
	}
}

// consistent reports whether every step gives in a row what it gave before for the same inputs.
// It leaves the calls that are new in h.unseen.
func (h *history) consistent(k *checker, row int) bool {
	h.unseen = h.unseen[:0]
	good := true
	next := 0
	for d := range h.dependencies {
		uses := len(h.dependencies[d].Uses)
		if uses > 1 {
			clear(h.inRow)
		}
		for use := range uses {
			inputs := k.calls[next].inputs[row]
			outputs := k.calls[next].outputs[row]
			next++
			first := h.first[d].find(inputs)
			if first == nil && uses > 1 {
				first = h.firstInRow(inputs, outputs, k.batch.Rows[row])
			}
			switch {
			case first == nil:
				h.unseen = append(h.unseen, unseenCall{dependency: d, inputs: inputs, outputs: outputs})
			case first.outputs != outputs:
				good = false
				offence := Offence{At: k.place(row), Against: h.unpack(first.place)}
				h.problems.add(cause{kind: twoOutputs, index: d, use: use}, offence, k.weight(row))
			}
		}
	}
	return good
}

// firstInRow returns the call of an earlier place in the same row that had these inputs.
// If there is none, it notes this call and returns nil.
func (h *history) firstInRow(inputs, outputs digest, row int64) *firstCall {
	before, ok := h.inRow[inputs]
	if !ok {
		h.inRow[inputs] = outputs
		return nil
	}
	return &firstCall{outputs: before, place: h.pack(row)}
}
