package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/audit/rehearse"
	"github.com/scrim/scrim/internal/diag"
)

// learningSection is what the page says of the rehearsal, for assets/learning.html.
type learningSection struct {
	Method    string
	Items     []learnedRow
	Unlinked  []warning
	Charts    []itemCharts
	Purchases []purchaseRow

	Target        string // the item that the trials are about
	TrialsNote    string
	TrialsChart   *plot
	Trials        []trialRow
	HasUnproved   bool // some trial is of a view that is not proved
	ChartsOmitted int
}

type learnedRow struct {
	Item          chip
	Unscored      string
	Told, Learned scoreCell
	Ceiling       string
	Passed        bool
}

type scoreCell struct {
	Share, Typical string
	Tone           string // the class of Share
}

type itemCharts struct {
	Name           string
	Estimate, Open *plot // either may be nil
	EstimateNote   string
}

type purchaseRow struct {
	Names, Cost, Bought string
}

type trialRow struct {
	viewRow
	Number  int
	Learned scoreCell
	Proved  bool
}

// maxCharted is the most items that get charts.
const maxCharted = 3

func (p *ownerPage) addLearning() {
	if p.rehearsal == nil || len(p.rehearsal.Items) == 0 {
		return
	}
	s := &learningSection{Method: p.rehearsalMethod()}
	p.Learning = s
	var charted []rehearse.Item
	for _, item := range p.rehearsal.Items {
		s.Items = append(s.Items, p.learnedRow(item))
		if item.Unlinked != nil {
			s.Unlinked = append(s.Unlinked, p.unlinkedWarning(item))
		}
		if len(item.Points) > 0 && (!item.Shown || item.Learner != "") {
			charted = append(charted, item)
		}
	}
	slices.SortStableFunc(charted,
		func(a, b rehearse.Item) int { return cmp.Compare(b.Learned.Share, a.Learned.Share) })
	for _, item := range charted[:min(len(charted), maxCharted)] {
		s.Charts = append(s.Charts, p.itemCharts(item))
	}
	s.ChartsOmitted = len(charted) - len(s.Charts)
	if p.chosen.View != nil {
		for _, bought := range p.chosen.View.Purchases {
			text := rehearse.Bought(p.w.Items[bought.For].Name, bought.Unlinked, bought.Before, bought.After)
			row := purchaseRow{Names: diag.Some(bought.Names, 8), Cost: bought.Cost.String(), Bought: sentence(text)}
			s.Purchases = append(s.Purchases, row)
		}
	}
	if len(p.trials) > 1 {
		p.addTrials(s)
	}
}

func (p *ownerPage) rehearsalMethod() string {
	r := p.rehearsal
	text := "It used all " + plural(r.Rows, "row") + "."
	if int64(r.Rows) < r.AllRows {
		text = fmt.Sprintf("It used %s, sampled across all %s.", plural(r.Rows, "row"), count(int(r.AllRows)))
	}
	if p.quick {
		text += " The models are small, so scrim rehearse may score higher."
	}
	if r.LeftOut > 0 {
		text += fmt.Sprintf(" It left out %s, which scrim rehearse scores.", plural(r.LeftOut, "item"))
	}
	if r.GaveUp {
		text += " Some public steps were too costly to invert, so a patient rival may do better."
	}
	return text
}

func (p *ownerPage) learnedRow(item rehearse.Item) learnedRow {
	row := learnedRow{Item: p.Explorer.chip(item.Item)}
	if item.Ceiling != nil {
		row.Ceiling = rehearse.ExactPercent(*item.Ceiling)
		row.Passed = !item.Fails() && !item.Undecided()
	}
	if item.Unscored != "" {
		row.Unscored = sentence(string(item.Unscored))
		return row
	}
	row.Told = newScoreCell(item.Told.Share, rehearse.Nearly)
	row.Told.Typical = item.Told.Typical(item.Numeric)
	if item.Shown {
		row.Told.Typical = "published in full"
	}
	row.Learned = newScoreCell(item.Learned.Share, alarming(item))
	row.Learned.Typical = item.Learned.Typical(item.Numeric)
	return row
}

// alarming returns the score above which what is learned of an item is marked as bad.
func alarming(item rehearse.Item) float64 {
	if item.Ceiling != nil {
		return *item.Ceiling
	}
	return rehearse.Most
}

func newScoreCell(share, limit float64) scoreCell {
	cell := scoreCell{Share: rehearse.Percent(share)}
	if share > limit {
		cell.Tone = "bad"
	}
	return cell
}

func (p *ownerPage) unlinkedWarning(item rehearse.Item) warning {
	u := item.Unlinked
	return warning{
		Text: fmt.Sprintf("Columns that no step links to “%s” give it away: %s. A rival who knows how they relate "+
			"gets %s with them, and %s without.", p.w.Items[item.Item].Name, diag.Some(u.Names(p.w), 8),
			rehearse.Percent(u.With.Share), rehearse.Percent(u.Without.Share)),
		Remedy: "Declare the step that makes them, mark them show: never, or set max_learned.",
	}
}

func (p *ownerPage) itemCharts(item rehearse.Item) itemCharts {
	it := &p.w.Items[item.Item]
	charts := itemCharts{Name: it.Name}
	names := it.Domain
	if item.Numeric {
		names = nil
	}
	if item.Learner != "" {
		charts.Estimate = estimatePlot(it.Name, item.Points, names)
		charts.EstimateNote = fmt.Sprintf("Each dot is a row that the model was not fitted on. The best was %s.",
			item.Learner)
	}
	if !item.Shown {
		charts.Open = rangePlot(it.Name, item.Points, names)
	}
	return charts
}

// addTrials shows what is learned from other views, against their cost.
func (p *ownerPage) addTrials(s *learningSection) {
	s.Target = p.w.Items[p.worst.Item].Name
	if p.quickTrials {
		s.TrialsNote = "Every view here had a short rehearsal, which may score lower than the one above."
	}
	trials := slices.Clone(p.trials)
	slices.SortStableFunc(trials, func(a, b trial) int {
		return cmp.Or(cmp.Compare(p.w.Cost(a.hidden), p.w.Cost(b.hidden)), cmp.Compare(b.learned, a.learned))
	})
	var marks []trialMark
	for i, t := range trials {
		title := cmp.Or(t.title, p.trialTitle(t))
		text := fmt.Sprintf("A rival learns %s of %s from it.", rehearse.Percent(t.learned), s.Target)
		row := trialRow{
			viewRow: p.viewRow(title, title, text, t.hidden),
			Number:  i + 1,
			Learned: newScoreCell(t.learned, alarming(*p.worst)),
			Proved:  t.proved,
		}
		row.Chosen = p.chosen.View != nil && slices.Equal(t.hidden, p.chosen.View.Hidden)
		s.Trials = append(s.Trials, row)
		s.HasUnproved = s.HasUnproved || !t.proved
		marks = append(marks,
			trialMark{cost: p.w.Cost(t.hidden).Float(), learned: t.learned, chosen: row.Chosen, proved: t.proved})
	}
	s.TrialsChart = trialsPlot(s.Target, marks, p.worst.Ceiling)
}

// trialTitle names a view by what it hides beyond the cheapest proved one.
func (p *ownerPage) trialTitle(t trial) string {
	base := p.w.SpellHidden(p.cheapestProved)
	more := slices.DeleteFunc(p.w.SpellHidden(t.hidden), func(name string) bool { return slices.Contains(base, name) })
	return "Also hiding " + diag.Some(more, 3)
}
