package diag

import (
	"fmt"
	"strings"
)

// Suggest returns a remedy for a name that is not among known: the nearest
// known name if one is near, else the first few of them.
func Suggest(name string, known []string) string {
	best := ""
	least := min(len(name)/3+2, 4)
	for _, k := range known {
		if abs(len(k)-len(name)) >= least {
			continue
		}
		d := distance(strings.ToLower(name), strings.ToLower(k))
		if d < least {
			best = k
			least = d
		}
	}
	if best != "" {
		return fmt.Sprintf("did you mean %q?", best)
	}
	if len(known) == 0 {
		return "there are none to choose from"
	}
	return "choose from " + Some(known, 12)
}

// Some joins the first few of names, and counts the rest.
func Some(names []string, few int) string {
	if len(names) <= few {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:few], ", "), len(names)-few)
}

func abs(n int) int { return max(n, -n) }

// distance is the number of bytes to insert, delete or replace to turn a into b.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			above := row[j+1]
			row[j+1] = min(diagonal, row[j]+1, above+1)
			diagonal = above
		}
	}
	return row[len(b)]
}
