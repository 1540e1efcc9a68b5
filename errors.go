package scrim

import (
	"context"
	"errors"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan"
)

// Use [errors.Is] to tell these verdicts from bad input.
var (
	// ErrUnsafe says that a view is not proved safe or is not the one certified, or that
	// no safe view exists.
	ErrUnsafe = diag.ErrUnsafe
	// ErrUndecided says that the limits were reached with no answer either way.
	ErrUndecided = diag.ErrUndecided
)

// Error is one problem. It wraps its verdict, if it has one, and its cause, such as
// [io/fs.ErrNotExist].
type Error struct {
	File    string // empty if the problem is not in a file
	Line    int    // 0 if it is not known
	Message string
	Hint    string // what to do about it; may be empty
	// Conflict is set if the problem is that no safe view exists.
	Conflict *Conflict

	cause error
}

func (e *Error) Error() string {
	place := diag.Place{File: e.File, Line: e.Line}
	return (&diag.Error{Place: place, Message: e.Message, Remedy: e.Hint}).Error()
}

func (e *Error) Unwrap() error { return e.cause }

// ErrorList is all the problems that a call found, and is never empty. With [errors.As],
// ask for an ErrorList to get them all, or for an *[Error] to get the first.
type ErrorList []*Error

func (l ErrorList) Error() string {
	lines := make([]string, len(l))
	for i, e := range l {
		lines[i] = e.Error()
	}
	return strings.Join(lines, "\n")
}

func (l ErrorList) Unwrap() []error {
	errs := make([]error, len(l))
	for i, e := range l {
		errs[i] = e
	}
	return errs
}

// Conflict says why no safe view exists: a demand cannot be met while some items are shown.
type Conflict struct {
	Step  string // the private step; empty for a secret input
	Item  string // set if the demand is on one item, and not on the step's outputs together
	Gamma int64  // what is asked for, unless that is a spread
	// Spread is the spread asked for, or 0. Relative says that it is a percentage.
	Spread   float64
	Relative bool
	// Shown is the items that must be shown and stand in the way. It is empty if the demand
	// falls short even with everything hidden.
	Shown []string
	// Highest is the highest Γ that can be had, for every step that falls short.
	Highest map[string]int64
	// HighestOfItem and Widest are the highest Γ and the widest spread that can be had,
	// for every item that falls short of one.
	HighestOfItem map[string]int64
	Widest        map[string]float64
}

func conflictOf(c *plan.Conflict) *Conflict {
	w := c.W
	first := c.Unmet[0]
	conflict := &Conflict{
		Gamma:         int64(first.Gamma),
		Spread:        first.Spread.Width,
		Relative:      first.Spread.Relative,
		Shown:         w.Names(c.Shown),
		Highest:       map[string]int64{},
		HighestOfItem: map[string]int64{},
		Widest:        map[string]float64{},
	}
	if !w.Steps[first.Step].Secret {
		conflict.Step = w.Steps[first.Step].Name
	}
	if first.Item != model.Joint {
		conflict.Item = w.Items[first.Item].Name
	}
	for _, unmet := range c.Unmet {
		switch {
		case unmet.Item == model.Joint:
			conflict.Highest[w.Steps[unmet.Step].Name] = int64(unmet.Highest)
		case unmet.OnSpread():
			conflict.Widest[w.Items[unmet.Item].Name] = unmet.Highest
		default:
			conflict.HighestOfItem[w.Items[unmet.Item].Name] = int64(unmet.Highest)
		}
	}
	return conflict
}

// errorOf returns an error from the internal packages as the library's users see it.
func errorOf(err error) error {
	if err == nil || err == context.Canceled || err == context.DeadlineExceeded {
		return err
	}
	if list, ok := errors.AsType[ErrorList](err); ok {
		return list
	}
	var list ErrorList
	for _, problem := range diag.Flatten(err) {
		list = append(list, &Error{
			File:    problem.File,
			Line:    problem.Line,
			Message: reword(problem.Message),
			Hint:    hintOf(problem),
			cause:   problem,
		})
	}
	if len(list) == 1 {
		list[0].cause = err // which may wrap more than the problem does
	}
	if c, ok := errors.AsType[*plan.Conflict](err); ok {
		list[0].Conflict = conflictOf(c)
	}
	return list
}
