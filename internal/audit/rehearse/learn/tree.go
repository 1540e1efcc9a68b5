package learn

import (
	"math/rand/v2"
	"slices"
)

// treeShape limits the size of a tree.
type treeShape struct {
	leaves  int
	minRows int     // in a leaf
	rate    float64 // the share of each tree's correction that is applied
	// dropped is the share of the features that each split ignores, so that the trees differ.
	dropped float64
}

// shallowTrees suit a step that is close to a sum of terms, and a small table.
var shallowTrees = treeShape{leaves: 5, minRows: 2, rate: 0.15}

// mediumTrees suit a step in which a few inputs act together.
var mediumTrees = treeShape{leaves: 9, minRows: 1, rate: 0.15}

// sharpTrees suit a step that is itself a decision tree, and a small table.
var sharpTrees = treeShape{leaves: 20, minRows: 1, rate: 0.3, dropped: 0.35}

// otherTrees returns the shapes that are worth trying besides the usual one.
func (t *task) otherTrees() []treeShape {
	switch {
	case !t.small() || t.rows() > 5000:
		return nil
	case t.rows() > 2*fewRows:
		return []treeShape{shallowTrees, mediumTrees}
	}
	return []treeShape{shallowTrees, mediumTrees, sharpTrees}
}

func (t *task) usualTrees() treeShape {
	if t.effort == Quick {
		return treeShape{leaves: 10, minRows: min(max(t.rows()/200, 3), 20), rate: 0.35}
	}
	return treeShape{leaves: 31, minRows: min(max(t.rows()/12, 3), 20), rate: 0.15}
}

// A leaf is the rows that reach one end of a tree, with the best way to split them further.
type leaf struct {
	train, held []int32
	histogram   []tally
	split       split
}

// A split sends some bins of a feature to the left, and the others to the right.
type split struct {
	feature int
	gain    float64 // 0 if there is no split
	cut     int     // for a number, how many bins must go left; 0 for a category
	left    [256]bool
}

// A grower grows regression trees for one fold. No tree is kept: the held-out rows are sorted
// into the leaves along with the training rows.
type grower struct {
	bins        *bins
	shape       treeShape
	train, held []int32 // reordered so that each leaf's rows lie together
	histograms  [][]tally
	spare       []int32
	random      *rand.Rand
}

func newGrower(b *bins, f fold, shape treeShape) *grower {
	g := &grower{bins: b, shape: shape, train: slices.Clone(f.train), held: slices.Clone(f.held)}
	g.random = rand.New(rand.NewPCG(3, 3))
	for range shape.leaves {
		g.histograms = append(g.histograms, make([]tally, b.start[len(b.features)]))
	}
	g.spare = make([]int32, max(len(f.train), len(f.held)))
	return g
}

// grow fits a tree to the slopes in byRow, always splitting the leaf that gains most. It tells
// onSplit of each split.
func (g *grower) grow(byRow []tally, onSplit func(feature int, gain float64)) []leaf {
	leaves := make([]leaf, 1, g.shape.leaves)
	leaves[0] = leaf{train: g.train, held: g.held, histogram: g.histograms[0]}
	g.bins.fill(leaves[0].histogram, g.train, byRow)
	g.findSplit(&leaves[0])
	for len(leaves) < g.shape.leaves {
		parent := &leaves[0]
		for i := range leaves {
			if leaves[i].split.gain > parent.split.gain {
				parent = &leaves[i]
			}
		}
		if parent.split.gain == 0 {
			break
		}
		onSplit(parent.split.feature, parent.split.gain)

		// The parent becomes the larger child, whose histogram is found by subtraction.
		smaller := leaf{histogram: g.histograms[len(leaves)]}
		smaller.train, parent.train = g.partition(parent.train, &parent.split)
		smaller.held, parent.held = g.partition(parent.held, &parent.split)
		if len(smaller.train) > len(parent.train) {
			smaller.train, parent.train = parent.train, smaller.train
			smaller.held, parent.held = parent.held, smaller.held
		}
		if len(leaves)+1 < g.shape.leaves {
			g.bins.fill(smaller.histogram, smaller.train, byRow)
			for slot, t := range smaller.histogram {
				parent.histogram[slot] -= t
			}
			g.findSplit(parent)
			g.findSplit(&smaller)
		}
		leaves = append(leaves, smaller)
	}
	return leaves
}

// partition reorders rows so that those that go left come first.
func (g *grower) partition(rows []int32, s *split) (left, right []int32) {
	codes := g.bins.byRow[s.feature]
	lefts := 0
	for i, row := range rows {
		// Writing to both sides avoids a branch that the processor cannot predict.
		rows[lefts] = row
		g.spare[i-lefts] = row
		step := 0
		if s.left[codes[row]] {
			step = 1
		}
		lefts += step
	}
	copy(rows[lefts:], g.spare)
	return rows[:lefts], rows[lefts:]
}

func (g *grower) findSplit(l *leaf) {
	l.split.gain = 0
	if len(l.train) < 2*g.shape.minRows {
		return
	}
	var total tally
	for _, t := range l.histogram[:g.bins.start[1]] {
		total += t
	}
	for feature := range g.bins.features {
		if g.shape.dropped > 0 && g.random.Float64() < g.shape.dropped {
			continue
		}
		histogram := l.histogram[g.bins.start[feature]:g.bins.start[feature+1]]
		if g.bins.features[feature].numbers != nil {
			g.tryNumber(&l.split, feature, histogram, total)
		} else {
			g.tryCategory(&l.split, feature, histogram, total)
		}
	}
	if l.split.gain > 0 && l.split.cut > 0 {
		g.placeThreshold(&l.split, l.histogram[g.bins.start[l.split.feature]:])
	}
}

// bestCut finds how many of the first bins to send left, and what that gains.
func (g *grower) bestCut(histogram []tally, total tally) (cut int, gain float64) {
	var left tally
	unsplit := total.explained()
	best := unsplit
	for bin, t := range histogram {
		left += t
		if t == 0 || left.count() < g.shape.minRows {
			continue
		}
		right := total - left
		if right.count() < g.shape.minRows {
			break
		}
		// This is left.explained() + right.explained(), with the division put off.
		lefts := float64(left.count())
		rights := float64(right.count())
		numerator := left.sum()*left.sum()*rights + right.sum()*right.sum()*lefts
		if numerator > best*lefts*rights {
			best = numerator / (lefts * rights)
			cut = bin + 1
		}
	}
	return cut, best - unsplit
}

// tryNumber replaces best if a threshold on the feature gains more.
func (g *grower) tryNumber(best *split, feature int, histogram []tally, total tally) {
	cut, gain := g.bestCut(histogram, total)
	if gain > best.gain {
		*best = split{feature: feature, gain: gain, cut: cut}
	}
}

// placeThreshold finishes a split on a number. The threshold goes halfway between the training
// rows on its two sides.
func (g *grower) placeThreshold(s *split, histogram []tally) {
	tops := g.bins.tops[s.feature]
	next := s.cut + slices.IndexFunc(histogram[s.cut:], func(t tally) bool { return t != 0 })
	halfway := tops[s.cut-1]/2 + tops[next]/2
	for bin := range next {
		s.left[bin] = bin < s.cut || tops[bin] <= halfway
	}
}

// tryCategory replaces best if a set of categories gains more. The best set is a run of the
// categories in the order of their mean slopes.
func (g *grower) tryCategory(best *split, feature int, histogram []tally, total tally) {
	const smoothing = 5 // rows of the leaf's mean that are added to each category
	prior := smoothing * total.sum() / float64(total.count())
	// A key has a category's mean above its code, which is much quicker to sort than a struct.
	keys := make([]int64, 0, 64)
	for code, t := range histogram {
		if t != 0 {
			mean := (t.sum() + prior) / float64(t.count()+smoothing)
			keys = append(keys, int64(mean*1024)<<8|int64(code))
		}
	}
	slices.Sort(keys)
	ordered := make([]tally, 0, 64)
	for _, key := range keys {
		ordered = append(ordered, histogram[uint8(key)])
	}
	cut, gain := g.bestCut(ordered, total)
	// Many categories can be arranged to fit noise, so their gain is discounted.
	gain /= 1 + float64(max(len(keys)-2, 0))/16
	if gain <= best.gain {
		return
	}
	*best = split{feature: feature, gain: gain}
	for _, key := range keys[:cut] {
		best.left[uint8(key)] = true
	}
}
