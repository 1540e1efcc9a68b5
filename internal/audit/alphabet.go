package audit

import (
	"github.com/scrim/scrim/internal/model/value"
)

// code is the number of a value in its item's alphabet.
type code = int64

// alphabet numbers the values that a world can give one item: those of a listed
// domain; else those seen in the runs, followed by the unseen values of a sized
// domain or by what a public function computes.
type alphabet struct {
	cells  []uint32      // by run, or nil if the runs lack the item
	listed *value.Domain // or nil
	recode []code        // from a cell to its place in listed

	seen  []value.Value
	index map[value.Value]code // of seen, built when first needed

	offered  int64       // the codes below this are certainly in the domain
	whole    bool        // and the domain has no others
	most     value.Count // the domain has no more values than this
	computed bool        // its values are whatever a known function gives
}

func (a *Auditor) alphabet(item int) *alphabet {
	if a.alphabets[item] != nil {
		return a.alphabets[item]
	}
	it := &a.w.Items[item]
	al := &alphabet{cells: a.runs.Codes[item], most: value.Many}
	a.alphabets[item] = al
	if al.cells != nil {
		al.seen = a.runs.Values[item]
	}
	al.offered = int64(len(al.seen))
	if it.Producer >= 0 && a.w.Steps[it.Producer].Scatter {
		return al // its domain is that of one member, and its cells are lists
	}
	if it.Domain.Listed() {
		al.list(it.Domain)
		return al
	}
	size := it.Domain.Size()
	if size > 0 {
		al.most = max(size, value.Count(al.offered))
		if a.w.Anonymous(item) {
			al.offered = int64(al.most)
			al.whole = a.seen(item) == value.Count(len(al.seen))
		}
	}
	al.computed = it.Producer >= 0 && kindOf(a.w, it.Producer) == known
	return al
}

// list makes d the alphabet, unless the runs have a value outside it.
func (al *alphabet) list(d *value.Domain) {
	recode := make([]code, len(al.seen))
	for i, v := range al.seen {
		var ok bool
		recode[i], ok = d.Find(v)
		if !ok {
			return
		}
	}
	al.listed = d
	al.recode = recode
	al.offered = int64(d.Size())
	al.whole = true
	al.most = d.Size()
}

// recorded returns the item's value in a run.
func (al *alphabet) recorded(run int) code {
	if al.listed != nil {
		return al.recode[al.cells[run]]
	}
	return code(al.cells[run])
}

// column is an item's alphabet within one search, which may add computed values.
type column struct {
	*alphabet
	added      []value.Value
	addedIndex map[value.Value]code
}

func (c *column) value(k code) value.Value {
	past := k - code(len(c.seen))
	switch {
	case c.listed != nil:
		return c.listed.At(k)
	case past < 0:
		return c.seen[k]
	case c.computed:
		return c.added[past]
	default:
		return value.Unseen(past)
	}
}

// find returns the code of v, which it adds to a computed item's alphabet if asked.
func (c *column) find(v value.Value, add bool) (code, bool) {
	if c.listed != nil {
		k, ok := c.listed.Find(v)
		return k, ok && c.listed.At(k) == v
	}
	if c.index == nil {
		c.index = make(map[value.Value]code, len(c.seen))
		for k, u := range c.seen {
			c.index[u] = code(k)
		}
	}
	k, ok := c.index[v]
	if !ok {
		k, ok = c.addedIndex[v]
	}
	if ok || !add || !c.computed {
		return k, ok
	}
	if c.addedIndex == nil {
		c.addedIndex = map[value.Value]code{}
	}
	k = code(len(c.seen) + len(c.added))
	c.added = append(c.added, v)
	c.addedIndex[v] = k
	return k, true
}

// seen counts an item's values in the runs, with spellings of one value as one.
func (a *Auditor) seen(item int) value.Count {
	if a.counted[item] == 0 && a.runs.Codes[item] != nil {
		a.counted[item] = a.runs.SeenOf(item)[item]
	}
	return a.counted[item]
}

// size returns how many values of an item count towards a lower bound.
func (a *Auditor) size(item int) value.Count {
	if a.w.Items[item].Domain == nil {
		a.seen(item)
	}
	return a.w.Size(item, a.counted)
}
