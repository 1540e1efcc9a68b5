package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/audit/rehearse"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// A summaryCard answers one of the three questions under the headline.
type summaryCard struct {
	Title, Basis string
	Lines        []statement
}

type statement struct {
	Text     string
	Alarming bool
}

// say adds a sentence to the card.
func (c *summaryCard) say(alarming bool, format string, args ...any) {
	c.Lines = append(c.Lines, statement{Text: fmt.Sprintf(format, args...), Alarming: alarming})
}

// limit keeps the first few sentences, the alarming ones first.
func (c summaryCard) limit() summaryCard {
	const most = 4
	calm := func(s statement) bool { return !s.Alarming }
	lines := slices.DeleteFunc(slices.Clone(c.Lines), calm)
	for _, s := range c.Lines {
		if calm(s) {
			lines = append(lines, s)
		}
	}
	c.Lines = lines
	if len(lines) > most+1 {
		c.Lines = append(lines[:most],
			statement{Text: fmt.Sprintf("The tables below have %s more.", count(len(lines)-most))})
	}
	return c
}

func (p *ownerPage) addVerdict(v *model.View) {
	p.Headline = p.headline(v)
	p.Cards = []summaryCard{p.provedCard(v).limit(), p.shownCard(v), p.learnedCard().limit()}
	total := p.w.Cost(p.w.Set().Complement())
	p.Facts = []fact{
		scopeFact(v.Scope),
		{
			Label: "Cost of what is hidden",
			Value: v.Cost.String(),
			Note:  fmt.Sprintf("Hiding every item would cost %v.", total),
		},
		p.cheapest(v),
	}
}

// quoted lists the names of some items.
func (p *ownerPage) quoted(items []int, most int) string {
	var names []string
	for _, name := range p.w.Names(items) {
		names = append(names, "“"+name+"”")
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %s more", strings.Join(names[:most], ", "), count(len(names)-most))
	}
	if len(names) > 1 {
		return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
	}
	return strings.Join(names, "")
}

func isOrAre(items []int) string {
	if len(items) == 1 {
		return "is"
	}
	return "are"
}

// headline never says that a view is safe without saying what it gives away.
func (p *ownerPage) headline(v *model.View) string {
	concerns := p.concerns(v)
	switch {
	case len(concerns) > 0:
		return "The proof holds, but " + strings.Join(concerns[:min(len(concerns), 2)], ", and ") + "."
	case p.worst == nil && len(p.w.Privates()) == 0:
		return "The view leaves out what it was told to. No step is private."
	case p.worst == nil:
		return "The proof holds. What a rival could learn was not tested."
	case p.job.HasCeilings():
		return "The proof holds, and the view passes its rehearsal."
	case p.worst.Learned.Share == 0:
		return "The proof holds, and a rehearsal learned nothing from the view."
	}
	return fmt.Sprintf("The proof holds, and a rehearsal learned %s of “%s”.",
		rehearse.Percent(p.worst.Learned.Share), p.w.Items[p.worst.Item].Name)
}

// concerns returns, as clauses, what the view gives away although it is proved.
func (p *ownerPage) concerns(v *model.View) []string {
	var concerns []string
	shown := p.w.ShownOutputs(v.Hidden)
	if len(shown) > 0 {
		concerns = append(concerns, fmt.Sprintf("%s %s published in full", p.quoted(shown, 2), isOrAre(shown)))
	}
	if p.worst == nil {
		return concerns
	}
	if p.worst.Learned.Share > rehearse.Most {
		concerns = append(concerns, fmt.Sprintf("a rival can learn %s of “%s”",
			rehearse.Percent(p.worst.Learned.Share), p.w.Items[p.worst.Item].Name))
	}
	var told, unlinked []int
	for _, item := range p.rehearsal.Items {
		if item.Unlinked != nil {
			unlinked = append(unlinked, item.Item)
		}
		if !item.Shown && item.Told.Share > rehearse.Nearly {
			told = append(told, item.Item)
		}
	}
	if unlinked != nil {
		concerns = append(concerns, "other columns give away "+p.quoted(unlinked, 2))
	}
	if told != nil {
		concerns = append(concerns, "each row all but gives away "+p.quoted(told, 2))
	}
	return concerns
}

func (p *ownerPage) provedCard(v *model.View) summaryCard {
	card := summaryCard{Title: "What is proved", Basis: "Proof"}
	for _, cover := range v.StepCovers(p.w) {
		if p.w.Gamma(cover.Step) > 1 {
			card.say(false, "For each input, at least %v answers of “%s” remain possible.",
				cover.AtLeast, p.w.Steps[cover.Step].Name)
		}
	}
	for _, item := range v.Hidden.Among(rehearse.Targets(p.w)) {
		name := p.w.Items[item].Name
		proved := p.summary.Items[name]
		if proved.Gamma != nil {
			card.say(false, "At least %v values of “%s” remain possible.", proved.Gamma.AtLeast, name)
		}
		switch {
		case proved.Spread == nil:
		case proved.Spread.Width > 0:
			card.say(false, "The possible values of “%s” span at least %v.", name, value.Num(proved.Spread.Width))
		default:
			card.say(false, "Nothing is proved of how close a rival gets to “%s”.", name)
		}
	}
	if card.Lines == nil {
		card.say(false, "Nothing is asked, so nothing is proved.")
	}
	return card
}

func (p *ownerPage) shownCard(v *model.View) summaryCard {
	card := summaryCard{Title: "What is shown", Basis: "Fact"}
	shown := p.w.ShownOutputs(v.Hidden)
	if len(shown) > 0 {
		card.say(true, "Of the private steps’ outputs, %s %s published in full.", p.quoted(shown, 4), isOrAre(shown))
	}
	all := len(p.w.WithoutLevels(p.w.Set().Complement().List()))
	hidden := len(p.w.WithoutLevels(v.Hidden.List()))
	card.say(false, "The view publishes %s of %s, and hides %s.", count(all-hidden), plural(all, "item"), count(hidden))
	var banded []int
	for _, level := range p.w.PublishedLevels(v.Hidden) {
		banded = append(banded, p.w.Items[level].Band.Of)
	}
	if banded != nil {
		card.say(false, "Of those hidden, %s %s published in bands.", p.quoted(banded, 4), isOrAre(banded))
	}
	if len(shown) == 0 && len(p.w.Privates()) > 0 {
		card.say(false, "No private output is published in full.")
	}
	return card
}

func (p *ownerPage) learnedCard() summaryCard {
	card := summaryCard{Title: "What can be learned", Basis: "Evidence"}
	if p.rehearsal == nil {
		card.say(false, "Not tested: a rehearsal needs the runs.")
		return card
	}
	items := slices.Clone(p.rehearsal.Items)
	slices.SortStableFunc(items, func(a, b rehearse.Item) int { return cmp.Compare(b.Learned.Share, a.Learned.Share) })
	var told []int
	for _, item := range items {
		name := p.w.Items[item.Item].Name
		switch {
		case item.Unscored != "":
			card.say(false, "Not tested for “%s”: %s.", name, item.Unscored)
		case item.Learner == "":
			card.say(false, "No model that was fitted to the view predicted “%s”.", name)
		default:
			card.say(item.Learned.Share > alarming(item),
				"A model fitted to the view predicts %s of “%s”, typically %s.",
				rehearse.Percent(item.Learned.Share), name, item.Learned.Typical(item.Numeric))
		}
		if !item.Shown && item.Told.Share > rehearse.Nearly {
			told = append(told, item.Item)
		}
		if item.Unlinked != nil {
			card.say(true, "“%s” is given away by %s.", name, diag.Some(item.Unlinked.Names(p.w), 4))
		}
	}
	if told != nil {
		card.say(true, "Each row all but gives away %s.", p.quoted(told, 3))
	}
	if card.Lines == nil {
		card.say(false, "There is no private output to learn.")
	}
	return card
}

func (p *ownerPage) cheapest(v *model.View) fact {
	const label = "Is it the cheapest?"
	switch {
	case p.given:
		return fact{Label: label, Value: "Chosen by hand", Note: "The comparison below has the cheapest."}
	case v.Purchases != nil:
		note := fmt.Sprintf("The proof alone costs at least %v. The rest meets max_learned.", v.Bound)
		return fact{Label: label, Value: "The cheapest found", Note: note}
	case !v.Optimal:
		p.noteUnproved("Whether this view is the cheapest. It costs %v, and the cheapest costs at least %v.",
			v.Cost, v.Bound)
		note := fmt.Sprintf("The cheapest costs at least %v.", v.Bound)
		if v.Gap != "" {
			note += " " + sentence(v.Gap)
		}
		return fact{Label: label, Value: "Not proved", Note: note}
	case len(p.job.Rules) > 0:
		return fact{Label: label, Value: "Yes, by the rules chosen", Note: "Other rules may find a cheaper view."}
	case v.Scope == model.Recorded:
		return fact{Label: label, Value: "Yes, proved", Note: "No cheaper safe view of these runs exists."}
	}
	return fact{Label: label, Value: "Yes, proved", Note: "No cheaper view follows from Scrim’s rules."}
}

func (p *ownerPage) addRefusal() {
	p.Explorer.Hint = "There is no safe view to draw, so this is the workflow with nothing hidden by choice. " +
		"The tables below may have views to try."
	switch {
	case p.rehearsal != nil && p.chosen.undecided():
		p.Headline = "Do not release: max_learned could not be tested."
	case p.rehearsal != nil && p.given:
		p.Headline = "Do not release: this view does not pass its rehearsal."
	case p.rehearsal != nil:
		p.Headline = "Do not release: no view passes the rehearsal."
	case p.given:
		p.Headline = "Do not release: this view is not proved safe."
	case p.chosen.undecided():
		p.Headline = "Do not release: no safe view was found."
	default:
		p.Headline = "Do not release: no view meets the demands."
	}
	for _, problem := range diag.Flatten(p.chosen.Refusal) {
		p.Refusal = append(p.Refusal, sentence(problem.Message))
		if problem.Remedy != "" {
			p.Refusal = append(p.Refusal, "What to do: "+problem.Remedy+".")
		}
	}
}
