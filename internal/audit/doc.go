// Package audit bounds what any view of recorded runs leaves each demand: a step's Γ, or an item's
// count or spread. It also finds leaks, other worlds and the cheapest safe view of all.
//
// Start with [New] and [Auditor.View]. A lower bound rests on a rule, or on worlds that package
// proof has replayed. Where time, memory or the workflow file fall short, the bounds stay apart.
// They are never guessed.
//
// # How a step is audited
//
// Take a private step x → score and a public step score → grade, with score hidden.
//
//  1. The hidden items that bear on the step are split into independent parts (view.go). Here there
//     is one part, which holds score.
//  2. In each part, the runs with the same visible cells form a class, and the search keeps one row
//     for each class (part.go). Each output of a step is a constraint on a row (constraint.go).
//  3. A filter works out which values each hidden cell may have, given its own row's visible cells
//     (filter.go). Here it keeps the scores that give the row's grade. That is an upper bound (upper.go).
//  4. A backtracking search changes the step's output for one input, and fills in the affected rows
//     again (replay.go, attempt.go).
//     Each world that it finds adds a candidate, and so raises the lower bound.
//  5. A SAT solver settles what is still open (formula.go, query.go).
//
// count.go runs these stages in order of cost, and stops as soon as the verdict is known or cannot be
// reached (gap.go). On long ranges, interval evaluation stands in for the filter (intervals.go), and
// bisection for trying values in turn (stretch.go, ranges.go).
package audit
