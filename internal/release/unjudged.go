package release

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table"
)

// An audit bounds what the values of a table give away. Whoever is handed a redacted table gets its
// bytes, and this file finds where those may say more.

// mostUnread is how many unread columns are remembered by name.
const mostUnread = 1000

// unreadParts is what the readers of the runs have passed over.
type unreadParts struct {
	mu    sync.Mutex
	parts map[table.Unread]bool
}

func (u *unreadParts) add(part table.Unread) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.parts == nil {
		u.parts = map[table.Unread]bool{}
	}
	if part.Column != "" && len(u.parts) >= mostUnread {
		part = table.Unread{What: "more columns than the audit can list", Remedy: "remove them"}
	}
	u.parts[part] = true
}

// sorted returns the parts, with the columns first. No pass may be under way.
func (u *unreadParts) sorted() []table.Unread {
	return slices.SortedFunc(maps.Keys(u.parts), func(a, b table.Unread) int {
		return cmp.Or(cmp.Compare(a.What, b.What), cmp.Compare(a.Column, b.Column))
	})
}

// columns returns the names of the parts that are columns.
func (u *unreadParts) columns() []string {
	var names []string
	for _, part := range u.sorted() {
		if part.Column != "" {
			names = append(names, part.Column)
		}
	}
	return names
}

// unjudged says what a redacted table has besides columns and their values, or returns "".
func (a *Audited) unjudged() string {
	const notRead = "the file has %s, which the audit did not judge and which may hold hidden values; %s"
	for _, part := range a.job.runs.unread.sorted() {
		if part.Column == "" {
			return fmt.Sprintf(notRead, part.What, part.Remedy)
		}
	}
	if a.facts.Skipped > 0 {
		return fmt.Sprintf(notRead, "rows that broke the model", "remove them")
	}
	overspelt := a.Hidden.Complement().Among(a.facts.Overspelt)
	if len(overspelt) == 0 {
		return ""
	}
	return fmt.Sprintf("the cells of %s say more than their values, by two spellings of one value, a 16th digit or "+
		"the sign of a zero, and that may give a hidden value away; write the view with scrim publish",
		diag.Some(a.job.W.Names(overspelt), 8))
}
