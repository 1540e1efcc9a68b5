package audit

import (
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// input is what is known of one input of the audited step, within one part.
type input struct {
	found  value.Count // candidates that have a world
	most   value.Count // there are no more than this; 0 if no world runs the input
	latest int32       // the last candidate found, or -1
	bucket int32
	// Under the lenient count: some world leaves the input out, or none does.
	avoided, forced bool
	vague           bool // it stands for any input with these visible values
}

// candidates is the audited step's inputs, and the outputs found for them.
//
// A use is one place of the step in one class, numbered class × places + place.
// A bucket is the uses that agree on the inputs that every place shows; only
// they can run the same input.
type candidates struct {
	keys    *tuples // by input
	inputs  []input
	buckets lists

	// A question is what one place of one run asks: its input. Where an outsider
	// cannot tell which that was, it is a list of guesses.
	questionOf []int32 // by run, then place
	guesses    [][]int32

	found    []code  // by candidate: the input, then the output in common codes
	indexed  *tuples // the same, for inputs with more than a few
	previous []int32 // by candidate: the one before it for the same input
	enough   value.Count
	spelling []map[value.Value]code // by port: the code that counts for a fold
	tuple    []code                 // scratch

	shownRuns  []int
	shownCells []value.Value
}

func (p *part) use(u int32) (class int32, links []*link) {
	return u / int32(len(p.asked)), p.asked[int(u)%len(p.asked)]
}

// shownInputs returns the inputs of a table's function that are visible in every place.
func (p *part) shownInputs(t *table) (ports []int) {
	for port := range t.keys.width {
		if !slices.ContainsFunc(t.links, func(l *link) bool { return p.isHidden(l.ins[port]) }) {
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
	of = make([]int32, 0, len(p.first)*len(t.links))
	for class := range int32(len(p.first)) {
		for _, l := range t.links {
			for i, port := range ports {
				key[i] = p.common(l, l.ins[port], p.row(class)[l.ins[port]])
			}
			id, _ := keys.add(key)
			of = append(of, id)
		}
	}
	return of, keys.n
}

// listInputs finds the inputs that the step had, or for an outsider may have had.
func (p *part) listInputs(leads []int32) {
	places := len(p.asked)
	lead := p.asked[0][0]
	p.keys = newTuples(len(lead.ins))
	p.indexed = newTuples(1 + len(p.ports))
	p.spelling = make([]map[value.Value]code, len(p.ports))
	p.enough = p.a.w.Gamma(p.step)
	if p.o.Exact {
		p.enough = value.Many
	}
	bucketOf, count := p.bucketsOf(lead.table)
	p.buckets = listBy(bucketOf, count)
	var guessOf []int32
	if p.hiddenInput && !p.owner {
		guessOf = p.guess(bucketOf)
	}
	p.questionOf = make([]int32, p.a.runs.Len()*places)
	row := make([]code, len(p.columns))
	for run, class := range p.classOf {
		for place, links := range p.asked {
			u := int(class)*places + place
			at := run*places + place
			switch {
			case guessOf != nil:
				p.questionOf[at] = guessOf[u]
			case leads != nil && int(leads[run]) < run:
				p.questionOf[at] = p.questionOf[leads[run]]
			case leads != nil:
				p.questionOf[at] = p.addInput(p.keyOf(links[0], p.row(class)), bucketOf[u])
			default:
				p.questionOf[at] = p.addInput(p.keyOf(links[0], p.read(run, row)), bucketOf[u])
			}
		}
	}
}

func (p *part) addInput(key []code, bucket int32) int32 {
	id, fresh := p.keys.add(key)
	if fresh {
		p.inputs = append(roomy(p.inputs, 1), input{most: value.Many, latest: -1, bucket: bucket})
	}
	return id
}

// guess lists, for each use, every input that its own visible cells leave open.
// Where those are too many, one vague input stands for them all.
func (p *part) guess(bucketOf []int32) (guessOf []int32) {
	lead := p.asked[0][0]
	profiles := newTuples(2 + len(lead.ins))
	profile := []code{}
	row := make([]code, len(p.columns))
	left := value.Count(maxGuesses + guessesPerUse*len(bucketOf))
	for u, bucket := range bucketOf {
		class, links := p.use(int32(u))
		l := links[0]
		open := p.sieve(upper).of(class)
		profile = append(profile[:0], code(bucket), code(l.step))
		for _, slot := range l.ins {
			profile = append(profile, code(open[slot]))
		}
		id, fresh := profiles.add(profile)
		guessOf = append(guessOf, id)
		if !fresh {
			continue
		}
		var inputs []int32
		n := p.product(open, l.ins)
		if n <= left {
			left -= n
			for range p.each(open, l.ins, row) {
				inputs = append(inputs, p.addInput(p.keyOf(l, row), bucket))
			}
		} else {
			inputs = append(inputs, p.addInput(slices.Repeat([]code{-1 - code(bucket)}, len(l.ins)), bucket))
			p.inputs[inputs[0]].vague = true
		}
		p.guesses = append(p.guesses, inputs)
	}
	return guessOf
}

// meant returns the inputs that a question may be about.
func (p *part) meant(question int32, one *[1]int32) []int32 {
	if p.guesses != nil {
		return p.guesses[question]
	}
	one[0] = question
	return one[:]
}

// creditRecord counts the outputs that the step really gave, as the base may not
// run every hidden input.
func (p *part) creditRecord() {
	row := make([]code, len(p.columns))
	for at, in := range p.questionOf {
		if p.inputs[in].found < p.enough {
			p.credit(in, p.asked[at%len(p.asked)], p.read(at/len(p.asked), row))
		}
	}
}

// creditWorld counts the outputs in some rows of a world, and shows the world if
// any is new.
func (p *part) creditWorld(classes []int32, rows []code) {
	if p.creditRows(rows) {
		p.show(classes, rows)
	}
}

func (p *part) creditRows(rows []code) (news bool) {
	for row := range slices.Chunk(rows, len(p.columns)) {
		for _, links := range p.asked {
			in := p.keys.find(p.keyOf(links[0], row))
			if in >= 0 && p.inputs[in].found < p.enough {
				news = p.credit(in, links, row) || news
			}
		}
	}
	return news
}

func (p *part) credit(id int32, links []*link, row []code) bool {
	in := &p.inputs[id]
	candidate := p.candidate(id, links, row)
	if p.full() || p.knows(candidate) {
		return false
	}
	p.found = append(roomy(p.found, len(candidate)), candidate...)
	p.previous = append(roomy(p.previous, 1), in.latest)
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

// knows reports whether a candidate has been found.
func (p *part) knows(candidate []code) bool {
	in := &p.inputs[candidate[0]]
	if in.found > fewCandidates {
		return p.indexed.find(candidate) >= 0
	}
	c := in.latest
	for c >= 0 && !slices.Equal(p.foundAt(c), candidate) {
		c = p.previous[c]
	}
	return c >= 0
}

func (p *part) full() bool { return len(p.previous) >= maxCandidates+16*len(p.first) }

// candidate returns a row's output as it counts: spellings of one value are one,
// unless a domain lists them apart.
func (p *part) candidate(in int32, links []*link, row []code) []code {
	p.tuple = append(p.tuple[:0], code(in))
	for port, l := range links {
		k := p.common(l, l.out, row[l.out])
		c := &p.columns[l.out]
		if c.listed == nil && row[l.out] < code(len(c.seen)) && c.seen[row[l.out]].Kind() == value.Text {
			if p.spelling[port] == nil {
				p.spelling[port] = map[value.Value]code{}
			}
			fold := c.seen[row[l.out]].Fold()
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

// span returns bounds on the number of all outputs, over the part's ports.
func (p *part) span() (least, most value.Count) {
	return p.a.span(p.step, p.ports)
}

// bounds returns bounds on the candidates of one input.
func (p *part) bounds(id int32) (least, most value.Count) {
	in := &p.inputs[id]
	least = max(in.found, 1)
	most = in.most
	if p.o.Lenient && p.hiddenInput && !in.forced && most > 0 {
		all, atMost := p.span()
		most = atMost
		if in.avoided {
			least = all
		}
	}
	return least, most
}

// answer returns bounds that hold whichever input a question is about.
func (p *part) answer(question int32) (least, most value.Count) {
	least = value.Many
	for _, in := range p.meant(question, new([1]int32)) {
		lo, hi := p.bounds(in)
		if hi > 0 {
			least = min(least, lo)
			most = max(most, hi)
		}
	}
	return min(least, most), most
}
