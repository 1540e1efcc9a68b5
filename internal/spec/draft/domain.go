package draft

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

const (
	mostPlaces  = 6       // a number with more decimal places is taken to be continuous
	mostListed  = 64      // values in a list
	mostCounted = 1 << 20 // distinct values that a profile remembers
	mostWidened = 1e300   // a range around a larger number could overflow
)

// Profile is what the cells of a column say about its domain.
type Profile struct {
	Column table.Column

	cells, numbers int
	empty          bool
	low, high      float64
	places         int
	divisor        int64 // of all the numbers, in units of their last decimal place
	distinct       map[value.Value]bool
}

// Add notes one cell.
func (p *Profile) Add(v value.Value) {
	if v.Kind() == value.Null {
		p.empty = true
		return
	}
	p.cells++
	if p.distinct == nil {
		p.distinct = map[value.Value]bool{}
	}
	if len(p.distinct) < mostCounted && !p.distinct[v] {
		p.distinct[v.Clone()] = true
		if v.Kind() == value.Number {
			p.addNumber(v.Float())
		}
	} else if v.Kind() == value.Number && len(p.distinct) == mostCounted {
		p.addNumber(v.Float())
	}
}

func (p *Profile) addNumber(f float64) {
	if p.numbers == 0 {
		p.low = f
		p.high = f
	}
	p.numbers++
	p.low = min(p.low, f)
	p.high = max(p.high, f)
	for ; p.places < Places(f); p.places++ {
		p.divisor *= 10
	}
	units := math.Round(math.Abs(f) * math.Pow10(p.places))
	if max(-p.low, p.high)*math.Pow10(p.places) >= 1e15 {
		p.divisor = 1
		return
	}
	for n := int64(units); n != 0; {
		p.divisor, n = n, p.divisor%n
	}
}

// sparse reports whether a range has far more values than the column, although its values recur.
// A recipient may then know which of them are real.
func (p *Profile) sparse(it *Item) bool {
	if it.Low == "" || p.cells < 2*p.numbers {
		return false
	}
	return int64(p.numbers) < it.Gamma || p.cells >= 5*p.numbers && 3*float64(p.numbers)*p.step() < p.high-p.low
}

// Places returns how many decimal places a number has, or more than 6 if it has too many to count.
func Places(f float64) int {
	places := 0
	for places <= mostPlaces {
		scale := math.Pow10(places)
		if math.Round(f*scale)/scale == f {
			break
		}
		places++
	}
	return places
}

// Protect gives an item a domain that fits the column, and demands on it: up to gamma
// possible values, and for a number a spread. It returns what it assumed, in words.
func (p *Profile) Protect(it *Item, gamma int64) string {
	size, assumed := p.domain(it)
	// A Γ of 1 would ask for nothing, and the item would be published.
	it.Gamma = max(2, int64(min(float64(gamma), size)))
	return assumed
}

// domain sets the item's domain, and returns its size and what was assumed.
func (p *Profile) domain(it *Item) (size float64, assumed string) {
	var texts []value.Value
	missing := p.empty
	for v := range p.distinct {
		if v.Kind() == value.Text && p.numbers > 0 && value.Missing(v.String()) {
			missing = true
		} else if v.Kind() != value.Number {
			texts = append(texts, v)
		}
	}
	notBool := func(v value.Value) bool { return v.Kind() != value.Bool }
	switch {
	case p.Column.Declared.Values != nil:
		it.Note = "the values of its type"
		return p.list(it, p.Column.Declared.Values, p.empty), ""
	case p.numbers == 0 && (texts != nil || p.Column.Type == table.Bool) && !slices.ContainsFunc(texts, notBool):
		return p.list(it, []string{"false", "true"}, p.empty), ""
	case texts == nil && p.numbers == 2 && p.low == 0 && p.high == 1:
		it.Note = "assumed: a flag"
		return p.list(it, []string{"0", "1"}, missing), "is a flag, 0 or 1"
	case texts == nil && p.numbers > 0 && max(-p.low, p.high) < mostWidened:
		return p.grid(it, missing)
	}
	return p.categories(it, texts)
}

func (p *Profile) list(it *Item, values []string, nullable bool) float64 {
	it.Values = slices.Clone(values)
	if nullable {
		it.Values = append(it.Values, "")
	}
	return float64(len(it.Values))
}

// categories lists the values if they are labels that recur. Otherwise they may be secrets
// themselves, such as dates or names, and only their number is given.
func (p *Profile) categories(it *Item, texts []value.Value) (size float64, assumed string) {
	slices.SortFunc(texts, value.Compare)
	folded := map[value.Value]bool{}
	var labels []string
	for _, v := range texts {
		if !folded[v.Fold()] {
			labels = append(labels, v.String())
		}
		folded[v.Fold()] = true
	}
	startsWithDigit := func(label string) bool { return strings.IndexAny(label, "0123456789") == 0 }
	isLabels := p.numbers == 0 && !slices.ContainsFunc(labels, startsWithDigit)
	if isLabels && len(labels) > 0 && len(labels) <= mostListed && 2*len(labels) <= p.cells {
		it.Note = "assumed: the values that the runs have"
		return p.list(it, labels, p.empty), fmt.Sprintf("has only the %d values that the runs have", len(labels))
	}
	n := len(labels) + p.numbers
	if p.empty || n == 0 {
		n++
	}
	it.Size = fmt.Sprint(n)
	it.Note = "assumed: as many values as the runs have"
	return float64(n), fmt.Sprintf("has as many values as the runs show, which is %d", n)
}

// grid gives a range whose ends are round numbers beyond the values, so that neither is one
// of them. It is widened no more than that takes, as a wider domain overstates Γ.
func (p *Profile) grid(it *Item, nullable bool) (size float64, assumed string) {
	step := p.step()
	span := p.high - p.low
	if span <= math.Abs(p.high)*1e-9 {
		span = max(math.Abs(p.high), step, 1e-9)
	}
	unit := max(roundBelow(span/4), step)
	if step > 0 && Places(value.Round(unit/step)) > 0 {
		unit = value.Round(math.Ceil(unit/step) * step)
	}
	low := value.Round((math.Ceil(value.Round(p.low/unit)) - 1) * unit)
	high := value.Round((math.Floor(value.Round(p.high/unit)) + 1) * unit)
	if p.low >= 0 {
		low = max(low, 0)
	} else if p.high <= 0 {
		high = min(high, 0)
	}
	it.Low = value.Num(low).String()
	it.High = value.Num(high).String()
	it.Spread = value.Num(max(roundBelow((high-low)/8), step)).String()
	size = math.Inf(1)
	switch {
	case step == 0 || max(-low, high)/min(step, 1) >= 1e14:
		it.Step = "any"
	case step != 1:
		it.Step = value.Num(step).String()
		fallthrough
	default:
		size = math.Round((high-low)/step) + 1
	}
	if nullable {
		it.Nullable = "true"
	}
	it.Note = "assumed: the runs' values, widened to round numbers"
	return size, fmt.Sprintf("is from %s to %s (its values, widened), and must stay uncertain by %s",
		it.Low, it.High, it.Spread)
}

// step returns the distance between neighbouring values, or 0 for a continuous column.
func (p *Profile) step() float64 {
	const enoughForDivisor = 5 // distinct values
	places := p.places
	if p.Column.Declared.Precision > 0 {
		places = max(places, p.Column.Declared.Scale)
	}
	switch {
	case places > mostPlaces:
		return 0
	case places == p.places && p.numbers >= enoughForDivisor && p.divisor > 1:
		return value.Round(float64(p.divisor) / math.Pow10(places))
	}
	return math.Pow10(-places)
}

// roundBelow returns the highest of 1, 2, 5, 10, 20, 50 and so on that is not above f.
func roundBelow(f float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(f))))
	for _, digit := range []float64{10, 5, 2} {
		if value.Round(digit*power) <= value.Round(f) {
			return value.Round(digit * power)
		}
	}
	return power
}
