package audit

import (
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// input is what is known of one input of the audited step, within one part.
type input struct {
	found      value.Count // candidates that have a world; for a spread, only those that widened it
	stretched  value.Count // candidates in stretches, which may be among those found too
	most       value.Count // there are no more than this; 0 if no world runs the input
	attainable float64     // no search can raise its lower bound above this
	latest     int32       // the last candidate found, or -1
	bucket     int32
	// Under the lenient count: some world leaves the input out, or none does.
	avoided, forced bool
	wildcard        bool // it stands for any input with these visible values
}

// candidates is the audited step's inputs, and the outputs found for them.
//
// A function may run at several places in the workflow. A use is one of those places in one class,
// and has the number class × places + place. A bucket is the uses that agree on the inputs that are
// visible at every place. Only uses in one bucket can run the same input.
type candidates struct {
	keys    *tuples // by input
	inputs  []input
	buckets lists

	spans        []spans // by input, under a demand for a spread
	emptyOutputs []bool  // by input, then port, if several outputs are measured and some may be publicly empty

	// For each place in each run, the audit asks how many candidates its input has. Usually a question
	// is the number of that input. If the input is hidden and the runs lack it, the question is an
	// index into guesses, which lists the inputs that it may have been.
	questionOf []int32 // by run, then place
	guesses    [][]int32

	found    []code                 // by candidate: the input, then the output in common codes
	indexed  *tuples                // an index of found, for the inputs that have more than a few
	previous []int32                // by candidate: the one before it for the same input
	enough   float64                // no input needs a higher amount than this
	spelling []map[value.Value]code // by port: the one code that counts for all spellings of a value
	tuple    []code                 // scratch

	worldRuns  []int
	worldCells []value.Value
}

// use returns the class of a use, and the audited step's constraints at its place.
func (p *part) use(u int32) (class int32, constraints []*constraint) {
	return u / int32(len(p.audited)), p.audited[int(u)%len(p.audited)]
}

// shownInputs returns the inputs of a table's function that are visible in every place.
func (p *part) shownInputs(t *table) (ports []int) {
	for port := range t.keys.width {
		if !slices.ContainsFunc(t.constraints, func(con *constraint) bool { return p.isHidden(con.ins[port]) }) {
			ports = append(ports, port)
		}
	}
	return ports
}

// bucketsOf numbers the buckets of a table's function, by use.
func (p *part) bucketsOf(t *table) (of []int32, count int) {
	ports := p.shownInputs(t)
	keys := newTuples(len(ports))
	key := make([]code, len(ports))
	of = make([]int32, 0, len(p.first)*len(t.constraints))
	for class := range int32(len(p.first)) {
		for _, con := range t.constraints {
			for i, port := range ports {
				key[i] = p.common(con, con.ins[port], p.row(class)[con.ins[port]])
			}
			id, _ := keys.add(key)
			of = append(of, id)
		}
	}
	return of, keys.n
}

// listInputs finds the inputs that the step had, or for an outsider may have had.
func (p *part) listInputs(leaders []int32) {
	places := len(p.audited)
	lead := p.audited[0][0]
	p.keys = newTuples(len(lead.ins))
	p.indexed = newTuples(1 + len(p.ports))
	p.spelling = make([]map[value.Value]code, len(p.ports))
	p.enough = p.demand.Required()
	if p.o.Exact {
		p.enough = ceiling(p.demand)
	}
	if p.demand.OnSpread() {
		p.spans = []spans{}
	}
	bucketOf, count := p.bucketsOf(lead.table)
	p.buckets = listBy(bucketOf, count)
	var guessOf []int32
	if p.hiddenInput && !p.hasHiddenCells {
		guessOf = p.guess(bucketOf)
	}
	p.questionOf = make([]int32, p.a.runs.Len()*places)
	row := make([]code, len(p.columns))
	for run, class := range p.classOf {
		for place, constraints := range p.audited {
			u := int(class)*places + place
			at := run*places + place
			switch {
			case guessOf != nil:
				p.questionOf[at] = guessOf[u]
			case leaders != nil && int(leaders[run]) < run:
				p.questionOf[at] = p.questionOf[leaders[run]]
			case leaders != nil:
				p.questionOf[at] = p.addInput(p.keyOf(constraints[0], p.row(class)), bucketOf[u])
			default:
				p.questionOf[at] = p.addInput(p.keyOf(constraints[0], p.read(run, row)), bucketOf[u])
			}
		}
	}
	if p.public != nil && len(p.a.w.Ports(p.demand)) > 1 {
		p.noteEmptyOutputs()
	}
}

// noteEmptyOutputs notes which outputs are known to be empty for each input. The runs must have them.
func (p *part) noteEmptyOutputs() {
	p.emptyOutputs = make([]bool, len(p.inputs)*len(p.ports))
	for at, in := range p.questionOf {
		for i, con := range p.audited[at%len(p.audited)] {
			real := p.columns[con.out].recorded(at / len(p.audited))
			p.emptyOutputs[int(in)*len(p.ports)+i] = slices.Contains(p.public, con.port) && p.isEmpty(con.out, real)
		}
	}
}

func (p *part) addInput(key []code, bucket int32) int32 {
	id, fresh := p.keys.add(key)
	if fresh {
		in := input{most: value.Many, attainable: ceiling(p.demand), latest: -1, bucket: bucket}
		p.inputs = append(withRoom(p.inputs, 1), in)
		if p.spans != nil {
			p.spans = append(withRoom(p.spans, 1), spans{found: noNumbers, possible: allNumbers})
		}
	}
	return id
}

// guess lists, for each use, every input that its own visible cells leave open.
// Where those are too many, one wildcard input stands for them all.
func (p *part) guess(bucketOf []int32) (guessOf []int32) {
	lead := p.audited[0][0]
	profiles := newTuples(2 + len(lead.ins))
	profile := []code{}
	row := make([]code, len(p.columns))
	left := value.Count(maxGuesses + guessesPerUse*len(bucketOf))
	for u, bucket := range bucketOf {
		class, constraints := p.use(int32(u))
		con := constraints[0]
		cells := p.filter(upper).of(class)
		profile = append(profile[:0], code(bucket), code(con.step))
		for _, slot := range con.ins {
			profile = append(profile, code(cells[slot]))
		}
		id, fresh := profiles.add(profile)
		guessOf = append(guessOf, id)
		if !fresh {
			continue
		}
		var inputs []int32
		n := p.product(cells, con.ins)
		if n <= left {
			left -= n
			for range p.each(cells, con.ins, row) {
				inputs = append(inputs, p.addInput(p.keyOf(con, row), bucket))
			}
		} else {
			inputs = append(inputs, p.addInput(slices.Repeat([]code{-1 - code(bucket)}, len(con.ins)), bucket))
			p.inputs[inputs[0]].wildcard = true
		}
		p.guesses = append(p.guesses, inputs)
	}
	return guessOf
}

// inputsOf returns the inputs that a question may be about.
func (p *part) inputsOf(question int32, one *[1]int32) []int32 {
	if p.guesses != nil {
		return p.guesses[question]
	}
	one[0] = question
	return one[:]
}

// addRecorded counts the outputs that the step really gave, as the base may not
// run every hidden input.
func (p *part) addRecorded() {
	row := make([]code, len(p.columns))
	for at, in := range p.questionOf {
		if !p.reached(in, p.enough) {
			p.addCandidate(in, p.audited[at%len(p.audited)], p.read(at/len(p.audited), row))
		}
	}
}

// addWorld counts the outputs in some rows of a world, and sends the world to be
// replayed if any is new.
func (p *part) addWorld(classes []int32, rows []code) {
	if p.addCandidates(rows) {
		p.sendWorld(classes, rows)
	}
}

// addCandidates notes the outputs in some rows, and reports whether any is a new candidate.
func (p *part) addCandidates(rows []code) (added bool) {
	for row := range slices.Chunk(rows, len(p.columns)) {
		for _, constraints := range p.audited {
			in := p.keys.find(p.keyOf(constraints[0], row))
			if in >= 0 && !p.reached(in, p.enough) {
				added = p.addCandidate(in, constraints, row) || added
			}
		}
	}
	return added
}

// addCandidate notes a row's output as a candidate for an input, and reports whether it is new.
func (p *part) addCandidate(id int32, constraints []*constraint, row []code) bool {
	in := &p.inputs[id]
	candidate := p.candidate(id, constraints, row)
	if p.tooManyCandidates() || p.knows(candidate) || p.public != nil && !p.counts(id, constraints, row) {
		return false
	}
	if p.spans != nil {
		p.spans[id].found = p.spans[id].found.with(p.valueOf(constraints[0], candidate[1]))
		in.found++
		return true
	}
	p.found = append(withRoom(p.found, len(candidate)), candidate...)
	p.previous = append(withRoom(p.previous, 1), in.latest)
	in.latest = int32(len(p.previous) - 1)
	in.found++
	if in.found > fewCandidates {
		for c := in.latest; c >= 0; c = p.previous[c] {
			_, fresh := p.indexed.add(p.foundAt(c))
			if !fresh {
				break
			}
		}
	}
	return true
}

func (p *part) foundAt(c int32) []code { return p.found[int(c)*p.indexed.width:][:p.indexed.width] }

// knows reports whether a candidate has been found. For a spread, so has all that lies between those found.
func (p *part) knows(candidate []code) bool {
	in := &p.inputs[candidate[0]]
	if p.spans != nil {
		found := p.spans[candidate[0]].found
		return in.found > 0 && found.with(p.valueOf(p.audited[0][0], candidate[1])) == found
	}
	if in.found > fewCandidates {
		return p.indexed.find(candidate) >= 0
	}
	c := in.latest
	for c >= 0 && !slices.Equal(p.foundAt(c), candidate) {
		c = p.previous[c]
	}
	return c >= 0
}

func (p *part) mostCandidates() int { return maxCandidates + 16*len(p.first) }

func (p *part) tooManyCandidates() bool { return len(p.previous) >= p.mostCandidates() }

// candidate returns a row's output as it counts: spellings of one value are one,
// unless a domain lists them apart.
func (p *part) candidate(in int32, constraints []*constraint, row []code) []code {
	p.tuple = append(p.tuple[:0], code(in))
	for port, con := range constraints {
		k := p.common(con, con.out, row[con.out])
		c := &p.columns[con.out]
		if c.listed == nil && row[con.out] < code(len(c.seen)) && c.seen[row[con.out]].Kind() == value.Text {
			if p.spelling[port] == nil {
				p.spelling[port] = map[value.Value]code{}
			}
			fold := c.seen[row[con.out]].Fold()
			if first, ok := p.spelling[port][fold]; ok {
				k = first
			} else {
				p.spelling[port][fold] = k
			}
		}
		p.tuple = append(p.tuple, k)
	}
	return p.tuple
}
