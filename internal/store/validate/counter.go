package validate

import "github.com/scrim/scrim/internal/model/value"

// counter counts an item's distinct values. What might be two spellings of one value
// counts once, so the count is never too high.
type counter struct {
	seen    index[struct{}] // by value.Fold
	unclear []unclearText
	enough  int // the count stops here, which is past any size or Γ
}

// unclearText is a text that may be another spelling of something, as "NA" is of the empty cell.
type unclearText struct {
	meaning digest
	other   digest // a second meaning, or zero
	at      Place
}

// add counts the values in the good rows of a batch. i is the item's position in rules.counted.
func (c *counter) add(k *checker, i int) {
	folds := k.folds[i]
	c.seen.prefetch(folds)
	column := &k.columns[k.counted[i]]
	for row, fold := range folds {
		if c.seen.n >= c.enough && !k.need.Runs {
			return
		}
		if k.bad[row] || c.seen.find(fold) != nil {
			continue
		}
		c.seen.add(fold, struct{}{})
		if column.Domain != nil {
			continue
		}
		meanings := column.values[row].Meanings(k.style)
		if len(meanings) == 0 {
			continue
		}
		text := unclearText{meaning: k.fold(meanings[0]), at: k.place(row)}
		if len(meanings) > 1 {
			text.other = k.fold(meanings[1])
		}
		if text.meaning != fold {
			c.unclear = append(c.unclear, text)
		}
	}
}

// count returns the number of distinct values, and the first row of a value
// that may also have been seen in another spelling, if there is one.
func (c *counter) count() (n value.Count, twice *Place) {
	n = value.Count(c.seen.n)
	var meant index[struct{}]
	known := func(d digest) bool { return c.seen.find(d) != nil || meant.find(d) != nil }
	// Texts with one meaning go first, as they say more.
	for _, twoMeanings := range []bool{false, true} {
		for i, text := range c.unclear {
			if (text.other != digest{}) != twoMeanings {
				continue
			}
			// 01/02/2024 and 02/01/2024 differ however both are read, so two meanings
			// identify a text as a pair, in order.
			pair := digest{high: text.meaning.high + 2*text.other.low, low: text.meaning.low + 2*text.other.high}
			if !known(pair) && !known(text.meaning) && !known(text.other) {
				meant.add(pair, struct{}{})
				continue
			}
			n--
			if twice == nil {
				twice = &c.unclear[i].at
			}
		}
	}
	return n, twice
}
