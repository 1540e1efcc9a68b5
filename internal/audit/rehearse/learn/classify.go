package learn

import (
	"context"
	"math"
	"math/bits"
	"slices"
)

// MaxClasses is the most classes that Classify can tell apart.
const MaxClasses = 64

// A ClassSet is what is known of a category: bit k is set if it may be class k. The empty set is
// the label of a row that says nothing.
type ClassSet uint64

func (s ClassSet) has(class int) bool { return s>>class&1 != 0 }

// Classify estimates a class from the features. A class may stand for several values, of which
// the rival must name one: sizes says how many, by class. It returns no fit if the labels or the
// features say nothing. If ctx ends, the fits are poorer than they could be.
func Classify(ctx context.Context, features []Feature, labels []ClassSet, sizes []int, effort Effort) []Fit {
	labelled := make([]bool, len(labels))
	for row, label := range labels {
		labelled[row] = label != 0
	}
	t := newTask(features, labelled, effort)
	if t == nil || len(sizes) < 2 {
		return nil
	}
	c := &classification{task: t, loss: softmaxLoss{labels: labels, classes: len(sizes)}}
	for _, size := range sizes {
		c.logSizes = append(c.logSizes, math.Log(float64(size)))
	}
	fits := []Fit{c.fitDesign(ctx, plainDesign(features, t.rows()), linearName)}
	shapes := []treeShape{t.usualTrees()}
	if t.small() && t.rows()*len(sizes) <= 20_000 {
		shapes = append(shapes, t.otherTrees()...)
		if curved, ok := curvedDesign(features, t.rows()); ok {
			fits = append(fits, c.fitDesign(ctx, curved, curvedName))
		}
	}
	bins := newBins(features, t.rows(), effort)
	start := make([][]float64, len(t.folds))
	for f := range start {
		start[f] = slices.Repeat(c.loss.prior(t.folds[f].train), t.rows())
	}
	for _, shape := range shapes {
		fit := newBooster(t, bins, c.loss, start, shape).run(ctx, c.estimate)
		fit.Learner = treesName
		fits = append(fits, fit)
	}
	return fits
}

// A classification is a task whose labels are sets of classes.
type classification struct {
	*task
	loss     softmaxLoss
	logSizes []float64
}

// estimate returns the class that holds the likeliest single value.
func (c *classification) estimate(scores []float64) float64 {
	best := 0
	for class, score := range scores {
		if score-c.logSizes[class] > scores[best]-c.logSizes[best] {
			best = class
		}
	}
	return float64(best)
}

// fitDesign fits multinomial logistic regression. The weights of one class follow those of another.
func (c *classification) fitDesign(ctx context.Context, d *design, learner string) Fit {
	classes := c.loss.classes
	factors := d.factorFolds(c.task)
	scores := make([][]float64, len(c.folds))
	c.eachFold(func(f int) {
		weights := make([]float64, classes*d.width())
		for class, prior := range c.loss.prior(c.folds[f].train) {
			weights[class*d.width()+intercept] = prior
		}
		objective := func(weights, gradient []float64) float64 {
			return c.objective(d, c.folds[f].train, weights, gradient)
		}
		minimize(ctx, weights, d.iterations(c.effort, classes), objective, func(direction []float64) {
			for ofClass := range slices.Chunk(direction, d.width()) {
				factors[f].solve(ofClass)
			}
		})
		scores[f] = d.scores(weights, classes)
	})
	return Fit{Learner: learner, Estimates: c.heldOut(scores, classes, c.estimate)}
}

func (c *classification) objective(d *design, rows []int32, weights, gradient []float64) float64 {
	classes := c.loss.classes
	width := d.width()
	scores := make([]float64, classes)
	slope := make([]float64, classes)
	curvature := make([]float64, classes)
	clear(gradient)
	total := 0.0
	for class := range classes {
		total += d.penalize(weights[class*width:][:width], gradient[class*width:], 1)
	}
	for _, row := range rows {
		for class := range scores {
			scores[class] = d.dot(weights[class*width:], row)
		}
		total += c.loss.at(row, scores, slope, curvature)
		for class := range scores {
			d.addRow(gradient[class*width:], row, slope[class])
		}
	}
	return total
}

// softmaxLoss is the negative log of the chance that a row's class is in its label.
type softmaxLoss struct {
	labels  []ClassSet
	classes int
}

func (l softmaxLoss) outputs() int { return l.classes }

// prior returns the log of each class's share of the rows.
func (l softmaxLoss) prior(rows []int32) []float64 {
	shares := make([]float64, l.classes)
	for _, row := range rows {
		label := l.labels[row]
		for class := range shares {
			if label.has(class) {
				shares[class] += 1 / float64(bits.OnesCount64(uint64(label)))
			}
		}
	}
	for class, share := range shares {
		shares[class] = math.Log((share + 0.5) / float64(len(rows)))
	}
	return shares
}

func (l softmaxLoss) at(row int32, scores, slope, curvature []float64) float64 {
	label := l.labels[row]
	highest := scores[0]
	for _, score := range scores {
		if score > highest {
			highest = score
		}
	}
	var all, inLabel float64
	for class, score := range scores {
		slope[class] = math.Exp(score-highest) + 1e-30
		all += slope[class]
		if label.has(class) {
			inLabel += slope[class]
		}
	}
	for class, weight := range slope {
		chance := weight / all
		curvature[class] = chance * (1 - chance)
		slope[class] = chance
		if label.has(class) {
			slope[class] -= weight / inLabel
		}
	}
	return math.Log(all / inLabel)
}
