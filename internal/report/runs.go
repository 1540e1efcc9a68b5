package report

import "fmt"

type warning struct{ Text, Remedy string }

// runsSection is what the page says of the runs.
type runsSection struct {
	LeftOut []string
	Caption string
	Columns []string
	Rows    [][]string
}

const previewRows, previewColumns, previewCell = 10, 60, 120

func (p *ownerPage) addRuns() {
	for _, w := range p.warnings {
		p.Warnings = append(p.Warnings, warning{Text: sentence(w.Message), Remedy: sentence(w.Hint)})
	}
	if p.facts == nil {
		return
	}
	r := &runsSection{LeftOut: p.facts.Unnamed, Caption: "Nothing, as there is no safe view."}
	p.Runs = r
	if p.chosen.View == nil {
		return
	}
	var visible []int
	for _, item := range p.w.WithoutLevels(p.facts.Order) {
		if form, ok := p.w.PublishedAs(item, p.chosen.View.Hidden); ok {
			visible = append(visible, form)
		}
	}
	shown := visible[:min(len(visible), previewColumns)]
	for _, it := range shown {
		r.Columns = append(r.Columns, p.w.Items[it].Column)
	}
	for _, values := range p.facts.Head[:min(len(p.facts.Head), previewRows)] {
		row := make([]string, len(shown))
		for i, it := range shown {
			row[i] = clip(values[it].String(), previewCell)
		}
		r.Rows = append(r.Rows, row)
	}
	r.Caption = fmt.Sprintf("%s of %s.", plural(int(p.facts.Rows), "row"), plural(len(visible), "column"))
	if p.facts.Skipped > 0 {
		r.Caption += fmt.Sprintf(" Left out for breaking the workflow: %s.", plural(int(p.facts.Skipped), "row"))
	}
	switch {
	case len(shown) < len(visible) && r.Rows != nil:
		r.Caption += fmt.Sprintf(" Here are the first %s and %s.", plural(len(r.Rows), "row"),
			plural(len(shown), "column"))
	case int64(len(r.Rows)) < p.facts.Rows && r.Rows != nil:
		r.Caption += fmt.Sprintf(" Here are the first %s.", plural(len(r.Rows), "row"))
	}
}

func clip(s string, most int) string {
	runes := []rune(s)
	if len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return s
}
