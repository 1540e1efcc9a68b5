package validate

import "github.com/scrim/scrim/internal/model/expr"

// observe bounds the values of each observed item in the batch's rows that are good so far.
// A row that turns out to contradict another only widens the bounds.
func (k *checker) observe() {
	k.hulls = resize(k.hulls, len(k.observed))
	clear(k.hulls)
	for i, it := range k.observed {
		c := &k.columns[it]
		for row, bad := range k.bad {
			if !bad {
				k.hulls[i].Add(c.at(row))
			}
		}
	}
}

// addObserved widens the bounds in the facts by those of one batch.
func (c *collector) addObserved(hulls []expr.Hull) {
	for i, it := range c.observed {
		c.facts.Observed[it] = c.facts.Observed[it].Union(hulls[i].Bounds())
	}
}

// noneObserved returns the bounds of some items in a table with no rows.
func noneObserved(items []int) map[int]expr.Bounds {
	observed := map[int]expr.Bounds{}
	for _, it := range items {
		observed[it] = expr.Bounds{}
	}
	return observed
}
