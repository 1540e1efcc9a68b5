package report

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/explain"
	"github.com/scrim/scrim/internal/report/drawing"
)

// addReasons fills in the table of private steps, and what selecting a step or an item shows.
func (p *ownerPage) addReasons(v *model.View) {
	reasons := explain.New(p.w, v)
	e := p.Explorer
	p.Rules = map[model.Rule]string{}
	for _, c := range v.StepCovers(p.w) {
		index := drawing.StepIndex(p.w, c.Step)
		if c.Rule == model.NoRule && p.w.Protected(c.Step) {
			e.describe(index, detail{Text: []string{"It is protected by the demands on its outputs."}})
			continue
		}
		items := reasons.Cover(c)
		asked := p.w.Gamma(c.Step)
		p.Steps = append(p.Steps, provedStep{
			Step:   e.chip(index),
			Asked:  asked,
			Proved: c.AtLeast,
			Rule:   c.Rule,
			Cover:  e.hiddenChips(items, 5),
		})
		p.Rules[c.Rule] = explain.Rule(c.Rule)
		text := []string{sentence(explain.Rule(c.Rule))}
		if c.Rule != model.NoRule {
			text = []string{
				fmt.Sprintf("It asks for Γ %v, and %v is proved.", asked, c.AtLeast),
				fmt.Sprintf("It is protected by the %s rule: %s.", c.Rule, explain.Rule(c.Rule)),
			}
		}
		e.describe(index, detail{Text: text, Cover: items})
	}
	for _, it := range p.w.WithoutLevels(v.Hidden.List()) {
		reason := reasons.Of(it)
		d := detail{
			Text: []string{fmt.Sprintf("Hidden: %s.", reason.Text),
				fmt.Sprintf("Hiding it costs %v.", p.w.PriceIn(it, v.Hidden))},
			Path: leakPath(p.w, v.Hidden, reason),
		}
		other, tried := p.ifShown[it]
		if tried {
			p.addIfShown(&d, it, other)
		}
		e.describe(it, d)
	}
	for _, it := range p.w.WithoutLevels(p.w.Marked(model.Always).List()) {
		e.describe(it, detail{Text: []string{fmt.Sprintf("Visible: %s.", reasons.Of(it).Text)}})
	}
}

func (p *ownerPage) addIfShown(d *detail, item int, other Outcome) {
	if other.View == nil {
		d.Text = append(d.Text, fmt.Sprintf("With it shown, %s.", diag.Flatten(other.Refusal)[0].Message))
		return
	}
	best := "the cheapest view"
	if !other.View.Optimal {
		best = "the best view found"
	}
	d.Text = append(d.Text,
		fmt.Sprintf("With it shown, %s costs %v, where this one costs %v.", best, other.View.Cost, p.chosen.View.Cost))
	view := p.Explorer.addView("With "+p.w.Items[item].Name+" shown", safeAt(other.View.Scope, other.View.Cost),
		other.View.Hidden.List())
	d.View = &view
}

// leakPath returns the items and steps that lead from a private step to an item hidden for it.
// Here and below, a node is an item or a drawing.StepIndex.
func leakPath(w *model.Workflow, hidden model.Set, reason explain.Reason) []int {
	if len(reason.Path) == 0 {
		return nil
	}
	if w.Items[reason.Path[0]].Producer != reason.Step {
		return shortestHiddenPath(w, hidden, reason.Step, reason.Path[len(reason.Path)-1])
	}
	var nodes []int
	for _, it := range reason.Path {
		nodes = append(nodes, drawing.StepIndex(w, w.Items[it].Producer), it)
	}
	return nodes
}

// shortestHiddenPath returns the nodes of a shortest path from a step to an item, or nil if
// there is none. The path passes only hidden items, and may follow an edge in either direction.
// It shows how a hidden input could give a step away.
func shortestHiddenPath(w *model.Workflow, hidden model.Set, step, item int) []int {
	const end = -1
	towardItem := map[int]int{item: end}
	graph.Reach([]int{item}, func(node int) []int {
		neighbours := hiddenNeighbours(w, hidden, node)
		for _, next := range neighbours {
			if _, ok := towardItem[next]; !ok {
				towardItem[next] = node
			}
		}
		return neighbours
	})
	start := drawing.StepIndex(w, step)
	if _, ok := towardItem[start]; !ok {
		return nil
	}
	var path []int
	for node := start; node != end; node = towardItem[node] {
		path = append(path, node)
	}
	return path
}

// hiddenNeighbours returns the steps that touch an item's node, or the hidden items of a step's node.
func hiddenNeighbours(w *model.Workflow, hidden model.Set, node int) []int {
	if node >= len(w.Items) {
		return hidden.Among(w.Steps[node-len(w.Items)].Items())
	}
	var steps []int
	for _, step := range slices.Concat([]int{w.Items[node].Producer}, w.Items[node].Readers) {
		if step >= 0 {
			steps = append(steps, drawing.StepIndex(w, step))
		}
	}
	return steps
}
