package scrim

import (
	"context"
	"errors"
	"strings"

	"github.com/scrim/scrim/internal/diag"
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

// Conflict says why no safe view exists: a step cannot have its Γ while some items are shown.
type Conflict struct {
	Step  string
	Gamma int64 // what the step asks for
	// Shown is the items that must be shown and stand in the way. It is empty if the step
	// falls short even with everything hidden.
	Shown []string
	// Highest is the highest Γ that can be had, for every step that falls short.
	Highest map[string]int64
}

func conflictOf(c *plan.Conflict) *Conflict {
	conflict := &Conflict{
		Step:    c.W.Steps[c.Step].Name,
		Gamma:   int64(c.W.Gamma(c.Step)),
		Shown:   c.W.Names(c.Shown),
		Highest: map[string]int64{},
	}
	for step, gamma := range c.Highest {
		conflict.Highest[c.W.Steps[step].Name] = int64(gamma)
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
