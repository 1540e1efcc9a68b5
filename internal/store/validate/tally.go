package validate

import (
	"github.com/scrim/scrim/internal/model/value"
)

// tally counts an item's distinct values. What might be two spellings of one
// value counts once, so the count is never too high.
type tally struct {
	seen   index[struct{}] // by Fold
	doubts []doubt
	enough int // the count stops here, which is past any size or Γ
}

// doubt is a text that may be another spelling of something.
type doubt struct {
	plain, or digest // or is zero for a text with one reading
	at        Place
}

// add counts the value in a row of tallied item number i.
func (t *tally) add(j *judge, i, row int) {
	fold := j.folds[i][row]
	if t.seen.n >= t.enough && !j.need.Runs || t.seen.find(fold) != nil {
		return
	}
	t.seen.add(fold, struct{}{})
	c := &j.columns[j.tallied[i]]
	if c.domain != nil || c.values[row].Kind() != value.Text {
		return
	}
	r := value.Interpret(c.values[row].String(), j.style, value.Possible)
	if r.Certainty == value.NoReading && !value.Missing(c.values[row].String()) { // which is read as the empty cell
		return
	}
	sum := func(s string) digest { return j.hasher.sum(appendFold(j.key[:0], value.Parse(s))) }
	d := doubt{plain: sum(r.Plain), at: j.place(row)}
	if r.Or != "" {
		d.or = sum(r.Or)
	}
	if d.plain != fold {
		t.doubts = append(t.doubts, d)
	}
}

// count returns the number of distinct values, and the first row of a value
// that may also have been seen in another spelling, if there is one.
func (t *tally) count() (n value.Count, twice *Place) {
	n = value.Count(t.seen.n)
	var meant index[struct{}]
	known := func(d digest) bool { return t.seen.find(d) != nil || meant.find(d) != nil }
	for _, unsettled := range []bool{false, true} {
		for i, d := range t.doubts {
			if (d.or != digest{}) != unsettled {
				continue
			}
			// 01/02/2024 and 02/01/2024 differ however both are read, so the
			// readings of an unsettled text identify it as a pair, in order.
			key := digest{d.plain.high + 2*d.or.low, d.plain.low + 2*d.or.high}
			if !known(key) && !known(d.plain) && !known(d.or) {
				meant.add(key, struct{}{})
			} else if n--; twice == nil {
				twice = &t.doubts[i].at
			}
		}
	}
	return n, twice
}
