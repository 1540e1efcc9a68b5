package proof

import (
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// names numbers keys from 0, so that they compare at once.
type names[K comparable] map[K]int32

func (n names[K]) of(key K) int32 {
	id, ok := n[key]
	if !ok {
		id = int32(len(n))
		n[key] = id
	}
	return id
}

// extend names a tuple of so many members with one more. A tuple of one has its member's name.
func extend(pairs names[uint64], members int, start, last int32) int32 {
	if members == 0 {
		return last
	}
	return pairs.of(uint64(start)<<32 | uint64(uint32(last)))
}

// slot returns element i of a list, which it lengthens if need be.
func slot[T any](list *[]T, i int32) *T {
	more := int(i) + 1 - len(*list)
	if more > 0 {
		*list = append(*list, make([]T, max(more, len(*list)))...)
	}
	return &(*list)[i]
}

// tally counts the distinct outputs of each input, both by name.
type tally struct {
	inputs []outputs
	rest   map[[2]int32]bool
}

type outputs struct {
	n     int32
	first [7]int32
}

func (t *tally) add(input, output int32) {
	o := slot(&t.inputs, input)
	switch {
	case slices.Contains(o.first[:min(int(o.n), len(o.first))], output):
		return
	case int(o.n) < len(o.first):
		o.first[o.n] = output
	case t.rest[[2]int32{input, output}]:
		return
	default:
		t.rest[[2]int32{input, output}] = true
	}
	o.n++
}

func (t *tally) of(input int32) value.Count { return value.Count(slot(&t.inputs, input).n) }
