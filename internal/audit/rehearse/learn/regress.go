package learn

import (
	"context"
	"math"
	"slices"
)

// A regression is a task whose labels are numbers. It works in standard units, in which the
// middles of the labels have mean 0 and variance 1.
type regression struct {
	*task
	labels          []Interval
	mean, deviation float64
	lowest, highest float64 // of all labels
	// coarse says that the labels are too wide for their middles to stand for them.
	coarse bool
	fits   []Fit
}

// newRegression returns nil if there is nothing to fit.
func newRegression(features []Feature, labels []Interval, effort Effort) *regression {
	labelled := make([]bool, len(labels))
	middles := make([]float64, len(labels))
	for row, label := range labels {
		labelled[row] = label.Known()
		middles[row] = label.Middle
	}
	r := &regression{task: newTask(features, labelled, effort), lowest: math.Inf(1), highest: math.Inf(-1)}
	r.mean, r.deviation = meanAndDeviation(middles)
	if r.task == nil || r.deviation == 0 {
		return nil
	}
	widths := make([]float64, len(labels))
	for row, label := range labels {
		standard := Interval{
			Low:    (label.Low - r.mean) / r.deviation,
			Middle: (label.Middle - r.mean) / r.deviation,
			High:   (label.High - r.mean) / r.deviation,
		}
		r.labels = append(r.labels, standard)
		widths[row] = standard.High - standard.Low
		if label.Known() {
			r.lowest = min(r.lowest, standard.Low)
			r.highest = max(r.highest, standard.High)
		}
	}
	meanWidth, _ := meanAndDeviation(widths)
	r.coarse = meanWidth > 0.25
	return r
}

// estimate turns a model's score back into the labels' own units.
func (r *regression) estimate(scores []float64) float64 {
	return r.mean + r.deviation*min(max(scores[0], r.lowest), r.highest)
}

func (r *regression) add(learner string, scores [][]float64) {
	r.fits = append(r.fits, Fit{Learner: learner, Estimates: r.heldOut(scores, 1, r.estimate)})
}

// fitLinear fits the linear models. It returns the scores of the plain one, by fold and row.
func (r *regression) fitLinear(ctx context.Context) [][]float64 {
	scores := r.fitDesign(ctx, plainDesign(r.features, r.rows()), linearName, intervalName)
	if r.effort == Thorough || r.rows()*len(r.features) <= 5000 {
		if curved, ok := curvedDesign(r.features, r.rows()); ok {
			r.fitDesign(ctx, curved, curvedName, curvedName)
		}
	}
	return scores
}

// fitDesign fits least squares to the middles of the labels. If the labels are coarse, it then
// goes on from there to fit the intervals themselves. It returns the scores of the last fit.
func (r *regression) fitDesign(ctx context.Context, d *design, onMiddles, onIntervals string) [][]float64 {
	factors := d.factorFolds(r.task)
	weights := make([][]float64, len(r.folds))
	scores := make([][]float64, len(r.folds))
	r.eachFold(func(f int) {
		weights[f] = make([]float64, d.width())
		for _, row := range r.folds[f].train {
			d.addRow(weights[f], row, r.labels[row].Middle)
		}
		factors[f].solve(weights[f])
		scores[f] = d.scores(weights[f], 1)
	})
	r.add(onMiddles, scores)
	if !r.coarse {
		return scores
	}
	for _, labels := range r.intervalReadings() {
		r.eachFold(func(f int) {
			model := intervalModel{design: d, rows: r.folds[f].train, labels: labels}
			scores[f] = d.scores(model.fit(ctx, weights[f], factors[f], d.iterations(r.effort, 1)), 1)
		})
		r.add(onIntervals, scores)
	}
	return scores
}

// intervalReadings returns the labels as they are and, if that leaves a scale, with the outermost
// ends left open. The second suits a step that clamps its result to a range.
func (r *regression) intervalReadings() [][]Interval {
	const far = 100 // in standard units, as good as infinite
	open := slices.Clone(r.labels)
	bounded := 0
	for row, label := range r.labels {
		switch {
		case label.Low == r.lowest:
			open[row].Low = -far
		case label.High == r.highest:
			open[row].High = far
		case label.Known():
			bounded++
		}
	}
	if bounded < minLabels || !r.small() {
		return [][]Interval{r.labels}
	}
	return [][]Interval{open, r.labels}
}

// fitTrees fits boosted trees. linear has the scores of a linear model, by fold and row.
func (r *regression) fitTrees(ctx context.Context, linear [][]float64) {
	bins := newBins(r.features, r.rows(), r.effort)
	boost := func(learner string, l loss, start [][]float64, shape treeShape) {
		b := newBooster(r.task, bins, l, start, shape)
		fit := b.run(ctx, r.estimate)
		fit.Learner = learner
		r.fits = append(r.fits, fit)
	}
	middles := squaredLoss{labels: r.labels}
	zero := slices.Repeat([][]float64{make([]float64, r.rows())}, len(r.folds))
	firstTrees := len(r.fits)
	boost(treesName, middles, zero, r.usualTrees())
	if !r.small() {
		return
	}
	for _, shape := range r.otherTrees() {
		boost(treesName, middles, zero, shape)
	}
	r.fits = append(r.fits, average(r.fits[firstTrees:]))
	if r.coarse {
		boost(combinedName, intervalLoss{labels: r.labels}, linear, shallowTrees)
	} else {
		boost(combinedName, middles, linear, shallowTrees)
	}
}

// average returns the mean of some fits by one learner, which is often better than any of them.
func average(fits []Fit) Fit {
	mean := Fit{Learner: fits[0].Learner, Estimates: make([]float64, len(fits[0].Estimates))}
	for _, fit := range fits {
		addScaled(mean.Estimates, fit.Estimates, 1/float64(len(fits)))
	}
	return mean
}

// squaredLoss measures the distance to the middle of each label.
type squaredLoss struct{ labels []Interval }

func (squaredLoss) outputs() int { return 1 }

func (l squaredLoss) at(row int32, scores, slope, curvature []float64) float64 {
	slope[0] = scores[0] - l.labels[row].Middle
	curvature[0] = 1
	return slope[0] * slope[0]
}

// intervalLoss measures how unlikely each label's interval is, given logistic noise of a fixed size.
type intervalLoss struct{ labels []Interval }

func (intervalLoss) outputs() int { return 1 }

func (l intervalLoss) at(row int32, scores, slope, curvature []float64) float64 {
	const sharpness = 6 // the inverse of the noise's scale, in standard units
	value, byScore, _ := logisticInterval(l.labels[row], sharpness*scores[0], sharpness)
	slope[0] = sharpness * byScore
	curvature[0] = sharpness * sharpness / 4
	return value
}

// logisticInterval returns the negative log of the chance that (score + noise) / sharpness lies in
// the label's interval, where the noise is standard logistic. It also returns the derivatives by
// score and by sharpness. In these terms the function is convex.
func logisticInterval(label Interval, score, sharpness float64) (value, byScore, bySharpness float64) {
	const leastWidth = 1e-3
	width := max(label.High-label.Low, leastWidth)
	belowLoss, below := softplus(sharpness*label.Low - score)
	aboveLoss, above := softplus(score - sharpness*(label.Low+width))
	inside := -math.Expm1(-sharpness * width)
	value = belowLoss + aboveLoss - math.Log(inside)
	bySharpness = below*label.Low - above*(label.Low+width) - width*(1-inside)/inside
	return value, above - below, bySharpness
}

// softplus returns log(1 + e^x) and its derivative.
func softplus(x float64) (value, slope float64) {
	e := math.Exp(-math.Abs(x))
	if x > 0 {
		return x + math.Log(1+e), 1 / (1 + e)
	}
	return math.Log(1 + e), e / (1 + e)
}

// An intervalModel is a linear model that is fitted to intervals by maximum likelihood. Its
// parameters are the weights times the sharpness, and then the sharpness.
type intervalModel struct {
	design *design
	rows   []int32
	labels []Interval
}

// fit starts from the weights of least squares, and returns better ones.
func (m intervalModel) fit(ctx context.Context, start []float64, gram *cholesky, iterations int) []float64 {
	const firstSharpness = 3
	width := m.design.width()
	parameters := append(slices.Clone(start), 1)
	scale(parameters, firstSharpness)
	minimize(ctx, parameters, iterations, m.objective, func(direction []float64) {
		gram.solve(direction[:width])
		direction[width] /= float64(len(m.rows))
	})
	scale(parameters[:width], 1/parameters[width])
	return parameters[:width]
}

func (m intervalModel) objective(parameters, gradient []float64) float64 {
	width := m.design.width()
	weights := parameters[:width]
	sharpness := parameters[width]
	if sharpness <= 0 {
		return math.Inf(1)
	}
	clear(gradient)
	total := m.design.penalize(weights, gradient, 0.1)
	for _, row := range m.rows {
		value, byScore, bySharpness := logisticInterval(m.labels[row], m.design.dot(weights, row), sharpness)
		total += value
		m.design.addRow(gradient, row, byScore)
		gradient[width] += bySharpness
	}
	return total
}
