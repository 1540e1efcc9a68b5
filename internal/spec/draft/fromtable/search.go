package fromtable

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/spec/draft"
)

// Limits of the search, which docs/drafting.md states. What lies past them stays unpublished.
const (
	mostRelations = 64
	mostPaired    = 64 // columns of which two at a time are tried beside a private one
	mostThorough  = 12 // sources beside which two are tried; later ones get one
)

// Relation says that a column follows from some others, the first of which is private or
// follows from a private one.
type Relation struct {
	Output int
	Inputs []int
	Exact  bool // no row of the sample is an exception

	unexplained float64 // the share of the output's variation that is left, compared with chance
}

// cost ranks relations. One more input must leave five times less unexplained.
func (r Relation) cost() float64 {
	const rounding = 1e-4 // less than this counts as nothing
	return max(r.unexplained, rounding) * math.Pow(5, float64(len(r.Inputs)))
}

// search is the state of Sample.Search.
type search struct {
	*Sample
	allowed func(Relation) bool
	open    []int            // the columns that may still become outputs
	best    map[int]Relation // by output
	sources int              // how many have been searched from
	fitted  map[string]bool
}

// Search finds the columns that follow, exactly or nearly, from a private one with up to two
// others, then those that follow from these, and so on. allowed can rule out a relation, or
// when it is given one with no inputs, every relation with that output.
// No relation's output is an input of an earlier one.
func (s *Sample) Search(ctx context.Context, private []int, allowed func(Relation) bool) []Relation {
	if len(s.rows) == 0 {
		return nil
	}
	s.prepare()
	x := &search{Sample: s, allowed: allowed, best: map[int]Relation{}, fitted: map[string]bool{}}
	for c, col := range s.columns {
		if len(col.values) > 1 && !slices.Contains(private, c) && allowed(Relation{Output: c, Exact: true}) {
			x.open = append(x.open, c)
		}
	}
	curves := newCurves(s)
	var found []Relation
	for sources := private; len(found) < mostRelations && len(x.open) > 0 && ctx.Err() == nil; {
		for _, source := range sources {
			x.sources++
			x.compareNeighbours(source)
			curves.search(x, source)
		}
		next, ok := x.next()
		if !ok {
			break
		}
		found = append(found, next)
		x.open = without(x.open, append([]int{next.Output}, next.Inputs...))
		sources = []int{next.Output}
	}
	return found
}

// Related reports whether one of two columns follows, exactly or nearly, from the other alone.
func (s *Sample) Related(a, b int) bool {
	if len(s.rows) == 0 {
		return false
	}
	s.prepare()
	return s.follows(a, b) || s.follows(b, a)
}

func (s *Sample) follows(source, output int) bool {
	x := &search{Sample: s, allowed: func(Relation) bool { return true }, open: []int{output}, best: map[int]Relation{}}
	n := &neighbours{search: x, source: source, sorted: s.sortedBy(source), byChance: s.shuffled()}
	n.try()
	return len(x.best) > 0
}

// paired returns how many columns may be tried two at a time beside the current source.
func (x *search) paired() int {
	if x.sources > mostThorough {
		return 0
	}
	return mostPaired
}

// next returns the best relation to a column that is still open.
func (x *search) next() (best Relation, found bool) {
	for _, c := range x.open {
		r, ok := x.best[c]
		if ok && (!found || x.beats(r, best)) {
			best = r
			found = true
		}
	}
	return best, found
}

// beats ranks a relation against one whose output is further left. Where a follows from b as
// well as b from a, the result is more often the one that a function gives exactly, or else
// the one with more values, or further right.
func (x *search) beats(r, left Relation) bool {
	if r.cost() != left.cost() {
		return r.cost() < left.cost()
	}
	if !slices.Contains(r.Inputs, left.Output) {
		return false // both will be found, and this one may then follow from the other
	}
	if x.fits(r) != x.fits(left) {
		return x.fits(r)
	}
	return len(x.columns[r.Output].values) >= len(x.columns[left.Output].values)
}

// consider keeps a relation if it is the best so far for its output. Of two that are
// as good, it prefers one whose function can be written down.
func (x *search) consider(r Relation) {
	old, ok := x.best[r.Output]
	if ok && r.cost() > old.cost() || !x.allowed(r) {
		return
	}
	if ok && r.cost() == old.cost() && (r.Inputs[0] == old.Inputs[0] || x.fits(old) || !x.fits(r)) {
		return
	}
	r.Inputs = slices.Clone(r.Inputs)
	x.best[r.Output] = r
}

func (x *search) fits(r Relation) bool {
	key := fmt.Sprint(r.Output, r.Inputs)
	if _, ok := x.fitted[key]; !ok {
		x.fitted[key] = x.fit(r, &draft.Step{Inputs: []string{"a", "b", "c"}[:len(r.Inputs)], Outputs: []string{"y"}})
	}
	return x.fitted[key]
}
