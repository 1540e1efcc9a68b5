package drawing

import (
	"fmt"
	"strings"
	"unicode"
)

// labelLines is a node's label for formats that have no icons: its kind is
// spelt out where it matters.
func labelLines(n Node, escape func(string) string) []string {
	lines := []string{escape(printable(n.Name))}
	switch {
	case n.Note != "":
		lines = append(lines, escape(fmt.Sprintf("(%s, %s)", n.Kind, printable(n.Note))))
	case n.Kind.hasIcon():
		lines = append(lines, escape(fmt.Sprintf("(%s)", n.Kind)))
	}
	return lines
}

var dotStyles = map[Kind]string{
	PrivateStep: `style="filled,bold" fillcolor="#222f4d" color="#222f4d" fontcolor="#ffffff"`,
	PublicStep:  `style="filled" fillcolor="#e6eaf1" color="#78839a"`,
	HiddenItem:  `style="filled,rounded,dashed" fillcolor="#fff1d6" color="#b8620a" fontcolor="#6e3900"`,
	VisibleItem: `style="filled,rounded" fillcolor="#ffffff" color="#a3abb8"`,
}

// Graphviz reads backslash escapes and HTML entities even in a quoted label.
var escapeDOT = strings.NewReplacer(`\`, `\\`, `"`, `\"`, `&`, `&amp;`).Replace

// DOT returns the graph in Graphviz's language. Names appear only in labels.
func (g *Graph) DOT() string {
	var b strings.Builder
	b.WriteString("digraph workflow {\n")
	b.WriteString("  node [shape=box fontname=\"monospace\" fontsize=11 height=0.35]\n")
	b.WriteString("  edge [color=\"#8b94a3\" arrowsize=0.7]\n")
	for i, n := range g.Nodes {
		fmt.Fprintf(&b, "  n%d [label=\"%s\" %s]\n", i, strings.Join(labelLines(n, escapeDOT), `\n`), dotStyles[n.Kind])
	}
	for _, e := range g.Edges {
		style := ""
		if g.carriesHidden(e) {
			style = ` [style=dashed color="#b8620a"]`
		}
		fmt.Fprintf(&b, "  n%d -> n%d%s\n", e.From, e.To, style)
	}
	b.WriteString("}\n")
	return b.String()
}

var mermaidStyles = map[Kind]string{
	PrivateStep: "fill:#222f4d,stroke:#78839a,color:#ffffff",
	PublicStep:  "fill:#e6eaf1,stroke:#78839a,color:#1c2330",
	HiddenItem:  "fill:#fff1d6,stroke:#b8620a,stroke-dasharray:4 3,color:#6e3900",
	VisibleItem: "fill:#ffffff,stroke:#a3abb8,color:#1c2330",
}

// escapeMermaid writes every ASCII sign that could mean something as an entity
// code, since Mermaid reads HTML, Markdown, icons and directives in a label.
func escapeMermaid(s string) string {
	var b strings.Builder
	runes := []rune(s)
	isWord := func(i int) bool {
		return 0 <= i && i < len(runes) && (unicode.IsLetter(runes[i]) || unicode.IsDigit(runes[i]))
	}
	for i, r := range runes {
		switch {
		case r == '\ufb02' || r == '\u00b6': // Mermaid's own stand-ins for the ends of an entity
			fmt.Fprintf(&b, "#%d;", r)
		case isWord(i), r > unicode.MaxASCII, strings.ContainsRune(" ,()", r), r == '_' && isWord(i-1) && isWord(i+1):
			b.WriteRune(r)
		default:
			fmt.Fprintf(&b, "#%d;", r)
		}
	}
	return b.String()
}

// Mermaid returns the graph as a Mermaid flowchart. Names appear only in labels.
func (g *Graph) Mermaid() string {
	var b strings.Builder
	b.WriteString("flowchart TD\n")
	for i, n := range g.Nodes {
		shape := `(["%s"])`
		if n.Kind.IsStep() {
			shape = `["%s"]`
		}
		// No <br>: in a label with a tag, Mermaid decodes the entities before it looks for icons and formulas.
		label := strings.Join(labelLines(n, escapeMermaid), " ")
		fmt.Fprintf(&b, "  n%d%s:::%s\n", i, fmt.Sprintf(shape, label), mermaidClass(n.Kind))
	}
	for _, e := range g.Edges {
		arrow := "-->"
		if g.carriesHidden(e) {
			arrow = "-.->"
		}
		fmt.Fprintf(&b, "  n%d %s n%d\n", e.From, arrow, e.To)
	}
	for _, k := range Kinds {
		fmt.Fprintf(&b, "  classDef %s %s\n", mermaidClass(k), mermaidStyles[k])
	}
	return b.String()
}

// mermaidClass avoids the bare class "hidden", which many sites style as display: none.
func mermaidClass(k Kind) string { return strings.ReplaceAll(k.Caption(), " ", "_") }
