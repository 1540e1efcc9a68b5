package solve

import (
	"fmt"
	"math"
	"strings"
)

// integerProgram writes p in LP format. Each demand must be a product of powers
// of 2, or a choice among leaves that each suffice.
func integerProgram(p *Problem) string {
	var b strings.Builder
	b.WriteString("Minimize\n")
	for v, c := range p.Cost {
		fmt.Fprintf(&b, " + %d x%d\n", c, v)
	}
	b.WriteString("Subject To\n")
	for _, a := range p.Implies {
		fmt.Fprintf(&b, " x%d - x%d >= 0\n", a.To, a.From)
	}
	for _, d := range p.Demands {
		for _, leaf := range d.Term.Terms {
			fmt.Fprintf(&b, " + %g x%d", math.Log2(float64(min(leaf.Gain, d.AtLeast))), leaf.Var)
		}
		fmt.Fprintf(&b, " >= %g\n", math.Log2(float64(d.AtLeast)))
	}
	b.WriteString("Binary\n")
	for v := range p.Cost {
		fmt.Fprintf(&b, " x%d\n", v)
	}
	b.WriteString("End\n")
	return b.String()
}
