package mincost

import "math"

// model is a problem without implications: pick an option for each demand, and
// pay once for every item that some picked option has.
//
// An option is a list of its demand's groups, and a group is a list of items. A
// place of an item in a group is an entry. The groups of a demand share no item,
// unless the demand is unlisted.
type model struct {
	cost    []int64 // by item
	demands []demand
	groups  lists
	options lists // groups are counted from the demand's first

	// The state of the relaxation, which smaller models inherit.
	share  []float64 // by entry: the part of the item's cost charged there
	weight []float64 // by option: how much of it is picked
	use    []float64 // by group: how much of it is picked
}

type demand struct {
	group, groupEnd   int32
	option, optionEnd int32

	// unlisted stands in for options that are too many to list. Its variables are
	// the demand's groups.
	unlisted *Demand

	// compared is the demand's costSplit when its options were last compared.
	compared costSplit
}

// open starts a demand, whose groups and options are added before close.
func (m *model) open() demand {
	return demand{group: m.groups.len(), option: m.options.len()}
}

func (m *model) close(d demand) {
	d.groupEnd = m.groups.len()
	d.optionEnd = m.options.len()
	m.demands = append(m.demands, d)
}

// size is about the work of one pass over m.
func (m *model) size() int {
	return len(m.groups.data) + len(m.options.data)/4 + len(m.use) + len(m.weight)
}

// items lists the entries of all of d's groups.
func (m *model) items(d *demand) []int32 {
	if d.group == d.groupEnd {
		return nil
	}
	from, _ := m.groups.span(d.group)
	return m.groups.data[from:m.groups.ends[d.groupEnd-1]]
}

func sumOver(groups []int32, price []float64) (sum float64) {
	for _, g := range groups {
		sum += price[g]
	}
	return sum
}

// cheapestOption takes the prices of d's groups.
func (m *model) cheapestOption(d *demand, price []float64) int32 {
	best := d.option
	least := math.Inf(1)
	for o := d.option; o < d.optionEnd; o++ {
		sum := sumOver(m.options.of(o), price)
		if sum < least {
			best = o
			least = sum
		}
	}
	return best
}

// unit is the greatest common divisor of the costs.
func (m *model) unit() (unit int64) {
	for _, c := range m.cost {
		for c != 0 {
			unit, c = c, unit%c
		}
		if unit == 1 {
			break
		}
	}
	return max(unit, 1)
}
