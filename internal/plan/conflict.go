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
// Hiding more never harms a step, so no two steps conflict: it is always one step's
// Γ against some items that must be shown.
type Conflict struct {
	W     *model.Workflow
	Step  int
	Shown []int // items marked show: always, none of which can be spared from the conflict
	// Highest has, for every step that falls short, the highest Γ that can be had.
	Highest   map[int]value.Count
	Published model.Set // the items that an earlier release shows, which count as show: always; may be nil
	Note      string    // a further remedy, if there is one
	// ByRules says that only the views that follow from the rules were tried, and Rules
	// which rules the user chose, if any.
	ByRules bool
	Rules   model.Rules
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
	message := "no safe view exists"
	if len(c.Rules) > 0 {
		message += " under the rules chosen"
	} else if c.ByRules {
		message += " under the rules"
	}
	message += fmt.Sprintf(": step %q asks for Γ = %v", c.W.Steps[c.Step].Name, c.W.Gamma(c.Step))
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
	message += fmt.Sprintf(", and the highest it can have is %v", c.Highest[c.Step])
	var others []string
	for _, step := range c.W.Privates() {
		if highest, ok := c.Highest[step]; ok && step != c.Step {
			others = append(others, fmt.Sprintf("%s (%v of %v)", c.W.Steps[step].Name, highest, c.W.Gamma(step)))
		}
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
	if c.Highest[c.Step] > 1 {
		remedies = append(remedies, fmt.Sprintf("lower its gamma to %d", c.Highest[c.Step]))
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

func (c *Conflict) domainRemedy() string {
	step := &c.W.Steps[c.Step]
	switch {
	case step.Scatter && slices.ContainsFunc(step.Outputs, func(it int) bool { return c.W.Size(it, nil) == 1 }):
		return "give its outputs a size: for a scattered step, only the number of values of one member counts"
	case slices.ContainsFunc(step.Outputs, func(it int) bool { return c.W.Items[it].Domain == nil }):
		return "declare the domains of its outputs, as without one only the values in the runs count"
	case c.outputs() < c.W.Gamma(c.Step):
		return "accept that it has too few possible outputs to hide among"
	}
	return "allow more rules, or check the domains of its outputs"
}

// outputs returns how many outputs the step's declared domains allow.
func (c *Conflict) outputs() value.Count {
	n := value.Count(1)
	for _, out := range c.W.Steps[c.Step].Outputs {
		n = n.Times(c.W.Size(out, nil))
	}
	return n
}
