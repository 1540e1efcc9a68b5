// Package diag gives errors a place and a remedy.
//
// Messages get pasted into tickets and logs, so they name files, lines, rows
// and columns, and never a cell of the runs.
package diag

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// The verdicts that an error can carry. An error with neither is bad input.
var (
	ErrUnsafe    = errors.New("not safe")
	ErrUndecided = errors.New("undecided within the limits")
)

// Place is where a problem is. Either field may be unset.
type Place struct {
	File string
	Line int
}

func (p Place) String() string {
	if p.File != "" && p.Line > 0 {
		return fmt.Sprintf("%s:%d", p.File, p.Line)
	}
	return p.File
}

// Error is one problem.
type Error struct {
	Place
	Message string
	Remedy  string
	Verdict error // ErrUnsafe, ErrUndecided or nil
	Cause   error // what led to the problem, such as fs.ErrNotExist, or nil
}

// New returns a problem of bad input or usage that has no place in a file.
func New(format string, args ...any) *Error { return Place{}.Errorf(format, args...) }

// Errorf returns a problem of bad input at p. The first error among args becomes its cause.
func (p Place) Errorf(format string, args ...any) *Error {
	return &Error{Place: p, Message: fmt.Sprintf(format, args...), Cause: firstCause(args)}
}

// firstCause returns the first error among args. A problem that is quoted in another passes on
// its cause but not its verdict, so quoting never changes an exit code.
func firstCause(args []any) error {
	for _, arg := range args {
		if err, ok := arg.(error); ok {
			return plainCause(err)
		}
	}
	return nil
}

func plainCause(err error) error {
	if problem, ok := errors.AsType[*Error](err); ok {
		return problem.Cause
	}
	return err
}

// Because records what led to the problem, for errors.Is and errors.As, and returns e.
// It does not change the message.
func (e *Error) Because(cause error) *Error {
	e.Cause = plainCause(cause)
	return e
}

// Unsafe returns a refusal: the view is not safe, or not the one certified.
func Unsafe(format string, args ...any) *Error {
	return &Error{Message: fmt.Sprintf(format, args...), Verdict: ErrUnsafe}
}

// Undecided returns a refusal for want of a proof either way.
func Undecided(format string, args ...any) *Error {
	return &Error{Message: fmt.Sprintf(format, args...), Verdict: ErrUndecided}
}

// Hint sets the remedy and returns e.
func (e *Error) Hint(format string, args ...any) *Error {
	e.Remedy = fmt.Sprintf(format, args...)
	return e
}

func (e *Error) Error() string {
	s := e.Message
	if e.File != "" {
		s = e.Place.String() + ": " + s
	}
	if e.Remedy != "" {
		s += "\n  hint: " + e.Remedy
	}
	return s
}

// Unwrap returns the verdict and the cause, where the problem has them.
func (e *Error) Unwrap() []error {
	return slices.DeleteFunc([]error{e.Verdict, e.Cause}, func(err error) bool { return err == nil })
}

// List is several problems, reported at once.
type List []*Error

// Add appends a problem.
func (l *List) Add(e *Error) { *l = append(*l, e) }

// Err returns the problems in the order of their lines, or nil if there are none.
func (l List) Err() error {
	if len(l) == 0 {
		return nil
	}
	slices.SortStableFunc(l, func(a, b *Error) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
	})
	return l
}

func (l List) Error() string {
	lines := make([]string, len(l))
	for i, e := range l {
		lines[i] = e.Error()
	}
	return strings.Join(lines, "\n")
}

func (l List) Unwrap() []error {
	errs := make([]error, len(l))
	for i, e := range l {
		errs[i] = e
	}
	return errs
}

// Flatten lists the problems in err, whatever its type.
func Flatten(err error) List {
	if l, ok := errors.AsType[List](err); ok {
		return l
	}
	if e, ok := errors.AsType[*Error](err); ok {
		return List{e}
	}
	return List{New("%v", err)}
}
