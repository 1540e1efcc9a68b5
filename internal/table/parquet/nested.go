package parquet

import (
	"cmp"
	"encoding/json"
	"fmt"
	"unicode/utf8"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/typed"
)

// assembler puts the lists, maps and structures of a row together again from
// their leaves. After its first error it gives nulls.
type assembler struct {
	chunks []*chunk // by leaf
	size   int      // of the row so far
	err    error
}

// cell reads the next row of a nested column, as JSON.
func (a *assembler) cell(column *node) table.Cell {
	v := a.field(column)
	for leaf := column.first; leaf < column.end; leaf++ {
		_, repetition, more := a.peek(leaf)
		if more && repetition != 0 {
			a.fail(errDamaged) // the leaves disagree on where the row ends
		}
	}
	text, _ := value.AppendNested(nil, v)
	return table.Cell{Text: text, Null: v == nil, Type: table.JSON}
}

func (a *assembler) fail(err error) { a.err = cmp.Or(a.err, err) }

// peek returns the levels of a leaf's next place.
func (a *assembler) peek(leaf int) (definition, repetition uint32, more bool) {
	if a.err != nil {
		return 0, 0, false
	}
	c := a.chunks[leaf]
	more, err := c.more()
	if more {
		err = c.page.decode()
	}
	a.fail(err)
	if a.err != nil || !more {
		return 0, 0, false
	}
	definition = c.leaf.definition
	repetition = c.leaf.repetition
	if c.page.definitions != nil {
		definition = c.page.definitions[c.used]
	}
	if c.page.repetitions != nil {
		repetition = c.page.repetitions[c.used]
	}
	return definition, repetition, true
}

// take returns the value in a leaf's next place.
func (a *assembler) take(leaf int) any {
	_, _, more := a.peek(leaf)
	if !more {
		a.fail(errDamaged)
		return nil
	}
	c := a.chunks[leaf]
	raw, there := c.page.value(c.used)
	c.used++
	var text []byte
	if there {
		text = c.leaf.appendText(nil, raw)
	}
	a.size += len(text) + 2
	if a.size > table.MaxRow {
		a.fail(errTooLong)
	} else if !utf8.Valid(text) {
		a.fail(errNotUTF8)
	}
	_, number := value.SplitNumber(text)
	t := c.leaf.cellType()
	switch {
	case !there:
		return nil
	case t == table.Bool:
		return typed.IsTrue(text)
	case number && (t == table.Integer || t == table.Float || t == table.Decimal):
		return json.Number(text)
	}
	return string(text)
}

// field reads a field whose parent is there: a list if it is repeated.
func (a *assembler) field(n *node) any {
	return a.repeat(n, a.instance)
}

// repeat reads each instance of a field whose parent is there. It returns a list if the field is repeated.
func (a *assembler) repeat(n *node, instance func(*node) any) any {
	definition, _, _ := a.peek(n.first)
	if definition < n.definition || a.err != nil { // the field is not there
		for leaf := n.first; leaf < n.end; leaf++ {
			a.take(leaf)
		}
		if n.repeated {
			return []any{}
		}
		return nil
	}
	if !n.repeated {
		return instance(n)
	}
	var list []any
	for {
		list = append(list, instance(n))
		_, repetition, more := a.peek(n.first)
		if !more || repetition != n.repetition {
			return list
		}
	}
}

// instance reads one value of a field that is there.
func (a *assembler) instance(n *node) any {
	if n.children == nil {
		return a.take(n.first)
	}
	inner := n.children[0]
	switch {
	case len(n.children) > 1 || !inner.repeated:
	case n.logical == mapKind && len(inner.children) == 2:
		object := map[string]any{}
		a.repeat(inner, func(entry *node) any {
			key := fmt.Sprint(a.field(entry.children[0]))
			object[key] = a.field(entry.children[1])
			return nil
		})
		return object
	case n.logical == listKind && len(inner.children) == 1 && inner.name != "array" && inner.name != n.name+"_tuple":
		return a.repeat(inner, func(wrapper *node) any { return a.field(wrapper.children[0]) })
	case n.logical == listKind: // as older writers have it, with no wrapper around each member
		return a.field(inner)
	}
	object := map[string]any{}
	for _, child := range n.children {
		object[child.name] = a.field(child)
	}
	return object
}
