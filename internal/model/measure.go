package model

import "slices"

// Ports returns which outputs of its step a demand measures, as positions among them.
func (w *Workflow) Ports(d Demand) []int {
	var ports []int
	for port, out := range w.Steps[d.Step].Outputs {
		if d.Item == Joint || d.Item == out {
			ports = append(ports, port)
		}
	}
	return ports
}

// SameMeasure reports whether every view leaves two demands the same amount, however much each asks for.
// That is so if they measure the same outputs of one function in the same way. A step's Γ is told apart
// from that of its only output, because the standalone rule proves only the first.
func (w *Workflow) SameMeasure(a, b Demand) bool {
	first := &w.Steps[a.Step]
	second := &w.Steps[b.Step]
	if first.Places[0] != second.Places[0] || a.OnSpread() != b.OnSpread() || a.Spread.Relative != b.Spread.Relative {
		return false
	}
	if (a.Item == Joint) != (b.Item == Joint) {
		return false
	}
	return slices.EqualFunc(w.Ports(a), w.Ports(b), func(p, q int) bool {
		return p == q && w.Items[first.Outputs[p]].PublicNull == w.Items[second.Outputs[q]].PublicNull
	})
}
