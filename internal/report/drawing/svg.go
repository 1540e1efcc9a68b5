package drawing

import (
	_ "embed"
	"fmt"
	"html"
	"strings"
	"unicode"

	"github.com/scrim/scrim/internal/report/layout"
)

// CSS styles an SVG element of the class "drawing", for light and dark.
//
//go:embed drawing.css
var CSS string

// arrowhead is the rest of a marker element, after its id.
const arrowhead = `markerUnits="userSpaceOnUse" markerWidth="7" markerHeight="6" refX="6.5" refY="3" orient="auto">` +
	`<path d="M0 0l7 3-7 3z"/></marker>`

// defs holds the arrowheads, and a 12 px icon for each kind that has one.
const defs = `<defs>` +
	`<marker id="arrow" ` + arrowhead +
	`<marker id="arrow-hidden" ` + arrowhead +
	`<path id="icon-private" d="M2 5.5h8V11H2zM3.7 5.5V3.4a2.3 2.3 0 0 1 4.6 0v2.1"/>` +
	`<path id="icon-hidden" d="M.7 6Q3 2.5 6 2.5T11.3 6Q9 9.5 6 9.5T.7 6zM1.5 11l9-10"/>` +
	"</defs>\n"

const (
	lineHeight = 15
	iconWidth  = 18 // with the space after it
	margin     = 24
	// Past this many edges, arrowheads and dashes blur together and make
	// panning slow, so edges are drawn as faint lines.
	maxArrows = 1500
)

// frame is the space that a drawing is expected to be seen in.
var frame = layout.Size{W: 860, H: 720}

// A Picture is a graph that has been laid out.
type Picture struct {
	graph  *Graph
	labels [][]string // by node
	placed *layout.Drawing
}

// Arrange lays the graph out. It fails only if the graph has a cycle.
func (g *Graph) Arrange() (*Picture, error) {
	p := &Picture{graph: g}
	nodes := make([]layout.Node, len(g.Nodes))
	for i, n := range g.Nodes {
		lines := wrap(printable(n.Name))
		p.labels = append(p.labels, lines)
		nodes[i] = layout.Node{Size: sizeOf(n, lines), Spread: n.Kind.IsStep()}
	}
	placed, err := layout.Arrange(nodes, g.Edges, frame)
	if err != nil {
		return nil, fmt.Errorf("cannot draw the workflow: %w", err)
	}
	p.placed = placed
	return p, nil
}

func (k Kind) hasIcon() bool { return k == PrivateStep || k == HiddenItem }

func sizeOf(n Node, lines []string) layout.Size {
	widest := 0
	for _, line := range lines {
		widest = max(widest, textWidth(cells(line)))
	}
	size := layout.Size{H: len(lines)*lineHeight + 11}
	if n.Note != "" {
		widest = max(widest, textWidth(cells(n.Note))*7/8)
		size.H += lineHeight - 1
	}
	size.W = widest + 24
	if n.Kind.IsStep() {
		size.W = size.W + 4
		size.H = size.H + 8
	}
	if n.Kind.hasIcon() {
		size.W += iconWidth
	}
	return size
}

// Element returns an svg element for a page that also holds CSS. The children
// of its groups "edges" and "nodes" are in the order of the graph's.
func (p *Picture) Element() string {
	var b strings.Builder
	fmt.Fprintf(&b, `<svg class="drawing" viewBox="%d %d %d %d" role="img" aria-label="%s">`,
		-margin, -margin, p.placed.W+2*margin, p.placed.H+2*margin, html.EscapeString(p.description()))
	b.WriteString(defs)
	p.writeGraph(&b)
	b.WriteString("</svg>")
	return b.String()
}

// SVG returns a file that stands alone. It has a legend, and a background of
// its own, so that it can be read on a page of any colour.
func (p *Picture) SVG() string {
	const legendWidth, legendHeight = 484, 44
	inner := max(p.placed.W, legendWidth)
	w := inner + 2*margin
	h := p.placed.H + legendHeight + 2*margin

	var b strings.Builder
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" class="drawing" `+
		`width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" role="img">`+"\n", w, h)
	fmt.Fprintf(&b, "<title>%s</title>\n", html.EscapeString(p.description()))
	fmt.Fprintf(&b, "<style>\n%s</style>\n%s", strings.ReplaceAll(CSS, "\r", ""), defs)
	fmt.Fprintf(&b, `<rect class="sheet" x=".5" y=".5" width="%d" height="%d" rx="10"/>`+"\n", w-1, h-1)
	fmt.Fprintf(&b, `<g transform="translate(%d %d)">`+"\n", (w-p.placed.W)/2, margin)
	p.writeGraph(&b)
	fmt.Fprintf(&b, "</g>\n"+`<g class="legend" transform="translate(%d %d)">`+"\n", (w-legendWidth)/2, h-margin-14)
	for i, k := range Kinds {
		x := i * 126
		radius := 9
		if k.IsStep() {
			radius = 3
		}
		fmt.Fprintf(&b, `<g class="%s"><rect x="%d" width="30" height="18" rx="%d"/>`, k, x, radius)
		if k.hasIcon() {
			fmt.Fprintf(&b, `<use href="#icon-%s" x="%d" y="3"/>`, k, x+9)
		}
		fmt.Fprintf(&b, `</g><text class="caption" x="%d" y="13">%s</text>`+"\n", x+37, k.Caption())
	}
	b.WriteString("</g>\n</svg>\n")
	return b.String()
}

func (p *Picture) description() string {
	count := map[Kind]int{}
	for _, n := range p.graph.Nodes {
		count[n.Kind]++
	}
	return fmt.Sprintf("Workflow %s. Private steps: %d of %d. Hidden items: %d of %d.", printable(p.graph.Title),
		count[PrivateStep], count[PrivateStep]+count[PublicStep],
		count[HiddenItem], count[HiddenItem]+count[VisibleItem])
}

func (p *Picture) writeGraph(b *strings.Builder) {
	style := "arrows"
	if len(p.graph.Edges) > maxArrows {
		style = "dense"
	}
	fmt.Fprintf(b, `<g class="edges %s">`+"\n", style)
	for i, e := range p.graph.Edges {
		class := ""
		if p.graph.carriesHidden(e) {
			class = ` class="hidden"`
		}
		fmt.Fprintf(b, `<path%s d="%s"/>`+"\n", class, p.placed.Path(i))
	}
	b.WriteString("</g>\n" + `<g class="nodes">` + "\n")
	for i, n := range p.graph.Nodes {
		writeNode(b, n, p.labels[i], p.placed.Boxes[i])
	}
	b.WriteString("</g>\n")
}

func writeNode(b *strings.Builder, n Node, lines []string, box layout.Box) {
	fmt.Fprintf(b, `<g class="%s">`, n.Kind)
	if len(lines) > 1 {
		fmt.Fprintf(b, "<title>%s</title>", html.EscapeString(printable(n.Name)))
	}
	radius := min(box.H/2, 20)
	x := box.X + box.W/2
	y := box.Y + 17
	if n.Kind.IsStep() {
		radius = 4
		y = y + 4
	}
	fmt.Fprintf(b, `<rect x="%d" y="%d" width="%d" height="%d" rx="%d"/>`, box.X, box.Y, box.W, box.H, radius)
	if n.Kind.hasIcon() {
		fmt.Fprintf(b, `<use href="#icon-%s" x="%d" y="%d"/>`, n.Kind, box.X+12, box.Y+box.H/2-6)
		x += iconWidth / 2
	}
	for _, line := range lines {
		// A fallback font may be wider than the cells allow, so hold it to them.
		fit := ""
		if strings.ContainsFunc(line, func(r rune) bool { return r > unicode.MaxLatin1 }) {
			fit = fmt.Sprintf(` textLength="%d" lengthAdjust="spacingAndGlyphs"`, textWidth(cells(line)))
		}
		fmt.Fprintf(b, `<text x="%d" y="%d"%s>%s</text>`, x, y, fit, html.EscapeString(line))
		y += lineHeight
	}
	if n.Note != "" {
		fmt.Fprintf(b, `<text class="note" x="%d" y="%d">%s</text>`, x, y-1, html.EscapeString(printable(n.Note)))
	}
	b.WriteString("</g>\n")
}
