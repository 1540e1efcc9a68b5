package jsonl

import (
	"strings"

	"github.com/scrim/scrim/internal/table"
)

// keys are the columns, in the order in which their keys first appear. Keys that
// differ only as table.FoldName allows are one column, unless the workflow or a
// row tells them apart.
type keys struct {
	columns []table.Column
	exact   map[string]int
	folded  map[string]int // the first column with that FoldName
	expect  map[string]bool
	missing map[string]bool // the FoldName of each expected name that has no column yet

	rows int64
	last []int64 // by column: the last row that had it
}

func newKeys(expect []string) *keys {
	k := &keys{exact: map[string]int{}, folded: map[string]int{}, expect: map[string]bool{}, missing: map[string]bool{}}
	for _, name := range expect {
		k.expect[name] = true
		k.missing[table.FoldName(name)] = true
	}
	return k
}

// find returns the column of a key, or -1.
func (k *keys) find(key []byte) int {
	if c, ok := k.exact[string(key)]; ok {
		return c
	}
	if c, ok := k.folded[table.FoldName(string(key))]; ok && !(k.expect[string(key)] && k.expect[k.columns[c].Name]) {
		return c
	}
	return -1
}

// learn adds the new keys of a row; with onlyExpected, just those that the workflow names.
func (k *keys) learn(row []member, onlyExpected bool) {
	k.rows++
	for _, m := range row {
		if c, ok := k.exact[string(m.key)]; ok {
			k.last[c] = k.rows
		}
	}
	for _, m := range row {
		if _, ok := k.exact[string(m.key)]; ok {
			continue
		}
		alike := k.find(m.key)
		if alike >= 0 && k.last[alike] != k.rows {
			k.last[alike] = k.rows
			continue
		}
		name := string(m.key)
		fold := table.FoldName(string(m.key))
		c := len(k.columns)
		if onlyExpected && !k.missing[fold] && !k.expect[name] {
			continue
		}
		_, taken := k.folded[fold]
		if !taken {
			k.folded[fold] = c
		}
		k.exact[name] = c
		k.last = append(k.last, k.rows)
		k.columns = append(k.columns, table.Column{Name: strings.ToValidUTF8(name, "\ufffd")})
		delete(k.missing, fold)
	}
}
