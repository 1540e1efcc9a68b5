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
func (p *part) upperBound(id int32, goal value.Count) {
	in := &p.inputs[id]
	if !p.hiddenInput {
		in.most = min(in.most, p.allowedByAll(p.buckets.of(in.bucket)))
		return
	}
	// A candidate is an output of some use that can run the input.
	var sum value.Count
	counted := map[int32]bool{}
	for _, pr := range p.profilesOf(in.bucket) {
		class, constraints := p.use(pr.use)
		cells := p.filter(upper).of(class)
		if counted[pr.outputs] || !in.wildcard && !p.canRun(constraints[0], cells, p.keys.at(id)) {
			continue
		}
		counted[pr.outputs] = true
		sum += p.outputsLeft(constraints, cells)
		if sum >= min(goal, in.most) || p.stopped() {
			sum = value.Many
			break
		}
	}
	_, all := p.allOutputs()
	in.most = min(in.most, sum, all)
}

// allowedByAll counts the outputs that all of some uses allow, which run one input.
func (p *part) allowedByAll(uses []int32) value.Count {
	most := value.Many
	for _, constraints := range p.audited {
		p.allowed = p.allowed[:0]
		for _, u := range uses {
			class, at := p.use(u)
			if at[0] != constraints[0] {
				continue
			}
			cells := p.filter(upper).of(class)
			if len(p.allowed) == 0 {
				p.allowed = append(p.allowed, cells...)
			}
			for _, con := range constraints {
				p.allowed[con.out] = p.intersect(p.allowed[con.out], cells[con.out])
			}
		}
		if len(p.allowed) > 0 {
			most = min(most, p.outputsLeft(constraints, p.allowed))
		}
	}
	return most
}

func (p *part) outputsLeft(constraints []*constraint, cells []set) value.Count {
	if slices.Contains(cells, none) {
		return 0
	}
	n := value.Count(1)
	for _, con := range constraints {
		n = n.Times(min(value.Count(p.size(cells[con.out])), p.columns[con.out].most))
	}
	return n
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
		key = append(key[:0], code(constraints[0].step))
		for _, con := range constraints {
			key = append(key, code(cells[con.out]))
		}
		id, _ := outputs.add(key)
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
		in := &p.inputs[id]
		in.most = min(in.most, p.allowedByAll(uses))
		in.forced = true
	}
	if p.profiles == nil {
		p.profiles = map[int32][]profile{}
	}
	p.profiles[bucket] = profiles
	return profiles
}
