package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/audit/rehearse"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan/explain"
)

// An outputRow says what is proved of one private output or secret input.
type outputRow struct {
	Item      chip
	Source    string
	Published string
	Shown     bool
	Spread    string // in the item's own units; empty for a category
	Demands   []string
}

// maxOutputRows keeps the page of a very large workflow small.
const maxOutputRows = 200

// addOutputs fills in the table of private outputs and secret inputs. Those with a demand of their
// own come first, and then those that are published in full.
func (p *ownerPage) addOutputs(v *model.View) {
	reasons := explain.New(p.w, v)
	demands := map[int][]string{}
	for i, cover := range v.Covers {
		d := p.w.Demands[i]
		if d.Item == model.Joint {
			continue
		}
		text := fmt.Sprintf("%s asked, %s proved", capital(demanded(d)), d.Format(cover.Amount(d)))
		demands[d.Item] = append(demands[d.Item], text)
		node := p.Explorer.graph.Node(d.Item)
		about := p.Explorer.Data.Details[node]
		about.Text = append(about.Text, fmt.Sprintf("%s, by the %s rule.", text, cover.Rule))
		about.Cover = p.Explorer.graph.NodesOf(reasons.Cover(cover))
		p.Explorer.Data.Details[node] = about
	}
	rank := func(item int) int {
		switch {
		case demands[item] != nil:
			return 0
		case !v.Hidden[item]:
			return 1
		}
		return 2
	}
	items := rehearse.Targets(p.w)
	slices.SortStableFunc(items, func(a, b int) int { return rank(a) - rank(b) })
	p.MoreOutputs = max(len(items)-maxOutputRows, 0)
	for _, item := range items[:len(items)-p.MoreOutputs] {
		row := outputRow{
			Item:      p.Explorer.chip(item),
			Source:    sourceOf(p.w, item),
			Published: publishedAs(p.w, item, v.Hidden),
			Shown:     !v.Hidden[item],
			Demands:   demands[item],
		}
		spread := p.summary.Items[p.w.Items[item].Name].Spread
		if spread != nil {
			row.Spread = value.Num(spread.Width).String()
		}
		p.Outputs = append(p.Outputs, row)
	}
}

// demanded says what a demand on one item asks for: "a spread of 100", or "Γ 20".
func demanded(d model.Demand) string {
	if d.OnSpread() {
		return "a spread of " + d.Spread.String()
	}
	return "Γ\u00a0" + d.Gamma.String()
}

// guaranteeOf says what the demands on an item promise to its readers. It is empty if there are none.
func guaranteeOf(w *model.Workflow, item int) string {
	var promises []string
	for _, d := range w.ItemDemands() {
		switch {
		case d.Item != item || d.Trivial():
		case d.OnSpread():
			promises = append(promises, fmt.Sprintf("Its possible values span at least %v.", d.Spread))
		default:
			promises = append(promises, fmt.Sprintf("At least %v values remain possible.", d.Gamma))
		}
	}
	if promises != nil && w.Items[item].PublicNull {
		promises = append(promises, "Whether it is empty is no secret.")
	}
	return strings.Join(promises, " ")
}

func sourceOf(w *model.Workflow, item int) string {
	step := &w.Steps[w.Items[item].Producer]
	if step.Secret {
		return "a secret input"
	}
	return "from " + step.Name
}

func publishedAs(w *model.Workflow, item int, hidden model.Set) string {
	form, ok := w.PublishedAs(item, hidden)
	switch {
	case !ok:
		return "Not at all"
	case form == item:
		return "In full"
	}
	return "In " + plural(len(w.Items[form].Band.Labels), "band")
}
