package audit

import (
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// profile is what a use's own cells leave open of the audited step's items.
type profile struct {
	use      int32
	outputs  int32 // the same for uses that leave the same outputs open
	anyInput bool  // nothing is known of its hidden inputs
}

// upperBound bounds an input's candidates by each run's own cells. It does not
// finish a count that has reached goal.
func (p *part) upperBound(id int32, goal float64) {
	if p.hiddenInput {
		p.boundHiddenInput(id, goal)
	}
	if !p.hiddenInput || p.spans != nil {
		p.limitTo(id, p.reachOf(id, upper))
	}
	p.boundByIntervals(id)
}

// reach is an upper bound on an input's candidates: how many there are, and where they lie.
type reach struct {
	count value.Count
	span  span // only under a demand for a spread
}

// plus bounds the candidates of two uses together.
func (r reach) plus(s reach) reach {
	return reach{count: min(r.count+s.count, value.Many), span: r.span.hull(s.span)}
}

func (p *part) limitTo(id int32, r reach) {
	p.inputs[id].most = min(p.inputs[id].most, r.count)
	if p.spans != nil {
		p.spans[id].possible = p.spans[id].possible.overlap(r.span)
	}
}

// boundAttainable notes the most that the worlds which count for a lower bound could give an input.
func (p *part) boundAttainable(id int32, need float64) {
	in := &p.inputs[id]
	continuous := slices.ContainsFunc(p.audited[0], func(con *constraint) bool { return p.columns[con.out].continuous })
	// On a range too long to try in full, the later stages would add nothing to bisection.
	if !p.findBase() || continuous || p.hasLargeOutput() && (p.spans != nil || need > mostCounted) {
		if p.left >= 0 {
			in.attainable = p.amountFound(id)
		}
		return
	}
	p.boundByMemory(id)
	p.boundByLowerFilter(id)
}

// smallBucket is the most uses that are filtered again for each input that they may run.
const smallBucket = 16

// boundByLowerFilter bounds what is attainable by the values that the lower side's filter leaves.
func (p *part) boundByLowerFilter(id int32) {
	if p.exact {
		return // The upper bound says as much.
	}
	in := &p.inputs[id]
	if p.acrossRows {
		in.attainable = p.amountFound(id)
		return
	}
	uses := p.buckets.of(in.bucket)
	r := reach{span: noNumbers}
	if !p.hiddenInput || len(uses) > smallBucket || in.wildcard {
		r = p.reachOf(id, lower)
		uses = nil
	}
	for _, u := range uses {
		class, constraints := p.use(u)
		p.allowed = append(p.allowed[:0], p.filter(lower).of(class)...)
		if p.fixInput(constraints[0], p.allowed, id) && p.filter(lower).narrow(p.allowed) {
			r = r.plus(p.outputsLeft(id, constraints, p.allowed))
		}
	}
	attainable := float64(r.count)
	if p.spans != nil {
		attainable = p.spreadOf(r.span)
	}
	in.attainable = min(in.attainable, attainable)
}

// boundByMemory notes that no more candidates can be found one by one than can be kept.
func (p *part) boundByMemory(id int32) { p.listAtMost(id, int64(p.mostCandidates())) }

// boundByWork notes that each candidate that is found by itself takes some work.
func (p *part) boundByWork(id int32) { p.listAtMost(id, p.left/int64(len(p.columns))) }

func (p *part) listAtMost(id int32, candidates int64) {
	if p.spans == nil && (!p.hasStretches() || p.gaveUp >= patience) {
		in := &p.inputs[id]
		in.attainable = min(in.attainable, max(float64(candidates), p.amountFound(id)))
	}
}

// fixInput makes a row's sets give a constraint one input, and reports whether they allow it.
func (p *part) fixInput(con *constraint, cells []set, id int32) bool {
	if !p.canRun(con, cells, p.keys.at(id)) {
		return false
	}
	for i, slot := range con.ins {
		k, ok := p.local(con, slot, p.keys.at(id)[i])
		if !ok {
			return false
		}
		cells[slot] = set(k)
	}
	return true
}

// reachOf bounds an input's candidates by one side's filter.
func (p *part) reachOf(id int32, which side) reach {
	bucket := p.inputs[id].bucket
	if !p.hiddenInput {
		return p.allowedByAll(id, p.buckets.of(bucket), which)
	}
	// A candidate is an output of some use in the bucket.
	key := [2]int32{bucket, int32(which)}
	all, ok := p.reaches[key]
	if ok {
		return all
	}
	all = reach{span: noNumbers}
	counted := newTuples(1 + len(p.ports))
	for _, u := range p.buckets.of(bucket) {
		class, constraints := p.use(u)
		cells := p.filter(which).of(class)
		_, fresh := counted.add(p.outputSets(constraints, cells))
		if fresh {
			all = all.plus(p.outputsLeft(-1, constraints, cells))
		}
	}
	if p.reaches == nil {
		p.reaches = map[[2]int32]reach{}
	}
	p.reaches[key] = all
	return all
}

// outputSets returns a key that is the same for the uses that leave the same outputs open. It is valid until
// p.tuple is next used.
func (p *part) outputSets(constraints []*constraint, cells []set) []code {
	p.tuple = append(p.tuple[:0], code(constraints[0].step))
	for _, con := range constraints {
		p.tuple = append(p.tuple, code(cells[con.out]))
	}
	return p.tuple
}

// boundHiddenInput counts the outputs of the uses that can run an input.
func (p *part) boundHiddenInput(id int32, goal float64) {
	in := &p.inputs[id]
	if p.spans != nil {
		goal = 1 // It is enough to know whether the input runs.
	}
	profiles := p.profilesOf(in.bucket)
	// If the bucket's uses can run any input, they give every input the same bound.
	anyInput := p.public == nil && !slices.ContainsFunc(profiles, func(pr profile) bool { return !pr.anyInput })
	var sum value.Count
	if anyInput {
		sum = p.reachOf(id, upper).count
		profiles = nil
	}
	counted := map[int32]bool{}
	for _, pr := range profiles {
		class, constraints := p.use(pr.use)
		cells := p.filter(upper).of(class)
		if counted[pr.outputs] || !in.wildcard && !p.canRun(constraints[0], cells, p.keys.at(id)) {
			continue
		}
		counted[pr.outputs] = true
		sum += p.outputsLeft(id, constraints, cells).count
		if sum >= min(value.Count(max(goal, 1)), in.most) || p.stopped() {
			sum = value.Many
			break
		}
	}
	in.most = min(in.most, sum)
	if p.spans == nil {
		_, all := p.allOutputs(id)
		in.most = min(in.most, value.Count(all))
	}
}

// allowedByAll bounds the outputs that all of some uses allow, which run one input.
func (p *part) allowedByAll(id int32, uses []int32, which side) reach {
	all := reach{count: value.Many, span: allNumbers}
	for _, constraints := range p.audited {
		p.allowed = p.allowed[:0]
		for _, u := range uses {
			class, at := p.use(u)
			if at[0] != constraints[0] {
				continue
			}
			cells := p.filter(which).of(class)
			if len(p.allowed) == 0 {
				p.allowed = append(p.allowed, cells...)
			}
			for _, con := range constraints {
				p.allowed[con.out] = p.intersect(p.allowed[con.out], cells[con.out])
			}
		}
		if len(p.allowed) > 0 {
			r := p.outputsLeft(id, constraints, p.allowed)
			all = reach{count: min(all.count, r.count), span: all.span.overlap(r.span)}
		}
	}
	return all
}

// outputsLeft bounds the outputs in a row's sets that count for an input, or all of them if id is -1.
func (p *part) outputsLeft(id int32, constraints []*constraint, cells []set) reach {
	if slices.Contains(cells, none) {
		return reach{span: noNumbers}
	}
	r := reach{count: 1}
	for i, con := range constraints {
		x := cells[con.out]
		if id >= 0 {
			x = p.counting(id, i, con, x)
		}
		r.count = r.count.Times(min(value.Count(p.size(x)), p.columns[con.out].most))
		if p.spans != nil {
			r.span = p.spanOf(con.out, x)
		}
	}
	return r
}

// canRun reports whether a row's sets allow a constraint an input.
func (p *part) canRun(con *constraint, cells []set, key []code) bool {
	for i, slot := range con.ins {
		if cells[slot] == anything {
			continue
		}
		if k, ok := p.local(con, slot, key[i]); !ok || !p.has(cells[slot], k) {
			return false
		}
	}
	return true
}

// profilesOf returns the distinct profiles of a bucket. On the way it bounds the
// inputs that some use is certain to run.
func (p *part) profilesOf(bucket int32) []profile {
	if profiles, ok := p.profiles[bucket]; ok {
		return profiles
	}
	var profiles []profile
	var key []code
	outputs := newTuples(1 + len(p.ports))
	whole := newTuples(1 + p.keys.width)
	certain := map[int32][]int32{}
	row := make([]code, len(p.columns))
	for _, u := range p.buckets.of(bucket) {
		class, constraints := p.use(u)
		cells := p.filter(upper).of(class)
		id, _ := outputs.add(p.outputSets(constraints, cells))
		key = append(key[:0], code(id))
		for _, slot := range constraints[0].ins {
			key = append(key, code(cells[slot]))
			row[slot] = code(cells[slot])
		}
		_, fresh := whole.add(key)
		if !fresh {
			continue
		}
		anyInput := len(p.audited) == 1 && !slices.ContainsFunc(constraints[0].ins, func(slot int) bool {
			return p.isHidden(slot) && cells[slot] != anything
		})
		profiles = append(profiles, profile{use: u, outputs: id, anyInput: anyInput})
		if p.product(cells, constraints[0].ins) == 1 {
			in := p.keys.find(p.keyOf(constraints[0], row))
			if in >= 0 {
				certain[in] = append(certain[in], u)
			}
		}
	}
	for id, uses := range certain {
		p.limitTo(id, p.allowedByAll(id, uses, upper))
		p.inputs[id].forced = true
	}
	if p.profiles == nil {
		p.profiles = map[int32][]profile{}
	}
	p.profiles[bucket] = profiles
	return profiles
}
