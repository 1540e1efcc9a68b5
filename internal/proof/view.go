package proof

import (
	"slices"

	"github.com/scrim/scrim/internal/model"
)

// View is a view that has passed the checker. Only Prove can make one, and sinks write no other kind.
type View struct {
	w    *model.Workflow
	view model.View
}

// Evidence is what a proof may rest on, besides the workflow file.
type Evidence struct {
	// Seen sizes the domains that the workflow file does not declare.
	Seen model.Seen
}

// Prove checks a view's covers. It returns a diag.Unsafe unless they meet every demand.
func Prove(w *model.Workflow, evidence Evidence, claimed *model.View) (*View, error) {
	counts, err := Check(w, evidence.Seen, claimed)
	if err != nil {
		return nil, err
	}
	proved := &View{w: w, view: *claimed}
	proved.view.Hidden = slices.Clone(claimed.Hidden)
	proved.view.Covers = slices.Clone(claimed.Covers)
	for i, count := range counts {
		proved.view.Covers[i].AtLeast = count
	}
	return proved, nil
}

// Hidden returns the items that the view hides. A View that Prove did not make has no workflow, and panics.
func (v *View) Hidden() model.Set { return v.w.Set(v.view.Hidden.List()...) }

// Scope returns the runs that the view is safe for.
func (v *View) Scope() model.Scope { return v.view.Scope }
