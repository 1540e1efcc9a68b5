package audit

import (
	"github.com/scrim/scrim/internal/model/value"
)

// code is the number of a value in its item's dictionary.
type code = int64

// dictionary numbers the values that a world can give one item: those of a listed
// domain; else those seen in the runs, followed by the unseen values of a sized
// domain, by what a public function computes, or by the numbers of a continuous range that a search tries.
type dictionary struct {
	cells  []uint32      // by run, or nil if the runs lack the item
	domain *value.Domain // as declared; nil if there is none, or it does not describe whole cells
	listed *value.Domain // or nil
	recode []code        // from a cell to its place in listed

	seen  []value.Value
	index map[value.Value]code // of seen, built when first needed

	certain    int64       // the codes below this are certainly in the domain
	complete   bool        // and the domain has no others
	most       value.Count // the domain has no more values than this
	computed   bool        // its values are whatever a known function gives
	continuous bool        // its values are any that a search picks from a continuous range
}

func (a *Auditor) dictionary(item int) *dictionary {
	if a.dictionaries[item] != nil {
		return a.dictionaries[item]
	}
	if a.whole != nil {
		shared := *a.whole.dictionary(item)
		shared.cells = a.runs.Codes[item]
		a.dictionaries[item] = &shared
		return &shared
	}
	it := &a.w.Items[item]
	dict := &dictionary{cells: a.runs.Codes[item], most: value.Many}
	a.dictionaries[item] = dict
	if dict.cells != nil {
		dict.seen = a.runs.Values[item]
	}
	dict.certain = int64(len(dict.seen))
	if it.Producer >= 0 && a.w.Steps[it.Producer].Scatter {
		return dict // its domain is that of one member, and its cells are lists
	}
	dict.domain = it.Domain
	if it.Domain.Listed() {
		dict.list(it.Domain)
		return dict
	}
	size := it.Domain.Size()
	if size > 0 {
		dict.most = max(size, value.Count(dict.certain))
		if a.w.Anonymous(item) {
			dict.certain = int64(dict.most)
			dict.complete = a.seen(item) == value.Count(len(dict.seen))
		}
	}
	dict.computed = it.Producer >= 0 && kindOf(a.w, it.Producer) == known
	dict.continuous = it.Domain.Continuous() && !dict.computed
	return dict
}

// list makes d the dictionary, unless the runs have a value outside it.
func (dict *dictionary) list(d *value.Domain) {
	recode := make([]code, len(dict.seen))
	for i, v := range dict.seen {
		var ok bool
		recode[i], ok = d.Find(v)
		if !ok {
			return
		}
	}
	dict.listed = d
	dict.recode = recode
	dict.certain = int64(d.Size())
	dict.complete = true
	dict.most = d.Size()
}

// emptyCode returns the code of the empty cell, or -1 if the dictionary lacks it.
func (dict *dictionary) emptyCode() code {
	k, ok := (&column{dictionary: dict}).find(value.Value{}, false)
	if !ok {
		return -1
	}
	return k
}

// recorded returns the item's value in a run.
func (dict *dictionary) recorded(run int) code {
	if dict.listed != nil {
		return dict.recode[dict.cells[run]]
	}
	return code(dict.cells[run])
}

// column is an item's dictionary within one search, which may add computed values.
type column struct {
	*dictionary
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
	case c.computed || c.continuous:
		return c.added[past]
	default:
		return value.Unseen(past)
	}
}

// find returns the code of v, which it adds to a computed or continuous item's dictionary if asked.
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
	if ok || !add || !c.computed && !c.continuous {
		return k, ok
	}
	if _, ok := c.domain.Admit(v); !ok && c.continuous {
		return 0, false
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
