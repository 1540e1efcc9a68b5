package table

import (
	"slices"
	"strings"
)

// HeaderRows is how far down a header is looked for.
const HeaderRows = 100

// FindHeader returns which of a table's first rows is its header, or -1 if all
// are empty. That is the first row with the most of the expected names, or
// where none has any, the first that is about as full as the others. What is
// above it is a title, and no part of the table.
func FindHeader(rows [][]string, expect []string) int {
	best := -1
	most := 0
	want := foldNames(expect)
	for i := 0; i < len(rows) && most < len(want); i++ {
		n := matches(rows[i], want)
		if n > most {
			best = i
			most = n
		}
	}
	if best >= 0 {
		return best
	}
	var widths, fills []int
	for _, row := range rows {
		width, filled := extent(row)
		if filled > 0 {
			widths = append(widths, width)
			fills = append(fills, filled)
		}
	}
	slices.Sort(widths)
	slices.Sort(fills)
	return slices.IndexFunc(rows, func(row []string) bool {
		width, filled := extent(row)
		// One name may be missing, as that of an index often is.
		return filled > 0 && width >= widths[len(widths)/2] && filled >= fills[len(fills)/2]-1
	})
}

// PassOverTitle tells of what stands above a header, if it may be rows and not just a title.
func (o Options) PassOverTitle(above [][]string, header []string) {
	_, names := extent(header)
	for _, row := range above {
		_, filled := extent(row)
		if filled >= max(names, 2) {
			o.PassOver(Unread{What: "rows above its header", Remedy: "remove them"})
			return
		}
	}
}

// Matches returns how many of the expected names are in a row.
func Matches(row, expect []string) int { return matches(row, foldNames(expect)) }

func matches(row []string, want map[string]bool) int {
	n := 0
	for name := range foldNames(row) {
		if want[name] {
			n++
		}
	}
	return n
}

func foldNames(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[FoldName(name)] = true
	}
	return set
}

// extent returns where a row's last filled cell is, and how many are filled.
func extent(row []string) (width, filled int) {
	for i, cell := range row {
		if strings.TrimSpace(cell) != "" {
			width = i + 1
			filled++
		}
	}
	return width, filled
}
