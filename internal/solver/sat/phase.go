package sat

// phases chooses which value to try first for a variable.
type phases struct {
	of      []phase
	changed []int32 // variables whose saved value may not be the preferred one
	reached int     // length of the trail that the targets were taken from
}

type phase struct {
	saved     value // the last value that it had
	preferred value
	target    value // its value on the longest trail without a conflict
	changed   bool
}

func (p *phases) add() { p.of = append(p.of, phase{saved: no}) }

func (p *phases) prefer(l lit) {
	ph := &p.of[l.variable()]
	ph.preferred = l.polarity()
	ph.saved = l.polarity()
}

func (p *phases) save(l lit) {
	ph := &p.of[l.variable()]
	ph.saved = l.polarity()
	if ph.saved == -ph.preferred && !ph.changed {
		ph.changed = true
		p.changed = append(p.changed, l.variable())
	}
}

// restore goes back to the caller's preferences, in time that follows how many were left.
func (p *phases) restore() {
	for _, v := range p.changed {
		ph := &p.of[v]
		ph.saved = ph.preferred
		ph.changed = false
	}
	p.changed = p.changed[:0]
}

// setTargets makes a trail without conflict the target, if it is the longest yet.
func (p *phases) setTargets(trail []lit) {
	if len(trail) <= p.reached {
		return
	}
	p.reached = len(trail)
	for _, l := range trail {
		p.of[l.variable()].target = l.polarity()
	}
}

// dropTargets keeps the targets as saved values, and lets shorter trails become the target.
func (p *phases) dropTargets() {
	for v := range p.of {
		ph := &p.of[v]
		if ph.target != unset {
			p.save(ph.target.of(int32(v)))
			ph.target = unset
		}
	}
	p.reached = 0
}

func (p *phases) choose(v int32) lit {
	ph := p.of[v]
	if ph.target != unset {
		return ph.target.of(v)
	}
	return p.of[v].saved.of(v)
}

// of returns the literal that gives v this value.
func (x value) of(v int32) lit {
	if x == yes {
		return positive(v)
	}
	return positive(v).not()
}
