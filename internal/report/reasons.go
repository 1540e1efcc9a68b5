package report

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/explain"
	"github.com/scrim/scrim/internal/report/drawing"
)

// addReasons fills in the table of private steps, and what selecting a step or an item shows.
func (p *ownerPage) addReasons(v *model.View) {
	reasons, e := explain.New(p.w, v), p.Explorer
	p.Rules = map[model.Rule]string{}
	for _, c := range v.Covers {
		node, items, asked := drawing.StepNode(p.w, c.Step), reasons.Cover(c), p.w.Gamma(c.Step)
		p.Steps = append(p.Steps, provedStep{e.chip(node), asked, c.AtLeast, c.Rule, e.hiddenChips(items, 5)})
		p.Rules[c.Rule] = explain.Rule(c.Rule)
		text := []string{sentence(explain.Rule(c.Rule))}
		if c.Rule != model.NoRule {
			text = []string{
				fmt.Sprintf("It asks for Γ %v, and %v is proved.", asked, c.AtLeast),
				fmt.Sprintf("It is protected by the %s rule: %s.", c.Rule, explain.Rule(c.Rule)),
			}
		}
		e.Data.Details[node] = detail{Text: text, Cover: items}
	}
	for _, it := range v.Hidden.List() {
		reason := reasons.Of(it)
		d := detail{Text: []string{fmt.Sprintf("Hidden: %s.", reason.Text), fmt.Sprintf("Hiding it costs %v.", p.w.Price(it))}, Path: leakPath(p.w, v.Hidden, reason)}
		if other, tried := p.ifShown[it]; tried {
			p.addIfShown(&d, it, other)
		}
		e.Data.Details[it] = d
	}
	for _, it := range p.w.Marked(model.Always).List() {
		e.Data.Details[it] = detail{Text: []string{fmt.Sprintf("Visible: %s.", reasons.Of(it).Text)}}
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
	d.Text = append(d.Text, fmt.Sprintf("With it shown, %s costs %v, where this one costs %v.", best, other.View.Cost, p.chosen.View.Cost))
	view := p.Explorer.addView("With "+p.w.Items[item].Name+" shown", safeAt(other.View.Scope, other.View.Cost), other.View.Hidden.List())
	d.View = &view
}

// leakPath returns the nodes that lead from a private step to an item hidden for it.
func leakPath(w *model.Workflow, hidden model.Set, reason explain.Reason) []int {
	if len(reason.Path) == 0 {
		return nil
	}
	if w.Items[reason.Path[0]].Producer != reason.Step {
		return joining(w, hidden, reason.Step, reason.Path[len(reason.Path)-1])
	}
	var nodes []int
	for _, it := range reason.Path {
		nodes = append(nodes, drawing.StepNode(w, w.Items[it].Producer), it)
	}
	return nodes
}

// joining returns the shortest way from a step to an item that passes only hidden items,
// with the edges or against them, or nil. It is how a hidden input gives a step away.
func joining(w *model.Workflow, hidden model.Set, step, item int) []int {
	toward := map[int]int{item: -1} // by node: the next on the way to the item
	goal := drawing.StepNode(w, step)
	for queue := []int{item}; len(queue) > 0; queue = queue[1:] {
		it := queue[0]
		for _, s := range slices.Concat([]int{w.Items[it].Producer}, w.Items[it].Readers) {
			node := drawing.StepNode(w, s)
			if _, met := toward[node]; met || s < 0 {
				continue
			}
			if toward[node] = it; node == goal {
				var nodes []int
				for ; node >= 0; node = toward[node] {
					nodes = append(nodes, node)
				}
				return nodes
			}
			for _, next := range hidden.Among(w.Steps[s].Items()) {
				if _, met := toward[next]; !met {
					toward[next], queue = node, append(queue, next)
				}
			}
		}
	}
	return nil
}
