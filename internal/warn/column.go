package warn

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/workflow"
)

// empty is the code of an empty cell. Patterns are looked for among the other cells,
// as programs disagree on where empty ones sort.
const empty = -1

// maxOrders is the most orders that a column has: folded, as spelt, and as its domain lists the values.
const maxOrders = 3

// A column is one item's cells in the sample, numbered in rising order of their values.
type column struct {
	item   int
	name   string
	values []workflow.Value // distinct, folded and rising
	codes  []int32          // by row: an index into values, or empty
	byCode []int32          // the rows that are not empty, in rising order of code
	orders [][]int32        // codes, and the rows' ranks in other orders that a program might sort them in
}

// newColumn returns nil if the item has no value in any row.
func newColumn(w *workflow.Workflow, item int, rows [][]workflow.Value) *column {
	col := &column{item: item, name: w.Items[item].Name}
	folded := make([]workflow.Value, len(rows))
	hasText := false
	for r, row := range rows {
		if folded[r] = row[item].Fold(); folded[r].Kind() != workflow.Null {
			col.byCode = append(col.byCode, int32(r))
			hasText = hasText || folded[r].Kind() == workflow.Text
		}
	}
	if len(col.byCode) == 0 {
		return nil
	}
	col.codes = rank(col.byCode, len(rows), func(a, b int32) int { return compareValues(folded[a], folded[b]) })
	for _, r := range col.byCode {
		if int(col.codes[r]) == len(col.values) {
			col.values = append(col.values, folded[r])
		}
	}
	col.orders = [][]int32{col.codes}
	if hasText {
		col.addOrder(func(a, b int32) int { return compareValues(rows[a][item], rows[b][item]) })
	}
	if d := w.Items[item].Domain; hasText && d.Listed() {
		places := make([]int64, len(rows))
		for r, row := range rows {
			places[r], _ = d.Find(row[item])
		}
		col.addOrder(func(a, b int32) int { return cmp.Compare(places[a], places[b]) })
	}
	return col
}

func (col *column) addOrder(compare func(a, b int32) int) {
	if ranks := rank(slices.Clone(col.byCode), len(col.codes), compare); !slices.Equal(ranks, col.codes) {
		col.orders = append(col.orders, ranks)
	}
}

// rank sorts some of n rows, and returns by row how many distinct values come before its own.
func rank(rows []int32, n int, compare func(a, b int32) int) []int32 {
	slices.SortFunc(rows, compare)
	ranks := slices.Repeat([]int32{empty}, n)
	next := int32(0)
	for i, r := range rows {
		if i > 0 && compare(rows[i-1], r) != 0 {
			next++
		}
		ranks[r] = next
	}
	return ranks
}

func compareValues(a, b workflow.Value) int {
	switch {
	case a.Kind() != b.Kind():
		return cmp.Compare(a.Kind(), b.Kind())
	case a.Kind() == workflow.Text:
		return strings.Compare(a.String(), b.String())
	}
	return cmp.Compare(a.Float(), b.Float())
}

// distinctRows returns those of rows that are the first with their values of the given items.
func (c *checker) distinctRows(rows []int32, items []int) []int32 {
	c.work += len(rows) * (len(items) + mapCost)
	var first []int32
	var key []byte
	seen := make(map[string]bool, len(rows))
	for _, r := range rows {
		key = key[:0]
		for _, it := range items {
			if col := c.columns[it]; col != nil {
				key = binary.LittleEndian.AppendUint32(key, uint32(col.codes[r]))
			}
		}
		if !seen[string(key)] {
			seen[string(key)], first = true, append(first, r)
		}
	}
	return first
}
