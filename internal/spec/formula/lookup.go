package formula

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/scrim/scrim/internal/model/value"
)

// matchMode says which key a look-up takes.
type matchMode uint8

const (
	equalKey matchMode = iota
	keyBelow           // the highest that is not above the value
	keyAbove           // the lowest that is not below it
)

// match is a search for a value among constant keys.
type match struct {
	sought code
	mode   matchMode
	keys   []key // for keyBelow, in rising order; for keyAbove, in falling order
	// settled says that a constant is sought, and keys has only the one that it finds, if any.
	settled bool
}

type key struct {
	value    value.Value
	position int // in the range, from 0
}

var errLookup = errors.New("it looks up in a way that Scrim does not translate")

// search prepares a look-up. If sorted is set, the spreadsheet takes the keys to be in order,
// and its result is hard to predict where they are not.
func (t *translator) search(sought code, cells []code, mode matchMode, sorted bool) *match {
	m := &match{sought: sought.asResult().folded(), mode: mode}
	seen := map[value.Value]bool{}
	for i, cell := range cells {
		v, ok := cell.folded().known()
		if !ok {
			t.refuse(errLookup)
		}
		otherKind := mode != equalKey && (v.Kind() == value.Number) != (sought.kind == Number)
		if v.Kind() == value.Null || otherKind || seen[v] && !sorted {
			continue
		}
		seen[v] = true
		m.keys = append(m.keys, key{value: v, position: i})
	}
	order := func(a, b key) int {
		if mode == keyAbove {
			return value.Compare(b.value, a.value)
		}
		return value.Compare(a.value, b.value)
	}
	switch {
	case m.keys == nil:
		t.refuse(errLookup)
	case sorted && !slices.IsSortedFunc(m.keys, order):
		t.refuse(errors.New("it looks for the nearest key in a range that is not sorted"))
	case mode != equalKey:
		slices.SortStableFunc(m.keys, order)
	}
	m.narrow(order)
	return m
}

// narrow keeps only the key that a constant finds. The rest of the range may be the
// parameters of other formulas, which this translation must not show.
func (m *match) narrow(order func(a, b key) int) {
	v, ok := m.sought.known()
	if !ok {
		return
	}
	var found []key
	for _, k := range m.keys {
		if k.value == v || m.mode != equalKey && order(k, key{value: v}) <= 0 {
			found = []key{k}
		}
	}
	m.keys = found
	m.settled = true
}

func (k key) code() code {
	if k.value.Kind() == value.Number {
		return numberCode(k.value.Float())
	}
	return textCode(k.value.String())
}

// pick returns the result at the position that is found, or #N/A.
func (t *translator) pick(m *match, result func(position int) code) code {
	if t.err != nil {
		return numberCode(0)
	}
	results := make([]code, len(m.keys))
	for i, k := range m.keys {
		results[i] = result(k.position).asResult()
		if results[i].failures != nil {
			return t.refuse(errLookup)
		}
	}
	if m.settled && len(results) == 0 {
		return failed(missingError)
	} else if m.settled {
		return results[0]
	}
	parts := append([]code{m.sought}, results...)
	if m.mode == equalKey {
		return m.exact(results, parts)
	}
	before := map[matchMode]string{keyBelow: "<", keyAbove: ">"}[m.mode]
	var text strings.Builder
	for i, k := range m.keys[1:] {
		fmt.Fprintf(&text, "%s ? %s : ", compared(m.sought, before, k.code()).text, results[i].within(orLevel))
	}
	text.WriteString(results[len(results)-1].text)
	return derive(commonKind(results...), choiceLevel, text.String(), parts...).
		failIf(compared(m.sought.plain(), before, m.keys[0].code()), missingError)
}

func (m *match) exact(results, parts []code) code {
	var members, keys []string
	for i, k := range m.keys {
		members = append(members, strconv.Quote(k.value.String())+": "+results[i].within(orLevel))
		keys = append(keys, k.code().text)
	}
	text := fmt.Sprintf("{%s}[%s]", strings.Join(members, ", "), m.sought.text)
	c := derive(commonKind(results...), atomLevel, text, parts...)
	absent := fmt.Sprintf("%s not in [%s]", m.sought.within(sumLevel), strings.Join(keys, ", "))
	before := len(c.failures)
	c = c.failIf(derive(Bool, comparisonLevel, absent, m.sought.plain()), missingError)
	c.nilIfFailed = len(c.failures) > before && !slices.ContainsFunc(results, func(r code) bool { return r.emptyText })
	return c
}

// member returns the one of n results at a position that counts from 1.
func (t *translator) member(position code, n int, result func(i int) code) code {
	if position.match != nil && !slices.ContainsFunc(position.match.keys, func(k key) bool { return k.position >= n }) {
		return t.pick(position.match, result)
	}
	position = whole(position)
	if known, ok := position.known(); ok {
		if known.Float() < 1 || known.Float() > float64(n) {
			return t.refuse(errLookup)
		}
		return result(int(known.Float()) - 1)
	}
	results := make([]code, n)
	texts := make([]string, n)
	for i := range n {
		results[i] = result(i).asResult()
		texts[i] = results[i].text
		if results[i].failures != nil {
			return t.refuse(errLookup)
		}
	}
	text := fmt.Sprintf("[%s][%s - 1]", strings.Join(texts, ", "), position.within(sumLevel))
	return derive(commonKind(results...), atomLevel, text, append(results, position)...).
		failIf(is(position, "<", 1), valueError).
		failIf(is(position, ">", float64(n)), referenceError)
}

// cellAt returns the cell of a grid at a row and a column that count from 1.
func (t *translator) cellAt(grid [][]code, row, column code) code {
	// The column's failures are the same in every row, so they are tested once, after the row's.
	var failures []failure
	c := t.member(row, len(grid), func(r int) code {
		cell := t.member(column, len(grid[r]), func(c int) code { return grid[r][c] })
		if _, ok := column.known(); ok {
			return cell
		}
		failures = cell.failures
		return cell.plain()
	})
	if failures != nil {
		c.addFailures(failures...)
		c.nilIfFailed = false
	}
	return c
}

// position returns where a match is found, counting from 1.
func (t *translator) position(m *match) code {
	c := t.pick(m, func(i int) code { return numberCode(float64(i + 1)) })
	c.match = m
	return c
}

// vector translates a range of one row or one column.
func (t *translator) vector(n *node) []code {
	grid := t.grid(n)
	if len(grid) > 1 && len(grid[0]) > 1 {
		t.refuse(errLookup)
	}
	return slices.Concat(grid...)
}

// setting returns a constant argument as a number, or a default if it is not there.
func (t *translator) setting(args []*node, i int, fallback float64) float64 {
	if i >= len(args) {
		return fallback
	}
	v, ok := t.value(args[i]).known()
	if !ok {
		t.refuse(errLookup)
	}
	return v.Float()
}

func matchFunction(t *translator, args []*node) code {
	mode := equalKey
	if t.setting(args, 2, 1) > 0 {
		mode = keyBelow
	} else if t.setting(args, 2, 1) < 0 {
		mode = keyAbove
	}
	return t.position(t.search(t.value(args[0]), t.vector(args[1]), mode, mode != equalKey))
}

func indexFunction(t *translator, args []*node) code {
	if len(args) == 3 {
		return t.cellAt(t.grid(args[0]), t.value(args[1]), t.value(args[2]))
	}
	cells := t.vector(args[0])
	return t.member(t.value(args[1]), len(cells), func(i int) code { return cells[i] })
}

// tableLookup makes VLOOKUP, or HLOOKUP if the keys run across.
func tableLookup(across bool) func(*translator, []*node) code {
	return func(t *translator, args []*node) code {
		grid := t.grid(args[1])
		if across {
			grid = transposed(grid)
		}
		mode := equalKey
		if t.setting(args, 3, 1) != 0 {
			mode = keyBelow
		}
		m := t.search(t.value(args[0]), transposed(grid)[0], mode, mode != equalKey)
		return t.cellAt(grid, code{match: m}, t.value(args[2]))
	}
}

func transposed(grid [][]code) [][]code {
	columns := make([][]code, len(grid[0]))
	for _, row := range grid {
		for i, cell := range row {
			columns[i] = append(columns[i], cell)
		}
	}
	return columns
}

func vectorLookup(t *translator, args []*node) code {
	return t.pickFrom(t.search(t.value(args[0]), t.vector(args[1]), keyBelow, true), args[2])
}

// pickFrom takes the result of a look-up from a range, whose empty end may have been left out.
func (t *translator) pickFrom(m *match, results *node) code {
	cells := t.vector(results)
	return t.pick(m, func(i int) code {
		if i >= len(cells) {
			return constantCode(Operand{Blank: true})
		}
		return cells[i]
	})
}

func xlookup(t *translator, args []*node) code {
	mode, ok := map[float64]matchMode{0: equalKey, -1: keyBelow, 1: keyAbove}[t.setting(args, 4, 0)]
	if !ok {
		return t.refuse(errLookup)
	}
	sought := t.value(args[0])
	if len(args) < 4 || args[3].kind == missingNode {
		return t.pickFrom(t.search(sought, t.vector(args[1]), mode, false), args[2])
	}
	// The fourth argument stands in for a key that is not found, but not for an error in the value.
	found := t.pickFrom(t.search(sought.plain(), t.vector(args[1]), mode, false), args[2])
	result := recovered(found, missingError, t.value(args[3]))
	return derive(result.kind, result.level, result.text, sought, result)
}
