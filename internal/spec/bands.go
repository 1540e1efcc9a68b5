package spec

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

const (
	maxBands     = 1000 // in one level of a range
	maxAutoBands = 100  // in the finest level of bands: auto
)

// banded is an item that has the key bands.
type banded struct {
	item  int
	given *yaml.Node
}

// bands adds the levels of every item that has bands. The file's own items and steps must have been read.
func (l *loader) bands() {
	if len(l.banded) == 0 {
		return
	}
	l.w.Extended = true
	taken := l.takenNames()
	for _, b := range l.banded {
		if l.unsure[b.item] {
			continue
		}
		before := len(l.problems)
		levels, values := l.levels(b)
		l.checkBandNames(b, levels, taken)
		if len(l.problems) == before {
			l.w.AddBands(b.item, values, levels, l.at(b.given))
		}
	}
}

// levels returns an item's levels, and how many values it has: 0 if it is continuous.
func (l *loader) levels(b banded) ([]model.Level, int64) {
	item := &l.w.Items[b.item]
	n := b.given
	auto := strings.EqualFold(n.Value, "auto")
	isWidth := value.Parse(n.Value).Kind() == value.Number
	if n.Kind == yaml.ScalarNode && !isNull(n) && !auto && !isWidth {
		return l.hierarchy(item, n)
	}
	r, ok := numberRangeOf(item.Domain)
	if !ok {
		l.fail(n, "item %q has bands by width, but no range", item.Name).
			Hint("give it range: [low, high], or name a hierarchy file, as in bands: levels.csv")
		return nil, 0
	}
	var widths []float64
	if auto {
		widths = r.roundWidths()
	} else {
		widths = l.widths(item, r, n)
	}
	if auto && widths == nil {
		l.fail(n, "the range of %q has too few values to divide into bands", item.Name).Hint("remove bands")
	}
	var levels []model.Level
	for _, width := range widths {
		levels = append(levels, r.level(width))
	}
	return levels, r.points
}

// widths reads a list of widths, and stops at the first that cannot be used.
func (l *loader) widths(item *model.Item, r numberRange, n *yaml.Node) []float64 {
	if isNull(n) || n.Kind == yaml.MappingNode || n.Kind == yaml.SequenceNode && len(n.Content) == 0 {
		l.fail(n, "the bands of %q must be a list of widths, auto or a file", item.Name).Hint("write bands: [25, 50]")
		return nil
	}
	var widths []float64
	for _, entry := range oneOrMore(n) {
		width, ok := l.number(entry, "the width of a band")
		if !ok {
			return nil
		}
		problem, hint := r.fault(width, widths)
		if problem != "" {
			l.fail(entry, "bands of %v cannot be used for %q: %s", value.Num(width), item.Name, problem).
				Hint("%s", hint)
			return nil
		}
		widths = append(widths, width)
	}
	return widths
}

// takenNames returns the names of the file's steps, items and columns, as a table's reader folds them.
func (l *loader) takenNames() map[string]bool {
	taken := map[string]bool{}
	for _, item := range l.w.Items {
		taken["item "+item.Name] = true
		taken["column "+table.FoldName(item.Column)] = true
	}
	for _, step := range l.w.Steps {
		taken["step "+step.Name] = true
	}
	return taken
}

// checkBandNames refuses bands whose column, items or steps would have a name that is taken, and takes them.
func (l *loader) checkBandNames(b banded, levels []model.Level, taken map[string]bool) {
	item := l.w.Items[b.item].Name
	take := func(kind, name, key string) {
		if taken[kind+" "+key] {
			l.fail(b.given, "the bands of %q need the name %q, which another %s has", item, name, kind).
				Hint("rename that %s, or give %q another name and keep its column with column:", kind, item)
		}
		taken[kind+" "+key] = true
	}
	column := item + model.BandSuffix
	take("column", column, table.FoldName(column))
	for _, level := range levels {
		name := model.LevelName(item, level)
		take("item", name, name)
		take("step", name, name)
	}
}

// numberRange is the numbers of an item's range.
type numberRange struct {
	low float64
	// end is one step past the highest number. For a continuous range, it is that number itself.
	end    float64
	step   float64 // 0 if the range is continuous
	points int64   // 0 if the range is continuous
}

func numberRangeOf(d *value.Domain) (numberRange, bool) {
	if d.Continuous() {
		low, high := d.Ends()
		return numberRange{low: low, end: high}, true
	}
	if d.Grid() == nil {
		return numberRange{}, false
	}
	origin, step, scale := d.Grid().Units()
	return numberRange{
		low:    d.At(0).Float(),
		end:    float64(origin+d.Points()*step) / float64(scale),
		step:   float64(step) / float64(scale),
		points: d.Points(),
	}, true
}

// isMultiple reports whether a is a whole multiple of b, as decimals.
func isMultiple(a, b float64) bool {
	times := value.Round(a / b)
	return times == math.Trunc(times)
}

// decimalSum returns a + b without the noise that binary arithmetic leaves when they nearly cancel.
func decimalSum(a, b float64) float64 {
	larger := max(math.Abs(a), math.Abs(b))
	if larger < 1e-280 || larger >= 1e15 {
		return value.Round(a + b)
	}
	scale := math.Pow10(value.Digits - 1 - int(math.Floor(math.Log10(larger))))
	return value.Round(math.Round((a+b)*scale) / scale)
}

// edge returns the low end of band i.
func (r numberRange) edge(i, width float64) float64 { return decimalSum(r.low, value.Round(i*width)) }

// count returns the number of bands of a width. A short last band joins its neighbour.
func (r numberRange) count(width float64) float64 {
	return math.Floor(value.Round(decimalSum(r.end, -r.low) / width))
}

// fault says what is wrong with a width that follows some finer ones, and how to mend it.
func (r numberRange) fault(width float64, finer []float64) (problem, hint string) {
	switch {
	case width <= r.step:
		return fmt.Sprintf("a width must be above %v", value.Num(r.step)), "make each band hold several values"
	case r.step > 0 && !isMultiple(width, r.step):
		return fmt.Sprintf("that is not a multiple of its step, %v", value.Num(r.step)), "choose a width that is"
	case len(finer) > 0 && (width <= finer[len(finer)-1] || !isMultiple(width, finer[len(finer)-1])):
		return "each width must be a larger multiple of the one before", "write them like bands: [25, 50, 100]"
	case r.count(width) < 2:
		return "its range does not hold two of them", "choose a narrower width"
	case r.count(width) > maxBands:
		return fmt.Sprintf("that makes more than %v bands", value.Count(maxBands)), "choose a wider width"
	case decimalSum(r.low, width) == r.low || decimalSum(r.end, -width) == r.end:
		return "their ends need more than 15 digits", "choose a wider width"
	}
	return "", ""
}

// roundWidths returns the widths of bands: auto. They are those of 1, 5, 10, 50 and so on that fit the
// range, and then doubles of the last for as long as two bands remain. For 300 to 850 that is 10, 50, 100, 200.
func (r numberRange) roundWidths() []float64 {
	var widths []float64
	try := func(width float64) {
		problem, _ := r.fault(width, widths)
		if problem == "" && r.count(width) <= maxAutoBands {
			widths = append(widths, width)
		}
	}
	span := r.end - r.low
	if !(span > 0) || math.IsInf(span, 0) {
		return nil
	}
	top := int(math.Floor(math.Log10(span)))
	for power := top - 3; power <= top; power++ {
		try(math.Pow10(power))
		try(value.Round(5 * math.Pow10(power)))
	}
	width := slices.Max(append([]float64{r.step}, widths...))
	for ; width > 0 && width < span; width *= 2 {
		try(value.Round(width))
	}
	return widths
}

// level returns the bands of a width, with labels such as [650, 700).
func (r numberRange) level(width float64) model.Level {
	level := model.Level{Name: value.Num(width).String()}
	count := r.count(width)
	for i := 0.0; i < count; i++ {
		high := r.end
		closing := ")"
		if i+1 < count {
			high = r.edge(i+1, width)
			level.Cuts = append(level.Cuts, high)
		} else if r.step == 0 {
			closing = "]"
		}
		label := fmt.Sprintf("[%v, %v%s", value.Num(r.edge(i, width)), value.Num(high), closing)
		level.Labels = append(level.Labels, value.Parse(label))
	}
	return level
}
