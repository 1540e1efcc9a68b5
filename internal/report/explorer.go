package report

import (
	"html/template"

	"github.com/scrim/scrim/internal/report/drawing"
)

// An explorer is the drawing, with what its script needs to answer a selection. Its methods take
// items, and steps by their drawing.StepIndex. Its data has the numbers of nodes.
type explorer struct {
	graph *drawing.Graph
	SVG   template.HTML
	Hint  string // what the panel says while nothing is selected
	Data  pageData
}

// pageData, detail and otherView are described to the script in assets/panel.js.
type pageData struct {
	Names   []string       `json:"names"`
	Edges   [][2]int       `json:"edges"`
	Details map[int]detail `json:"details"`
	Views   []otherView    `json:"views"`
	Focus   *drawing.Focus `json:"focus"`
}

type detail struct {
	Text  []string `json:"text"`
	Path  []int    `json:"path,omitempty"`
	Cover []int    `json:"cover,omitempty"`
	View  *int     `json:"view,omitempty"`
}

type otherView struct {
	Title  string `json:"title"`
	Text   string `json:"text"`
	Hidden []int  `json:"hidden"`
}

func newExplorer(g *drawing.Graph) *explorer {
	e := &explorer{
		graph: g,
		Hint:  "Select a step or an item to see what it is connected to.",
		Data:  pageData{Edges: [][2]int{}, Details: map[int]detail{}, Views: []otherView{}},
	}
	for _, n := range g.Nodes {
		e.Data.Names = append(e.Data.Names, n.Name)
	}
	for _, edge := range g.Edges {
		e.Data.Edges = append(e.Data.Edges, [2]int{edge.From, edge.To})
	}
	return e
}

// addView returns the number by which a button asks the drawing to show another view.
func (e *explorer) addView(title, text string, hidden []int) int {
	e.Data.Views = append(e.Data.Views, otherView{Title: title, Text: text, Hidden: e.graph.NodesOf(hidden)})
	return len(e.Data.Views) - 1
}

// describe sets what the panel says when an item or a step is selected.
func (e *explorer) describe(index int, d detail) {
	d.Path = e.graph.NodesOf(d.Path)
	d.Cover = e.graph.NodesOf(d.Cover)
	e.Data.Details[e.graph.Node(index)] = d
}

// draw lays the graph out, once the details are all there.
func (e *explorer) draw() error {
	picture, err := e.graph.Arrange()
	if err != nil {
		return err
	}
	var onPaths []int
	for _, d := range e.Data.Details {
		onPaths = append(onPaths, d.Path...)
	}
	e.SVG = template.HTML(picture.Element()) // the drawing escapes every name
	e.Data.Focus = picture.Focus(onPaths)
	return nil
}

// A chip is a step or an item named in the text. Pressing it selects it in the drawing.
type chip struct {
	Node   int
	Name   string
	Kind   drawing.Kind
	Banded bool
}

// chips is the start of a list of hidden items, and how many more there are.
type chips struct {
	Shown []chip
	More  int
}

func (e *explorer) chip(index int) chip { return e.nodeChip(e.graph.Node(index)) }

func (e *explorer) nodeChip(node int) chip {
	n := e.graph.Nodes[node]
	return chip{Node: node, Name: n.Name, Kind: n.Kind, Banded: n.Banded}
}

// hiddenList is the items that the drawing hides: chips for the first, and the names of all.
type hiddenList struct {
	Chips chips
	Names []string
}

func (e *explorer) Hidden() hiddenList {
	var list hiddenList
	var all []chip
	for node, n := range e.graph.Nodes {
		if n.Kind == drawing.HiddenItem {
			all = append(all, e.nodeChip(node))
			list.Names = append(list.Names, n.Name)
		}
	}
	list.Chips = firstChips(all, 24)
	return list
}

// hiddenChips shows items as hidden, whether or not the drawing has them so.
func (e *explorer) hiddenChips(items []int, limit int) chips {
	forms := map[int]int{} // by node: how many of the item and its levels are among the items
	for _, item := range items {
		forms[e.graph.Node(item)]++
	}
	var all []chip
	for _, node := range e.graph.NodesOf(items) {
		n := e.graph.Nodes[node]
		all = append(all, chip{Node: node, Name: n.Name, Kind: drawing.HiddenItem, Banded: forms[node] <= n.Levels})
	}
	return firstChips(all, limit)
}

// firstChips keeps about limit chips, or fewer if their names are long.
func firstChips(all []chip, limit int) chips {
	const usualName = 16
	room := limit * usualName
	for i, c := range all {
		if room <= 0 && len(all)-i > 1 {
			return chips{Shown: all[:i], More: len(all) - i}
		}
		room -= max(len(c.Name), usualName)
	}
	return chips{Shown: all}
}
