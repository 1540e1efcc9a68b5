package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/scrim/scrim/internal/audit/rehearse"
	"github.com/scrim/scrim/internal/model/value"
)

// A plot is a chart of dots and lines on two linear axes. Like a chart, it is laid out in percent.
type plot struct {
	Floor          percent
	XTitle, YTitle string
	Description    string // for a screen reader
	XTicks, YTicks []tick
	Guides         []line // dashed
	Bars           []line
	Dots           []marker
	Badges         []badge
}

// A badge is the number of a point. It is moved aside if it would cover another.
type badge struct {
	marker
	Text, Class string
	Right, Down int // how far it is moved, in pixels
}

// badgeSize is the room that a badge takes, in pixels.
const badgeSize = 20

// covers reports whether two badges overlap at any width that a plot can have.
func (b badge) covers(other badge) bool {
	const height, narrowest, widest = 272, 200, 1100 // in pixels
	apart := func(width float64) float64 { return float64(b.X-other.X)*width/100 + float64(b.Right-other.Right) }
	down := float64(b.Y-other.Y)*height/100 + float64(b.Down-other.Down)
	return math.Abs(down) < badgeSize &&
		min(apart(narrowest), apart(widest)) < badgeSize && max(apart(narrowest), apart(widest)) > -badgeSize
}

// clear moves a badge to the nearest place where it covers none of the others. It moves towards
// the middle of the plot, so that it stays inside.
func (b badge) clear(others []badge) badge {
	right := badgeSize + 2
	down := badgeSize + 2
	if b.X > 50 {
		right = -right
	}
	if b.Y > plotBottom/2 {
		down = -down
	}
	for distance := 0; ; distance++ {
		for across := range min(distance, 2) + 1 {
			b.Right = across * right
			b.Down = (distance - across) * down
			if !slices.ContainsFunc(others, b.covers) {
				return b
			}
		}
	}
}

// A scale places numbers along an axis.
type scale struct {
	low, high float64
	step      float64       // between ticks
	names     *value.Domain // if set, the numbers are positions in it
}

// newScale returns a scale with round ends that takes in the numbers. It ignores NaN.
func newScale(numbers []float64, names *value.Domain) scale {
	numbers = slices.DeleteFunc(slices.Clone(numbers), math.IsNaN)
	low := slices.Min(numbers)
	high := slices.Max(numbers)
	const gaps = 6
	gap := high/gaps - low/gaps
	if gap < 1e-300 {
		gap = max(math.Abs(high)/10, 1)
	}
	step := math.Pow(10, math.Floor(math.Log10(gap)))
	for _, factor := range []float64{2, 2.5, 2} {
		if step < gap {
			step *= factor
		}
	}
	if names != nil {
		return scale{low: low - 0.5, high: high + 0.5, step: math.Ceil(gap), names: names}
	}
	s := scale{low: math.Floor(low/step) * step, high: math.Ceil(high/step) * step, step: step}
	if s.high == s.low {
		s.high += step
	}
	return s
}

func (s scale) share(x float64) percent { return percent((x/2 - s.low/2) / (s.high/2 - s.low/2)) }

func (s scale) across(x float64) percent { return 100 * s.share(x) }

func (s scale) up(y float64) percent { return plotBottom - (plotBottom-plotTop)*s.share(y) }

// ticks labels the round numbers of the scale. Every second one is left out on a narrow screen.
func (s scale) ticks(place func(float64) percent) []tick {
	var ticks []tick
	first := math.Ceil(s.low/s.step - 1e-9)
	for i := range 10 {
		x := (first + float64(i)) * s.step
		if !(x <= s.high+s.step/1e6) {
			break
		}
		ticks = append(ticks, tick{At: place(x), Text: s.label(x), Minor: i%2 == 1})
	}
	return ticks
}

func (s scale) label(x float64) string {
	size := math.Abs(x)
	switch {
	case s.names != nil:
		return clip(s.names.At(int64(x)).String(), 7)
	case size >= 1e15 || size > 0 && size < 1e-4:
		return strconv.FormatFloat(x, 'g', 3, 64)
	case x < 0:
		return "−" + abbreviate(size)
	}
	return abbreviate(size)
}

// estimatePlot draws the rival's estimate against the true value. names is set for a category.
func estimatePlot(item string, points []rehearse.Point, names *value.Domain) *plot {
	var numbers []float64
	for _, p := range points {
		numbers = append(numbers, p.Truth, p.Learned)
	}
	s := newScale(numbers, names)
	result := &plot{
		Floor:       plotBottom,
		XTitle:      "The true value",
		YTitle:      "The rival’s estimate of " + item,
		Description: fmt.Sprintf("The rival’s estimate of %s against its true value, in %d rows.", item, len(points)),
		XTicks:      s.ticks(s.across),
		YTicks:      s.ticks(s.up),
		Guides:      []line{{X1: 0, Y1: plotBottom, X2: 100, Y2: plotTop}},
	}
	for i, p := range points {
		x := p.Truth
		y := p.Learned
		if names != nil {
			// The rows of one pair of categories are spread out, so that they can be counted.
			x += 0.5 * (math.Mod(float64(i)*0.7549, 1) - 0.5)
			y += 0.5 * (math.Mod(float64(i)*0.5698, 1) - 0.5)
		}
		result.Dots = append(result.Dots, marker{X: s.across(x), Y: s.up(y)})
	}
	return result
}

// rangePlot draws, for each row in the order of its true value, the range that the row leaves open.
func rangePlot(item string, points []rehearse.Point, names *value.Domain) *plot {
	points = slices.Clone(points)
	slices.SortStableFunc(points, func(a, b rehearse.Point) int { return cmp.Compare(a.Truth, b.Truth) })
	var numbers []float64
	for _, p := range points {
		numbers = append(numbers, p.Truth, p.Low, p.High)
	}
	s := newScale(numbers, names)
	result := &plot{
		Floor:       plotBottom,
		XTitle:      "Rows, in order of the true value",
		YTitle:      "What each row leaves open of " + item,
		Description: fmt.Sprintf("The range of %s that each of %d rows leaves open.", item, len(points)),
		YTicks:      s.ticks(s.up),
	}
	for i, p := range points {
		x := percent(100 * (float64(i) + 0.5) / float64(len(points)))
		bar := line{X1: x, Y1: plotBottom, X2: x, Y2: plotTop} // all is open if the row says nothing
		if !math.IsNaN(p.Low) {
			bar.Y1 = s.up(p.Low)
			bar.Y2 = s.up(p.High)
		}
		result.Bars = append(result.Bars, bar)
		result.Dots = append(result.Dots, marker{X: x, Y: s.up(p.Truth)})
	}
	return result
}

// A trialMark is one view on the plot of cost against what is learned.
type trialMark struct {
	cost, learned  float64
	chosen, proved bool
}

// trialsPlot numbers the marks from 1, and draws the ceiling if there is one.
func trialsPlot(item string, marks []trialMark, ceiling *float64) *plot {
	costs := []float64{0}
	for _, m := range marks {
		costs = append(costs, 1.15*m.cost)
	}
	x := newScale(costs, nil)
	y := scale{high: 100, step: 25}
	result := &plot{
		Floor:       plotBottom,
		XTitle:      "Cost of the hidden items",
		YTitle:      "What a rival learns of " + item + ", in percent",
		Description: "What is learned against cost. The table below gives the same figures.",
		XTicks:      x.ticks(x.across),
		YTicks:      y.ticks(y.up),
	}
	if ceiling != nil {
		at := y.up(100 * *ceiling)
		result.Guides = []line{{X1: 0, Y1: at, X2: 100, Y2: at}}
	}
	var badges []badge
	for i, m := range marks {
		b := badge{marker: marker{X: x.across(m.cost), Y: y.up(100 * m.learned)}, Text: strconv.Itoa(i + 1)}
		if !m.proved {
			b.Class = "unproved"
		}
		if m.chosen { // It is placed first, so that it is never moved.
			b.Class = "current"
			result.Badges = append(result.Badges, b)
		} else {
			badges = append(badges, b)
		}
	}
	for _, b := range badges {
		result.Badges = append(result.Badges, b.clear(result.Badges))
	}
	return result
}
