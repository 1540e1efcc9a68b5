package drawing

import (
	"encoding/xml"
	"html"
	"maps"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/report/layout"
	"github.com/scrim/scrim/internal/report/layout/layouttest"
	"github.com/scrim/scrim/internal/spec"
	"github.com/scrim/scrim/internal/testkit"
)

// svgFile is what the tests read back from an SVG file.
type svgFile struct {
	Parts []struct {
		Class string `xml:"class,attr"`
		Paths []struct {
			D string `xml:"d,attr"`
		} `xml:"path"`
		Nodes []struct {
			Rect struct {
				X int `xml:"x,attr"`
				Y int `xml:"y,attr"`
				W int `xml:"width,attr"`
				H int `xml:"height,attr"`
			} `xml:"rect"`
			Lines []string `xml:"text"`
		} `xml:"g"`
	} `xml:"g>g"`
}

func readSVG(t *testing.T, g *Graph) svgFile {
	t.Helper()
	p, err := g.Arrange()
	if err != nil {
		t.Fatal(err)
	}
	var f svgFile
	if err := xml.Unmarshal([]byte(p.SVG()), &f); err != nil {
		t.Fatal(err)
	}
	if len(f.Parts[0].Paths) != len(g.Edges) || len(f.Parts[1].Nodes) != len(g.Nodes) {
		t.Fatalf("drew %d edges and %d nodes, want %d and %d",
			len(f.Parts[0].Paths), len(f.Parts[1].Nodes), len(g.Edges), len(g.Nodes))
	}
	return f
}

func TestRealWorkflowsHaveNoOverlapAndNoEdgeThroughABox(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "workflows"), "*", "workflow.yaml"))
	if len(files) == 0 {
		t.Fatal("no workflows")
	}
	for _, file := range files {
		t.Run(filepath.Base(filepath.Dir(file)), func(t *testing.T) {
			w, err := spec.Load(file, spec.Options{})
			if err != nil {
				t.Fatal(err)
			}
			hidden := w.Set()
			for _, s := range w.Privates() {
				hidden.Add(w.Steps[s].Outputs...)
			}
			f := readSVG(t, Of(w, hidden))
			var boxes []layouttest.Box
			for _, n := range f.Parts[1].Nodes {
				boxes = append(boxes, layouttest.Box(n.Rect))
			}
			var paths []string
			for _, p := range f.Parts[0].Paths {
				paths = append(paths, p.D)
			}
			if err := layouttest.Check(boxes, paths); err != nil {
				t.Error(err)
			}
			checkFocus(t, Of(w, hidden), boxes)
		})
	}
}

// checkFocus checks the focused arrangement, if there is one, of a graph that was drawn with the given boxes.
func checkFocus(t *testing.T, g *Graph, boxes []layouttest.Box) {
	p, _ := g.Arrange()
	focus := p.Focus(nil)
	if focus == nil {
		return
	}
	var moved []layouttest.Box
	for v, box := range boxes {
		move, kept := focus.Moves[v]
		kind := g.Nodes[v].Kind
		if kept {
			moved = append(moved, layouttest.Box{X: box.X + move[0], Y: box.Y + move[1], W: box.W, H: box.H})
		} else if kind == PrivateStep || kind == HiddenItem {
			t.Errorf("the focus leaves out %s %s", kind.Caption(), g.Nodes[v].Name)
		}
	}
	if err := layouttest.Check(moved, slices.Collect(maps.Values(focus.Paths))); err != nil {
		t.Errorf("in the focus: %v", err)
	}
}

var awkwardNames = []string{
	`</script><b>x</b>`, `"] n0 --> n1 ["`, `a\nb\`, `'it' & "that"`, `&lt;#35;`, "`**md**`", `_x_ $$y$$`,
	`%%{init: {}}%%`, `fa:fa-car`, `]]>--><!--`, `end`, `名前 é`,
}

// awkwardGraph is a chain with each awkward name in turn on each kind of node.
func awkwardGraph() *Graph {
	g := &Graph{Title: awkwardNames[0]}
	for _, name := range awkwardNames {
		for _, kind := range []Kind{VisibleItem, PrivateStep, HiddenItem, PublicStep} {
			n := len(g.Nodes)
			if n > 0 {
				g.Edges = append(g.Edges, layout.Edge{From: n - 1, To: n})
			}
			g.Nodes = append(g.Nodes, Node{Name: name, Kind: kind})
		}
	}
	return g
}

func TestNamesStayTextInSVG(t *testing.T) {
	g := awkwardGraph()
	for i, n := range readSVG(t, g).Parts[1].Nodes {
		got := strings.Join(n.Lines, "")
		if got != g.Nodes[i].Name {
			t.Errorf("node %d reads %q, want %q", i, got, g.Nodes[i].Name)
		}
	}
}

// checkLabels holds a text format to one line for each node and edge, and the
// first line of each label to its node's name.
func checkLabels(t *testing.T, g *Graph, text string, otherLines int, node *regexp.Regexp, decode func(string) string) {
	t.Helper()
	got := strings.Count(text, "\n")
	want := len(g.Nodes) + len(g.Edges) + otherLines
	if got != want {
		t.Errorf("%d lines, want %d", got, want)
	}
	labels := node.FindAllStringSubmatch(text, -1)
	if len(labels) != len(g.Nodes) {
		t.Fatalf("%d well-formed nodes, want %d:\n%s", len(labels), len(g.Nodes), text)
	}
	for i, m := range labels {
		got, _, _ := strings.Cut(decode(m[1]), "\n")
		if got != g.Nodes[i].Name {
			t.Errorf("node %d reads %q, want %q", i, got, g.Nodes[i].Name)
		}
	}
}

func TestNamesStayTextInDOT(t *testing.T) {
	g := awkwardGraph()
	node := regexp.MustCompile(`(?m)^  n\d+ \[label=("(?:[^"\\]|\\[\\"n])*") style=[a-z0-9#=", ]+\]$`)
	checkLabels(t, g, g.DOT(), 4, node, func(quoted string) string {
		label, _ := strconv.Unquote(quoted)
		return html.UnescapeString(label)
	})
}

func TestGraphvizDrawsNamesAsText(t *testing.T) {
	g := awkwardGraph()
	dot := exec.CommandContext(t.Context(), testkit.Program(t, "dot"), "-Tsvg")
	dot.Stdin = strings.NewReader(g.DOT())
	svg, err := dot.Output()
	if err != nil {
		t.Fatal(err)
	}
	var drawn struct {
		Parts []struct {
			ID    string   `xml:"title"`
			Lines []string `xml:"text"`
		} `xml:"g>g"`
	}
	if err := xml.Unmarshal(svg, &drawn); err != nil {
		t.Fatal(err)
	}
	labels := map[string]string{}
	for _, part := range drawn.Parts {
		if len(part.Lines) > 0 {
			labels[part.ID] = part.Lines[0]
		}
	}
	for i, n := range g.Nodes {
		got := labels["n"+strconv.Itoa(i)]
		if got != n.Name {
			t.Errorf("node %d reads %q, want %q", i, got, n.Name)
		}
	}
}

func TestNamesStayTextInMermaid(t *testing.T) {
	g := awkwardGraph()
	node := regexp.MustCompile(`(?m)^  n\d+\(?\["((?:[\pL\d ,()]|#\d+;)*)"\]\)?:::\w+$`)
	checkLabels(t, g, g.Mermaid(), 5, node, func(label string) string {
		return html.UnescapeString(strings.NewReplacer("#", "&#", " (hidden)", "", " (private)", "").Replace(label))
	})
}

func TestControlCharactersAreSpeltOut(t *testing.T) {
	g := &Graph{Nodes: []Node{{Name: "a\x00\n\u202eb\xff", Kind: VisibleItem}}}
	const want = `a\x00\n\u202eb` + "\ufffd"
	got := readSVG(t, g).Parts[1].Nodes[0].Lines[0]
	if got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWrap(t *testing.T) {
	fullLine := strings.Repeat("x", 24) + "|"
	for name, want := range map[string]string{
		"score":                                 "score",
		"contribution_au_developpement_durable": "contribution_au_|developpement_durable",
		strings.Repeat("名", 13):                 strings.Repeat("名", 12) + "|名",
		strings.Repeat("x", 100) + "_7":         fullLine + fullLine + "…" + strings.Repeat("x", 21) + "_7",
	} {
		got := strings.Join(wrap(name), "|")
		if got != want {
			t.Errorf("wrap(%q) = %q, want %q", name, got, want)
		}
	}
}
