package report

import (
	"html/template"

	"github.com/scrim/scrim/internal/report/drawing"
)

// An explorer is the drawing, with what its script needs to answer a selection.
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
	e.Data.Views = append(e.Data.Views, otherView{Title: title, Text: text, Hidden: append([]int{}, hidden...)})
	return len(e.Data.Views) - 1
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
	Node int
	Name string
	Kind drawing.Kind
}

// chips is the start of a list of hidden items, and how many more there are.
type chips struct {
	Shown []chip
	More  int
}

func (e *explorer) chip(node int) chip {
	return chip{Node: node, Name: e.graph.Nodes[node].Name, Kind: e.graph.Nodes[node].Kind}
}

// hiddenList is the items that the drawing hides: chips for the first, and the names of all.
type hiddenList struct {
	Chips chips
	Names []string
}

func (e *explorer) Hidden() hiddenList {
	var list hiddenList
	var items []int
	for node, n := range e.graph.Nodes {
		if n.Kind == drawing.HiddenItem {
			items = append(items, node)
			list.Names = append(list.Names, n.Name)
		}
	}
	list.Chips = e.hiddenChips(items, 24)
	return list
}

// hiddenChips shows items as hidden, whether or not the drawing has them so. It stops
// after about limit of them, or fewer if their names are long.
func (e *explorer) hiddenChips(items []int, limit int) chips {
	const usualName = 16
	var c chips
	room := limit * usualName
	for i, item := range items {
		left := len(items) - i
		if room <= 0 && left > 1 {
			c.More = left
			break
		}
		name := e.graph.Nodes[item].Name
		c.Shown = append(c.Shown, chip{Node: item, Name: name, Kind: drawing.HiddenItem})
		room = room - max(len(name), usualName)
	}
	return c
}
