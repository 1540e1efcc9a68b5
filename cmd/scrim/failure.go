package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/release/bridge"
)

// The exit codes.
const (
	exitUnsafe      = 1
	exitBadInput    = 2
	exitUndecided   = 3
	exitInterrupted = 130
)

// exitStatus is the error of a command that has printed its verdict itself.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprint("exit status ", int(s)) }

// fail prints an error and returns its exit code. withhold takes passwords out of it.
func (con *console) fail(err error, withhold *strings.Replacer) int {
	problems, ok := errors.AsType[scrim.ErrorList](bridge.Error(err))
	if !ok {
		problems = scrim.ErrorList{{Message: err.Error()}}
	}
	for _, e := range problems {
		e.File = withhold.Replace(e.File)
		e.Message = withhold.Replace(e.Message)
		e.Hint = withhold.Replace(e.Hint)
		fmt.Fprintf(con.err, "scrim: %v\n", e)
	}
	switch {
	case !con.json:
	case problems[0].Conflict != nil:
		con.printJSON(newConflictJSON(problems[0].Conflict))
	default:
		con.printJSON(map[string]any{"errors": problemsJSON(problems)})
	}
	switch {
	case errors.Is(err, scrim.ErrUnsafe):
		return exitUnsafe
	case errors.Is(err, scrim.ErrUndecided):
		return exitUndecided
	}
	return exitBadInput
}

type problemJSON struct {
	File    string `json:"file,omitempty"`
	Line    int    `json:"line,omitempty"`
	Message string `json:"message"`
	Hint    string `json:"hint,omitempty"`
}

func problemsJSON(problems scrim.ErrorList) []problemJSON {
	list := make([]problemJSON, len(problems))
	for i, e := range problems {
		list[i] = problemJSON{File: e.File, Line: e.Line, Message: e.Message, Hint: e.Hint}
	}
	return list
}

type conflictJSON struct {
	Version       int                `json:"version"`
	Hidden        []string           `json:"hidden"` // always null
	Conflict      []demandJSON       `json:"conflict"`
	Highest       map[string]int64   `json:"highest_gamma"`
	HighestOfItem map[string]int64   `json:"highest_item_gamma,omitempty"`
	Widest        map[string]float64 `json:"widest_spread,omitempty"`
}

// demandJSON is one side of a conflict: a demand on a step or an item, or an item that must be shown.
type demandJSON struct {
	Step     string  `json:"step,omitempty"`
	Gamma    int64   `json:"gamma,omitempty"`
	Item     string  `json:"item,omitempty"`
	Spread   float64 `json:"spread,omitempty"`
	Relative bool    `json:"relative,omitempty"`
	Show     string  `json:"show,omitempty"`
}

func newConflictJSON(c *scrim.Conflict) conflictJSON {
	demands := []demandJSON{{Step: c.Step, Item: c.Item, Gamma: c.Gamma, Spread: c.Spread, Relative: c.Relative}}
	for _, name := range c.Shown {
		demands = append(demands, demandJSON{Item: name, Show: "always"})
	}
	return conflictJSON{
		Version:       release.PlanVersion,
		Conflict:      demands,
		Highest:       c.Highest,
		HighestOfItem: c.HighestOfItem,
		Widest:        c.Widest,
	}
}
