package worlds

import (
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// Amount returns the count or the spread that a view really leaves a demand: the least over the inputs
// that its step's function had, at any of its places. It is +Inf if the demand is waived for all of them.
func (s *Search) Amount(d model.Demand) float64 { return s.least(d, math.Inf(1), false) }

// Meets reports whether the view meets a demand.
func (s *Search) Meets(d model.Demand) bool { return s.least(d, d.Required(), false) >= d.Required() }

// Safe reports whether the view meets every demand.
func (s *Search) Safe() bool {
	return !slices.ContainsFunc(s.w.Demands, func(d model.Demand) bool { return !s.Meets(d) })
}

// Gamma returns a private step's Γ: the fewest candidates for its outputs taken together.
func (s *Search) Gamma(step int) value.Count {
	return value.Count(s.least(joint(step, 1), float64(value.Many), false))
}

// Lenient returns Γ by the paper's Definition 5, under which every output is a
// candidate once some world does not run the input at all.
func (s *Search) Lenient(step int) value.Count {
	return value.Count(s.least(joint(step, 1), float64(value.Many), true))
}

// Keeps reports whether a private step's Γ is at least gamma.
func (s *Search) Keeps(step int, gamma value.Count) bool { return s.Meets(joint(step, gamma)) }

func joint(step int, gamma value.Count) model.Demand {
	return model.Demand{Step: step, Item: model.Joint, Gamma: gamma}
}

// least returns a demand's amount, or limit if that is lower.
func (s *Search) least(d model.Demand, limit float64, lenient bool) float64 {
	done := map[int]bool{}
	for _, f := range s.actual {
		for _, c := range f {
			if c.step != s.w.Steps[d.Step].Places[0] || done[c.input] {
				continue
			}
			done[c.input] = true
			m := &measure{w: s.w, demand: d, truth: s.outputs[c.output]}
			switch {
			case m.waived():
				continue
			case lenient && s.avoidable(c.input):
				m.addAll(nil)
			default:
				s.addCandidates(m, c.input, limit)
			}
			limit = min(limit, m.amount())
		}
	}
	return limit
}

// addCandidates measures the outputs for which some world makes the call, until they reach limit.
func (s *Search) addCandidates(m *measure, input int, limit float64) {
	for r, row := range s.rows {
		for _, f := range row {
			i := slices.IndexFunc(f, func(c call) bool { return c.input == input })
			if i < 0 || !m.isNew(s.outputs[f[i].output]) {
				continue
			}
			rows := slices.Clone(s.rows)
			rows[r] = []filling{f}
			if count(rows, 1) > 0 {
				m.add(s.outputs[f[i].output])
			}
			if m.amount() >= limit {
				return
			}
		}
	}
}

// avoidable reports whether some world never makes a call with this input.
func (s *Search) avoidable(input int) bool {
	return count(narrow(s.rows, func(f filling) bool {
		return !slices.ContainsFunc(f, func(c call) bool { return c.input == input })
	}), 1) > 0
}

// measure collects the candidates of one input, as a demand sees them.
type measure struct {
	w      *model.Workflow
	demand model.Demand
	truth  []value.Value   // the step's real outputs
	found  [][]value.Value // the measured outputs of each candidate
}

// ports returns which of the step's outputs the demand measures.
func (m *measure) ports() (ports []int) {
	for port, out := range m.w.Steps[m.demand.Step].Outputs {
		if m.demand.Item == model.Joint || m.demand.Item == out {
			ports = append(ports, port)
		}
	}
	return ports
}

func (m *measure) output(port int) *model.Item {
	return &m.w.Items[m.w.Steps[m.demand.Step].Outputs[port]]
}

// waived reports whether all that the demand measures is empty, and known to be.
func (m *measure) waived() bool {
	return !slices.ContainsFunc(m.ports(), func(port int) bool {
		return !m.output(port).PublicNull || m.truth[port].Kind() != value.Null
	})
}

func (m *measure) measured(outputs []value.Value) (values []value.Value) {
	for _, port := range m.ports() {
		values = append(values, outputs[port])
	}
	return values
}

// isNew reports whether outputs would be a further candidate. They must be empty where the truth is known to be.
func (m *measure) isNew(outputs []value.Value) bool {
	for _, port := range m.ports() {
		if m.output(port).PublicNull && (outputs[port].Kind() == value.Null) != (m.truth[port].Kind() == value.Null) {
			return false
		}
	}
	values := m.measured(outputs)
	return !slices.ContainsFunc(m.found, func(old []value.Value) bool { return slices.Equal(old, values) })
}

func (m *measure) add(outputs []value.Value) { m.found = append(m.found, m.measured(outputs)) }

// addAll adds every way to complete some first outputs.
func (m *measure) addAll(first []value.Value) {
	if len(first) == len(m.truth) {
		if m.isNew(first) {
			m.add(first)
		}
		return
	}
	domain := m.output(len(first)).Domain
	for i := range int64(domain.Size()) {
		m.addAll(append(slices.Clip(first), domain.At(i)))
	}
}

func (m *measure) amount() float64 {
	if !m.demand.OnSpread() {
		return float64(len(m.found))
	}
	low := math.Inf(1)
	high := math.Inf(-1)
	for _, values := range m.found {
		if values[0].Kind() == value.Number {
			low = min(low, values[0].Float())
			high = max(high, values[0].Float())
		}
	}
	return m.demand.Spread.Of(low, high)
}
