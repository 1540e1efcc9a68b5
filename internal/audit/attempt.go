package audit

import "slices"

// attempt makes one use run an input with one output after another, and fills in the affected classes around it.
type attempt struct {
	p           *part
	id          int32 // the input
	class       int32
	constraints []*constraint // the measured outputs at the use's place
	affected    []int32       // the classes that run the input in the base
	need        float64
	failures    int64 // how many more outputs may fail
	steps       int   // for filling in one row

	allowed []set  // by slot: the values that the use's row may have
	row     []code // holds the output to try
}

// run tries the outputs that the demand calls for.
func (t *attempt) run(u int32) {
	p := t.p
	t.class, t.constraints = p.use(u)
	t.allowed = append(t.allowed[:0], p.filter(lower).of(t.class)...)
	if !p.fixInput(t.constraints[0], t.allowed, t.id) {
		return
	}
	for i, con := range t.constraints {
		t.allowed[con.out] = p.counting(t.id, i, con, t.allowed[con.out])
	}
	if p.hiddenInput && !p.filter(lower).narrow(t.allowed) {
		return
	}
	if _, ok := slices.BinarySearch(t.affected, t.class); !ok {
		p.put([]int32{t.class}, -1)
		defer p.put([]int32{t.class}, 1)
	}
	t.row = append(t.row[:0], p.row(t.class)...)
	t.searchRanges()
	if p.demand.OnSpread() {
		t.widen()
	} else {
		t.nearBase()
	}
}

// over reports whether to stop trying.
func (t *attempt) over() bool {
	p := t.p
	over := p.reached(t.id, t.need) || t.failures <= 0 || p.stopped() || p.outOfMemory()
	p.cutShort = p.cutShort || over
	return over
}

// try looks for a world with the output in t.row. It reports whether that output is now accounted for.
func (t *attempt) try() bool {
	p := t.p
	if p.knows(p.candidate(t.id, t.constraints, t.row)) {
		return true
	}
	filter := p.filter(lower)
	p.allowed = append(p.allowed[:0], t.allowed...)
	for _, con := range t.constraints {
		p.allowed[con.out] = set(t.row[con.out])
	}
	// The step's other outputs may have to move far to make up for this one.
	ok := (!p.unmeasured || filter.narrow(p.allowed)) && p.fill(t.class, p.allowed, t.steps)
	for _, class := range t.affected {
		ok = ok && (class == t.class || p.fill(class, filter.of(class), t.steps))
	}
	if ok {
		p.addWorld(p.classes, p.rows)
	} else {
		t.failures--
	}
	p.clear()
	return ok
}

// nearBase tries every output that the sets allow, in ever larger boxes around the base row's.
// Close values tend to look the same to the steps that read them.
func (t *attempt) nearBase() {
	p := t.p
	type axis struct {
		slot       int
		values     set
		centre, at int64
	}
	axes := make([]axis, len(t.constraints))
	longest := int64(0)
	for i, con := range t.constraints {
		values := t.allowed[con.out]
		if values == anything { // searchRanges has done what can be done on a continuous range
			values = set(t.row[con.out])
		}
		if values == none {
			return
		}
		centre, _ := p.place(values, p.row(t.class)[con.out])
		axes[i] = axis{slot: con.out, values: values, centre: centre}
		longest = max(longest, p.size(values))
	}
	for inner, outer := int64(0), int64(2); inner < longest; inner, outer = outer, 2*outer {
		for carry := false; !carry; {
			fresh := false
			for _, a := range axes {
				t.row[a.slot] = p.near(a.values, a.centre, a.at)
				fresh = fresh || a.at >= inner
			}
			if fresh && t.over() {
				return
			}
			if fresh {
				t.try()
			}
			carry = true
			for i := 0; carry && i < len(axes); i++ {
				axes[i].at = (axes[i].at + 1) % min(outer, p.size(axes[i].values))
				carry = axes[i].at == 0
			}
		}
	}
}
