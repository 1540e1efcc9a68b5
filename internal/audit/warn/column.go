package warn

import (
	"encoding/binary"
	"runtime"
	"slices"
	"sync"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// empty is the code of an empty cell. Patterns are looked for among the other cells,
// as programs disagree on where empty ones sort.
const empty = -1

// A column is one item's cells in the sample, numbered in rising order of their values.
type column struct {
	item        int
	name        string
	values      []value.Value // distinct, folded and rising
	codes       []int32       // by row: an index into values, or empty
	byCode      []int32       // the rows that are not empty, in rising order of code
	orders      [][]int32     // codes, and the rows' ranks in other orders that a program might sort them in
	maxSurprise float64       // the most surprise that any pattern of its cells can have
	grouped     bool          // at least a third of the rows repeat the one before
	uncommon    int           // how many rows have a value other than the commonest
	related     map[int]bool  // what relatedItems gives; it is costly, so it is left until a pattern is found
}

// newColumn returns nil if the item has no value in any row.
func newColumn(w *model.Workflow, item int, rows [][]value.Value) *column {
	spellings, spelt := dictionary(rows, item)
	if len(spellings) == 0 {
		return nil
	}
	folded := make([]value.Value, len(spellings))
	for i, v := range spellings {
		folded[i] = v.Fold()
	}
	col := &column{item: item, name: knownNames(w, item)[0]}
	col.values, col.codes = rank(folded, spelt)
	col.orders = [][]int32{col.codes}
	if col.values[len(col.values)-1].Kind() == value.Text {
		col.addOrder(spellings, spelt)
		d := w.Items[item].Domain
		if d.Listed() {
			places := make([]value.Value, len(spellings))
			for i, v := range spellings {
				at, _ := d.Find(v)
				places[i] = value.Num(float64(at))
			}
			col.addOrder(places, spelt)
		}
	}

	changes := 0
	for r, code := range col.codes {
		if r > 0 && code != col.codes[r-1] {
			changes++
		}
	}
	col.grouped = 3*changes <= 2*len(rows)
	col.byCode = sortByCode(col.codes, len(col.values))
	col.maxSurprise, _ = arrangements(col.byCode, col.codes)
	col.uncommon = len(col.byCode)
	for _, same := range cut(col.byCode, func(a, b int32) bool { return col.codes[a] != col.codes[b] }) {
		col.uncommon = min(col.uncommon, len(col.byCode)-len(same))
	}
	return col
}

// newColumns returns the column of each item. They are made side by side, as every publication waits for them.
func newColumns(w *model.Workflow, rows [][]value.Value) []*column {
	columns := make([]*column, len(w.Items))
	workers := min(runtime.GOMAXPROCS(0), len(columns))
	var group sync.WaitGroup
	for first := range workers {
		group.Go(func() {
			for it := first; it < len(columns); it += workers {
				columns[it] = newColumn(w, it, rows)
			}
		})
	}
	group.Wait()
	return columns
}

// sortByCode returns the rows that are not empty, in rising order of code. It is a counting sort.
func sortByCode(codes []int32, distinct int) []int32 {
	starts := make([]int32, distinct+1)
	for _, code := range codes {
		if code != empty {
			starts[code+1]++
		}
	}
	for code := range distinct {
		starts[code+1] += starts[code]
	}
	rows := make([]int32, starts[distinct])
	for r, code := range codes {
		if code != empty {
			rows[starts[code]] = int32(r)
			starts[code]++
		}
	}
	return rows
}

// dictionary returns an item's distinct values, and by row an index into them, or empty.
func dictionary(rows [][]value.Value, item int) (values []value.Value, index []int32) {
	index = make([]int32, len(rows))
	places := map[value.Value]int32{{}: empty}
	for r, row := range rows {
		at, ok := places[row[item]]
		if !ok {
			at = int32(len(values))
			places[row[item]] = at
			values = append(values, row[item])
		}
		index[r] = at
	}
	return values, index
}

func (col *column) addOrder(keys []value.Value, index []int32) {
	_, ranks := rank(keys, index)
	if !slices.Equal(ranks, col.codes) {
		col.orders = append(col.orders, ranks)
	}
}

// rank returns the distinct keys in rising order, and by row the place among them of its key.
func rank(keys []value.Value, index []int32) (sorted []value.Value, ranks []int32) {
	order := make([]int32, len(keys))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return value.Compare(keys[a], keys[b]) })
	places := make([]int32, len(keys))
	sorted = make([]value.Value, 0, len(keys))
	for _, i := range order {
		if len(sorted) == 0 || keys[i] != sorted[len(sorted)-1] {
			sorted = append(sorted, keys[i])
		}
		places[i] = int32(len(sorted) - 1)
	}
	ranks = slices.Clone(index)
	for r, i := range index {
		if i != empty {
			ranks[r] = places[i]
		}
	}
	return sorted, ranks
}

// codesOf returns the codes of those items that have a column.
func (c *checker) codesOf(items []int) (codes [][]int32) {
	for _, it := range items {
		col := c.columns[it]
		if col != nil {
			codes = append(codes, col.codes)
		}
	}
	return codes
}

// firstEqual returns, for each of rows, the first of them with the same codes.
func firstEqual(rows []int32, codes ...[]int32) []int32 {
	first := make([]int32, len(rows))
	seen := make(map[string]int32, len(rows))
	var key []byte
	for i, r := range rows {
		key = key[:0]
		for _, column := range codes {
			key = binary.LittleEndian.AppendUint32(key, uint32(column[r]))
		}
		like, ok := seen[string(key)]
		if !ok {
			like = r
			seen[string(key)] = r
		}
		first[i] = like
	}
	return first
}

// distinctRows returns those of rows that are the first with their codes.
func (c *checker) distinctRows(rows []int32, codes ...[]int32) (distinct []int32) {
	c.work += len(rows) * (len(codes) + mapCost)
	for i, like := range firstEqual(rows, codes...) {
		if like == rows[i] {
			distinct = append(distinct, like)
		}
	}
	return distinct
}
