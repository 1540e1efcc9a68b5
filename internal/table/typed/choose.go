package typed

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table"
)

// Candidate is one of the tables in a file.
type Candidate struct {
	Name      string
	Secondary bool // a hidden sheet or a view, which loses a tie
}

// Choose returns the candidate that the user named, or else the one with the
// most of the expected columns. noun is what the format calls a table. header
// gives a candidate's column names, or none if it is empty.
func Choose(
	at diag.Place, noun string, candidates []Candidate, o table.Options, header func(i int) ([]string, error),
) (int, error) {
	names := make([]table.Column, len(candidates))
	for i, c := range candidates {
		names[i].Name = c.Name
	}
	found := table.Find(names, o.Table)
	switch {
	case len(candidates) == 0:
		return 0, at.Errorf("the file has no %s", noun).Hint("check that it is the one with the runs")
	case o.Table != "" && len(found) == 1:
		return found[0], nil
	case o.Table != "":
		return 0, at.Errorf("there is no %s %q", noun, o.Table).Hint("%s", diag.Suggest(o.Table, table.Names(names)))
	case len(candidates) == 1:
		return 0, nil
	}
	scores := make([]int, len(candidates))
	for i, c := range candidates {
		columns, err := header(i)
		if err != nil {
			return 0, err
		}
		scores[i] = c.score(columns, o.Expect)
	}
	best := slices.Max(scores)
	var tied []string
	for i, c := range candidates {
		if scores[i] == best {
			tied = append(tied, fmt.Sprintf("%q", c.Name))
		}
	}
	if len(tied) > 1 && best > 0 {
		return 0, at.Errorf("it is not clear which %s has the runs: %s", noun, diag.Some(tied, 8)).
			Hint("name one with --table")
	}
	i := slices.Index(scores, best)
	if slices.Max(slices.Concat(scores[:i], scores[i+1:])) > 0 {
		o.PassOver(table.Unread{
			What:   "another " + noun,
			Remedy: fmt.Sprintf("remove it, or pass --table if only one %s is handed out", noun),
		})
	}
	o.Notify("%s: reading the %s %q; --table names another", at.File, noun, candidates[i].Name)
	return i, nil
}

// score is 0 for an empty candidate. Each expected column counts for more than being secondary does.
func (c Candidate) score(columns, expect []string) int {
	if len(columns) == 0 {
		return 0
	}
	score := 2 + 2*table.Matches(columns, expect)
	if c.Secondary {
		score--
	}
	return score
}

// NotAsWritten is the refusal to verify a file that has more than a view's cells.
func NotAsWritten(at diag.Place) error {
	return diag.Unsafe("%s holds more than the rows of a view", at.File).
		Hint("publish the view again, and do not save it from another program")
}
