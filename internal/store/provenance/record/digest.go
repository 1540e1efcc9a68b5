package record

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
)

// Identify sets a workflow's ID from its ports, steps and links, in whatever
// order they were given. It puts the ports in order by name.
func (p *Process) Identify() {
	byName := func(a, b Param) int { return strings.Compare(a.Name, b.Name) }
	slices.SortFunc(p.In, byName)
	slices.SortFunc(p.Out, byName)
	slices.SortFunc(p.Calls, func(a, b *Call) int { return strings.Compare(a.Name, b.Name) })
	h := sha256.New()
	fmt.Fprintf(h, "%#v %#v", p.In, p.Out)
	for _, c := range p.Calls {
		slices.SortFunc(c.In, func(a, b Link) int { return strings.Compare(a.Port, b.Port) })
		fmt.Fprintf(h, "%q %q %v %v %#v", c.Name, c.Run.ID, c.Scatter, c.Wiring, c.In)
	}
	p.ID = fmt.Sprintf("%x", h.Sum(nil))
}
