package audit

import (
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// profile is what a use's own cells leave open of the audited step's items.
type profile struct {
	use     int32
	outputs int32 // the same for uses that leave the same outputs open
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
	r := p.reachOf(id, lower)
	in.attainable = float64(r.count)
	if p.spans != nil {
		in.attainable = p.spreadOf(r.span)
	}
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
			r := p.outputsLeft(-1, constraints, cells)
			all = reach{count: min(all.count+r.count, value.Many), span: all.span.hull(r.span)}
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
	var sum value.Count
	counted := map[int32]bool{}
	for _, pr := range p.profilesOf(in.bucket) {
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
		profiles = append(profiles, profile{use: u, outputs: id})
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
