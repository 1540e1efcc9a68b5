package draft

import (
	"slices"
	"strconv"
	"strings"

	"github.com/scrim/scrim/internal/diag"
)

// Protect applies r.Secret and r.Omit to a draft that has its items and steps. A secret input gets
// a demand, so that a plan also hides what could give it away. An omitted item gets show: never,
// which only keeps the item itself out. It returns the items that were named.
func (w *Workflow) Protect(r Request) (secret, omitted []*Item, err error) {
	var problems diag.List
	for _, name := range r.Omit {
		for _, it := range w.itemsCalled(name, &problems) {
			it.Suggested = false
			it.Show = Never
			it.Note = "kept out; what is made from it is still shown"
			omitted = append(omitted, it)
		}
	}
	for _, name := range r.Secret {
		for _, it := range w.itemsCalled(name, &problems) {
			if maker, ok := w.producer(it.Name); ok {
				problems.Add(diag.New("%q is not an input: step %q makes it", it.Name, maker.Name).
					Hint("pass --private %s, or --secret with the inputs that it is made from", maker.Name))
				continue
			}
			it.Suggested = false
			it.Gamma = it.Attainable(max(r.Gamma, 2))
			it.Note = "a secret input: what could give it away is hidden too"
			secret = append(secret, it)
		}
	}
	return secret, omitted, problems.Err()
}

// Attainable returns gamma, or the number of values in the domain if that is smaller.
func (d Domain) Attainable(gamma int64) int64 {
	if size, err := strconv.ParseInt(d.Size, 10, 64); err == nil {
		return min(gamma, size)
	}
	if d.Values != nil {
		return min(gamma, int64(len(d.Values)))
	}
	return gamma
}

// itemsCalled returns the item or column of a name, or else every STEP.name.
func (w *Workflow) itemsCalled(name string, problems *diag.List) []*Item {
	var known []string
	var ports []*Item
	for _, it := range w.Items {
		if it.Name == name || it.Column == name {
			return []*Item{it}
		}
		if strings.HasSuffix(it.Name, "."+name) {
			ports = append(ports, it)
		}
		known = append(known, it.Name)
	}
	if ports == nil {
		problems.Add(diag.New("the workflow has no item %q", name).Hint("%s", diag.Suggest(name, known)))
	}
	return ports
}

func (w *Workflow) producer(item string) (*Step, bool) {
	for _, s := range w.Steps {
		if !s.Suggested && slices.Contains(s.Outputs, item) {
			return s, true
		}
	}
	return nil, false
}
