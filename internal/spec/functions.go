package spec

import (
	"cmp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
)

// function reads what a step computes. After a problem the step stays opaque.
func (l *loader) function(step *model.Step, key *yaml.Node, f map[string]*yaml.Node) {
	given := slices.DeleteFunc([]string{"expr", "table", "depends"}, func(k string) bool { return f[k] == nil })
	before := len(l.problems)
	switch {
	case len(given) > 1:
		l.fail(key, "step %q has %s", step.Name, strings.Join(given, " and ")).
			Hint("give one of them; dependence follows from an expression or a table")
	case f["expr"] != nil:
		l.expressions(step, f["expr"])
	case f["table"] != nil:
		l.table(step, f["table"])
	case f["depends"] != nil:
		l.depends(step, f["depends"])
	}
	if len(l.problems) > before {
		step.Formulas = nil
		step.Table = nil
		step.Depends = nil
	}
}

// port finds the item that n names among items, and returns its position or -1.
func (l *loader) port(n *yaml.Node, step *model.Step, items []int, side string) int {
	name := strings.TrimSpace(n.Value)
	if it, ok := l.items[name]; ok {
		i := slices.Index(items, it)
		if i >= 0 {
			return i
		}
	}
	l.fail(n, "%q is not an %s of step %q", name, side, step.Name).Hint("%s", diag.Suggest(name, l.w.Names(items)))
	return -1
}

func (l *loader) expressions(step *model.Step, n *yaml.Node) {
	if n.Kind != yaml.MappingNode {
		l.fail(n, "the expr of step %q must map each output to its expression", step.Name).
			Hint("write expr: {output: '...'}")
		return
	}
	// Inside { }, YAML cuts an expression at its commas and takes the pieces for keys.
	for i := 0; step.Private && i < len(n.Content); i += 2 {
		key := n.Content[i]
		if key.Value != "<<" && !slices.Contains(l.w.Names(step.Outputs), strings.TrimSpace(key.Value)) {
			l.fail(key, "the expr of step %q has a key that is not one of its outputs", step.Name).
				Hint("put quotes around an expression that has a comma, or %s",
					diag.Suggest(key.Value, l.w.Names(step.Outputs)))
			return
		}
	}
	step.Formulas = make([]model.Formula, len(step.Outputs))
	given := make([]bool, len(step.Outputs))
	for _, e := range l.entries(n, "expr") {
		o := l.port(e.key, step, step.Outputs, "output")
		source, ok := l.text(e.value, "an expression")
		if o >= 0 {
			given[o] = true
		}
		if o < 0 || !ok {
			continue
		}
		if l.terms > maxTerms {
			l.fail(e.value, "the expressions up to here have more than the limit of 2 million terms").
				Hint("give the longest as tables, or leave them out")
			continue
		}
		output := &l.w.Items[step.Outputs[o]]
		tree, problem := expr.Parse(source, expr.Options{
			Inputs:  l.w.Names(step.Inputs),
			Private: step.Private,
			Rounded: output.Grid != nil || output.Domain.Listed(),
		})
		if problem != nil {
			l.fail(e.value, "the expression for %q cannot be used: %s", e.key.Value, problem.Message).
				Hint("%s", problem.Remedy)
			continue
		}
		l.terms += tree.Terms()
		step.Formulas[o] = model.NewFormula(tree, l.at(e.value))
	}
	for o, out := range step.Outputs {
		if !given[o] {
			l.fail(n, "step %q has a gap: no expression for %q", step.Name, l.w.Items[out].Name).
				Hint("give one for every output")
		}
	}
}

// depends reads declared dependence. An output left out depends on every input.
func (l *loader) depends(step *model.Step, n *yaml.Node) {
	step.Depends = make([][]int, len(step.Outputs))
	for o := range step.Depends {
		step.Depends[o] = step.Inputs
	}
	for _, e := range l.entries(n, "depends") {
		if isNull(e.value) {
			l.fail(e.key, "depends does not say what %q depends on", e.key.Value).
				Hint("list its inputs, or write [] for none")
		}
		var ports []int
		for _, input := range oneOrMore(e.value) {
			i := l.port(input, step, step.Inputs, "input")
			if i >= 0 {
				ports = append(ports, i)
			}
		}
		slices.Sort(ports)
		ports = slices.Compact(ports)
		for i, port := range ports {
			ports[i] = step.Inputs[port]
		}
		o := l.port(e.key, step, step.Outputs, "output")
		if o >= 0 {
			step.Depends[o] = ports
		}
	}
}

func (l *loader) table(step *model.Step, n *yaml.Node) {
	step.Table = &model.Table{Place: l.at(n)}
	before := len(l.problems)
	if n.Kind == yaml.SequenceNode {
		l.tableInPlace(step, n)
	} else if path, ok := l.text(n, "table"); ok {
		l.tableFromFile(step, l.locate(path), n)
	}
	if len(step.Table.Rows) == 0 && len(l.problems) == before {
		l.fail(n, "the table of step %q has no rows", step.Name).Hint("add a row for every combination of the inputs")
	}
}

func (l *loader) tableInPlace(step *model.Step, n *yaml.Node) {
	width := len(step.Inputs) + len(step.Outputs)
	codes := make([]bool, width) // by column
	for _, row := range n.Content {
		for i, cell := range row.Content[:min(width, len(row.Content))] {
			codes[i] = codes[i] || needsQuotes(cell)
		}
	}
	for _, row := range n.Content {
		if row.Kind != yaml.SequenceNode || len(row.Content) != width {
			l.fail(row, "a row of the table of step %q is not a list of %d values", step.Name, width).
				Hint("write [%s]", strings.Join(l.w.Names(step.Items()), ", "))
			continue
		}
		values := make([]value.Value, width)
		for i, cell := range row.Content {
			values[i], _ = l.value(cell, "a cell of a table", codes[i])
			if codes[i] && values[i].Kind() == value.Number {
				values[i] = value.Code(values[i].String()) // 1.1 and "1.1" would be published alike
			}
		}
		step.Table.Rows = append(step.Table.Rows, values)
		step.Table.Places = append(step.Table.Places, l.at(row))
	}
}

func (l *loader) tableFromFile(step *model.Step, path string, n *yaml.Node) {
	l.w.Files = append(l.w.Files, path)
	if l.options.ReadTable == nil {
		l.fail(n, "the table of step %q is in a file, which cannot be read here", step.Name).
			Hint("write the rows in place")
		return
	}
	var items []model.Item
	for _, it := range step.Items() {
		items = append(items, l.w.Items[it])
	}
	rows, lines, err := l.options.ReadTable(path, items)
	if err != nil {
		for _, e := range diag.Flatten(err) {
			remedy := cmp.Or(e.Remedy, "give a table file with a header, relative to the workflow file")
			e.Remedy = ""
			l.fail(n, "the table of step %q cannot be read: %v", step.Name, e).Because(e).Hint("%s", remedy)
		}
		return
	}
	step.Table.Rows = rows
	for _, line := range lines {
		step.Table.Places = append(step.Table.Places, diag.Place{File: path, Line: line})
	}
}
