package model

// A Purchase is some items that a view hides to pass its rehearsal, beyond those that its proof needs.
type Purchase struct {
	Items []int
	Names []string // the items as ParseHidden reads them: income, or income:20000 if it is left in bands
	Cost  Cost     // what they add to the view's cost
	For   int      // the private output or secret input that they protect
	// Unlinked says that they gave it away by a relation that the workflow file does not state.
	Unlinked bool
	// Before and After are a rival's score for it without and with these items hidden.
	Before, After float64
}
