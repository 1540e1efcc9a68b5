// Package mincost finds the cheapest set of variables that is closed under a
// list of implications and meets a list of monotone demands. It knows nothing
// of workflows.
//
// [Minimize] works in stages, which docs/optimiser.md follows on an example:
//
//  1. Split the problem into independent components (component.go).
//  2. Solve those of small treewidth by dynamic programming (eliminate.go).
//  3. Restate each of the others as a model, which lists the ways to meet each demand (flatten.go).
//  4. Search the model by branch and bound (search.go). Each node is simplified (reduce.go) and then
//     bounded by a Lagrangian relaxation (relax.go).
//  5. Between nodes, look for cheaper solutions by local search (local.go).
package mincost

// Var indexes Problem.Cost.
type Var int32

// Problem asks for the cheapest set of chosen variables.
type Problem struct {
	Cost    []int64 // by variable, never negative
	Implies []Arc
	Demands []Demand
}

// Arc says that choosing From forces To to be chosen.
type Arc struct{ From, To Var }

// Demand is met when the value of Term is AtLeast or more. Values saturate, so
// products never overflow.
type Demand struct {
	AtLeast uint64
	Term    Term
}

// Op is the kind of a Term.
type Op uint8

const (
	Leaf    Op = iota // Gain when Var is chosen, else 1
	Product           // the product of Terms; 1 when there are none
	Max               // the largest of Terms; 1 when there are none
)

// Term is a number that never falls as more variables are chosen.
type Term struct {
	Op    Op
	Var   Var
	Gain  uint64
	Terms []Term
}

// Result is the best choice found. It is proved cheapest when Bound equals Cost.
type Result struct {
	Chosen []bool // by variable; closed under the implications, and meets every demand
	Cost   int64
	Bound  int64 // no choice is cheaper than this
}
