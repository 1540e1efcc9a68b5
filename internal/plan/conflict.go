package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// Conflict is the error for demands that no view meets. It is a diag.Unsafe.
//
// Hiding more never harms a demand, so no two demands conflict: it is always one demand
// against some items that must be shown.
type Conflict struct {
	W *model.Workflow
	// Unmet is every demand that falls short. The rest of the conflict is about the first.
	Unmet     []Unmet
	Shown     []int     // items marked show: always, none of which can be spared from the conflict
	Published model.Set // the items that an earlier release shows, which count as show: always; may be nil
	Note      string    // a further remedy, if there is one
	// ByRules says that only the views that follow from the rules were tried, and Rules
	// which rules the user chose, if any.
	ByRules bool
	Rules   model.Rules
}

// Unmet is a demand that no view meets, with the most of it that can be had.
type Unmet struct {
	model.Demand
	Highest float64
}

func (c *Conflict) Error() string { return c.Unwrap().Error() }

// Unwrap returns the conflict in words.
func (c *Conflict) Unwrap() error {
	return diag.Unsafe("%s", c.message()).Hint("%s", c.remedy())
}

// blockers returns the names of the items that must be shown: those already published, and the others.
func (c *Conflict) blockers() (published, marked []string) {
	for _, item := range c.Shown {
		if c.Published != nil && c.Published[item] {
			published = append(published, c.W.Items[item].Name)
		} else {
			marked = append(marked, c.W.Items[item].Name)
		}
	}
	return published, marked
}

func (c *Conflict) message() string {
	first := c.Unmet[0]
	message := "no safe view exists"
	if len(c.Rules) > 0 {
		message += " under the rules chosen"
	} else if c.ByRules {
		message += " under the rules"
	}
	message += ": " + c.W.Asks(first.Demand)
	published, marked := c.blockers()
	var reasons []string
	if published != nil {
		reasons = append(reasons, "with "+diag.Some(published, 12)+" already published")
	}
	if marked != nil {
		reasons = append(reasons, "while "+diag.Some(marked, 12)+" must be shown")
	}
	if reasons != nil {
		message += " " + strings.Join(reasons, " and ")
	}
	if first.OnSpread() {
		message += ", and the widest spread that can be had is " + first.Format(first.Highest)
	} else {
		message += ", and the highest it can have is " + first.Format(first.Highest)
	}
	var others []string
	for _, other := range c.Unmet[1:] {
		name := c.W.Steps[other.Step].Name
		if other.Item != model.Joint {
			name = c.W.Items[other.Item].Name
		}
		others = append(others,
			fmt.Sprintf("%s (%s of %s)", name, other.Format(other.Highest), other.Format(other.Required())))
	}
	if others != nil {
		message += "; also short: " + diag.Some(others, 6)
	}
	return message
}

func (c *Conflict) remedy() string {
	var remedies []string
	if len(c.Rules) > 0 && len(c.Shown) > 0 {
		remedies = append(remedies, "leave out --rule")
	}
	_, marked := c.blockers()
	if marked != nil {
		remedies = append(remedies, "take show: always off one of those items")
	}
	first := c.Unmet[0]
	switch {
	case first.Highest <= first.Exposed():
	case first.OnSpread():
		remedies = append(remedies, "lower its spread to "+first.Format(first.Highest))
	default:
		remedies = append(remedies, fmt.Sprintf("lower its gamma to %d", int64(first.Highest)))
	}
	if len(c.Shown) == 0 {
		remedies = append(remedies, c.domainRemedy())
	}
	if remedies == nil {
		remedies = append(remedies, "publish nothing more of these runs")
	}
	remedy := strings.Join(remedies, ", or ")
	if c.Note != "" {
		remedy += "; " + c.Note
	}
	return remedy
}

// domainRemedy says what would help a demand that falls short even with everything hidden.
func (c *Conflict) domainRemedy() string {
	w := c.W
	d := c.Unmet[0].Demand
	outputs := w.Steps[d.Step].Outputs
	if d.Item != model.Joint {
		outputs = []int{d.Item}
	}
	possible := value.Count(1)
	for _, out := range outputs {
		switch {
		case w.Steps[d.Step].Scatter && w.Size(out, nil) == 1:
			return "give its outputs a size: for a scattered step, only the number of values of one member counts"
		case w.Items[out].Domain == nil:
			return "declare the domains of its outputs, as without one only the values in the runs count"
		}
		possible = possible.Times(w.Size(out, nil))
	}
	switch {
	case d.OnSpread() && w.Free(d, d.Item, nil) < d.Required():
		return "accept that its whole domain is narrower than that"
	case possible < d.Gamma:
		return "accept that it has too few possible outputs to hide among"
	case len(outputs) > 1 && slices.ContainsFunc(outputs, func(out int) bool { return w.Items[out].PublicNull }):
		return "put the demand on each output, " +
			"as one marked nullable: public adds nothing in the runs where it is empty"
	}
	return "allow more rules, or check the domains of its outputs"
}
