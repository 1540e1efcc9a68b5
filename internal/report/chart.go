package report

import (
	"fmt"
	"math"
	"strconv"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan/sweep"
)

// A percent is a position in a chart. With no fixed coordinates a chart
// stretches to any width, while its text keeps its size.
type percent float64

func (p percent) String() string { return fmt.Sprintf("%.2f%%", float64(p)) }

// The plot lies between these heights. The axis labels go below it.
const plotTop, plotBottom percent = 4, 82

// A chart is the step chart of cost against Γ.
type chart struct {
	Floor         percent
	Costs, Gammas []tick
	Series        []series
	Chosen        *marker  // the chosen view
	Beyond        *shading // the Γ that no view reaches

	maxGamma, maxCost float64
}

type tick struct {
	At    percent
	Text  string
	Minor bool // left out on a narrow screen
}

type series struct {
	Scope model.Scope
	Title string
	Lines []line
}

type line struct{ X1, Y1, X2, Y2 percent }

type marker struct{ X, Y percent }

type shading struct {
	X1, Width percent
	Text      string
}

func (c *chart) x(gamma value.Count) percent {
	return percent(100 * min(1, math.Log(float64(gamma)/2)/math.Log(c.maxGamma/2)))
}

func (c *chart) y(cost float64) percent {
	return plotBottom - (plotBottom-plotTop)*percent(cost/c.maxCost)
}

// newChart plots curves, and marks the chosen view if gamma is not 0. It
// returns nil if there is nothing to plot.
func newChart(curves []sweep.Curve, gamma value.Count, cost model.Cost) *chart {
	lastBreak := max(gamma, 2)
	reach := value.Count(0)
	highestCost := cost
	complete := true
	for _, curve := range curves {
		complete = complete && curve.Complete
		for _, l := range curve.Levels {
			lastBreak = max(lastBreak, l.From)
			reach = max(reach, l.To)
			highestCost = max(highestCost, l.Cost)
			if l.To < value.Many {
				lastBreak = max(lastBreak, l.To+1)
			}
		}
	}
	if reach == 0 {
		return nil
	}
	// The axis runs on past the last break by a fifth of its length.
	c := &chart{Floor: plotBottom, maxGamma: max(2*math.Pow(float64(lastBreak)/2, 1.2), 8)}
	c.addCostTicks(highestCost.Float())
	c.addGammaTicks()
	for _, curve := range curves {
		c.addSeries(curve)
	}
	if reach < value.Many {
		x := c.x(reach + 1)
		c.Beyond = &shading{X1: x, Width: 100 - x, Text: "Not settled"}
		if complete {
			c.Beyond.Text = "No safe view"
		}
	}
	if gamma >= 2 {
		c.Chosen = &marker{X: c.x(gamma), Y: c.y(cost.Float())}
	}
	return c
}

func (c *chart) addSeries(curve sweep.Curve) {
	s := series{Scope: curve.Scope, Title: scopeTitle(curve.Scope)}
	for i, l := range curve.Levels {
		from := c.x(l.From)
		to := c.x(l.To + 1)
		y := c.y(l.Cost.Float())
		if l.To == value.Many {
			to = 100
		}
		if i > 0 {
			s.Lines = append(s.Lines, line{X1: from, Y1: c.y(curve.Levels[i-1].Cost.Float()), X2: from, Y2: y})
		}
		s.Lines = append(s.Lines, line{X1: from, Y1: y, X2: to, Y2: y})
	}
	c.Series = append(c.Series, s)
}

// addCostTicks sets maxCost to a round number above highestCost, with at most six rules below it.
func (c *chart) addCostTicks(highestCost float64) {
	if highestCost == 0 {
		highestCost = 1
	}
	step := math.Pow(10, math.Floor(math.Log10(highestCost/5)))
	if highestCost == math.Trunc(highestCost) {
		step = max(step, 1)
	}
	for _, factor := range []float64{2, 2.5, 2} {
		if highestCost/step > 5 {
			step *= factor
		}
	}
	rules := int(highestCost*1.05/step) + 1
	c.maxCost = float64(rules) * step
	for i := range rules + 1 {
		c.Costs = append(c.Costs, tick{At: c.y(float64(i) * step), Text: abbreviate(float64(i) * step)})
	}
}

// addGammaTicks labels powers of two on a short axis, and of ten on a long one.
func (c *chart) addGammaTicks() {
	base := 10.0
	if c.maxGamma <= 512 {
		base = 2
	}
	stride := math.Ceil(math.Log(c.maxGamma) / math.Log(base) / 9)
	c.Gammas = []tick{{Text: "2"}}
	lastMajor := percent(0)
	for power := stride; math.Pow(base, power) <= min(c.maxGamma*1.001, float64(value.Many)); power += stride {
		gamma := math.Round(math.Pow(base, power))
		at := c.x(value.Count(gamma))
		if at < 5 {
			continue
		}
		minor := at-lastMajor < 19
		if !minor {
			lastMajor = at
		}
		c.Gammas = append(c.Gammas, tick{At: at, Text: abbreviate(gamma), Minor: minor})
	}
}

// abbreviate writes a round number in few characters: 2,500, 10k, 1M.
func abbreviate(n float64) string {
	if 1000 <= n && n < 10000 {
		return value.Count(n).String()
	}
	units := []string{"", "k", "M", "B", "T"}
	for ; n >= 1000 && len(units) > 1; n /= 1000 {
		units = units[1:]
	}
	return strconv.FormatFloat(value.Round(n), 'f', -1, 64) + units[0]
}

func scopeTitle(scope model.Scope) string {
	if scope == model.Recorded {
		return "Proved for these runs only"
	}
	return "Proved for future runs too"
}
