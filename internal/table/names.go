package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// FoldName returns a column's name without regard to letter case, invisible
// characters, or spaces around it. Between words, spaces, hyphens and
// underscores are alike.
func FoldName(name string) string {
	name = strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Cf, r):
			return -1
		case r == '_' || r == '-':
			return ' '
		}
		return unicode.ToLower(unicode.ToUpper(r))
	}, norm.NFC.String(name))
	return strings.Join(strings.Fields(name), " ")
}

// Find returns the columns that answer to a name: those that spell it exactly,
// or failing that those with the same FoldName. More than one is a problem for
// the caller to report.
func Find(columns []Column, name string) []int { return NewIndex(columns).Find(name) }

// Index finds many names among the same columns.
type Index struct{ exact, folded map[string][]int }

// NewIndex indexes columns by name.
func NewIndex(columns []Column) Index {
	x := Index{exact: map[string][]int{}, folded: map[string][]int{}}
	for i, c := range columns {
		name := strings.TrimSpace(c.Name)
		if name == "" {
			x.exact[name] = append(x.exact[name], i)
			name = UnnamedColumn(i)
		}
		x.exact[name] = append(x.exact[name], i)
		folded := FoldName(name)
		if folded != "" {
			x.folded[folded] = append(x.folded[folded], i)
		}
	}
	return x
}

// Find is as the function Find.
func (x Index) Find(name string) []int {
	found := x.exact[strings.TrimSpace(name)]
	if found != nil {
		return found
	}
	return x.folded[FoldName(name)]
}

// Names returns the names of columns. It is never nil.
func Names(columns []Column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	return names
}

// Expected marks the columns that answer to one of some names, or all if there are no names.
func Expected(columns []Column, names []string) []bool {
	marked := slices.Repeat([]bool{len(names) == 0}, len(columns))
	index := NewIndex(columns)
	for _, name := range names {
		for _, c := range index.Find(name) {
			marked[c] = true
		}
	}
	return marked
}

// UnnamedColumn is what a column with an empty header is called, in messages and in a workflow file.
// Its position is counted from 0.
func UnnamedColumn(position int) string { return fmt.Sprintf("(column %d)", position+1) }

// PrintableName returns the name of a column as a message may give it.
func PrintableName(name string, position int) string {
	name = strings.TrimSpace(name)
	// After a stray quote, what follows a line end in a name is rows.
	end := strings.IndexAny(name, "\r\n")
	if end >= 0 {
		name = name[:end] + "..."
	}
	return cmp.Or(name, UnnamedColumn(position))
}
