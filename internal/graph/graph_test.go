package graph

import (
	"fmt"
	"testing"
)

func TestComponents(t *testing.T) {
	keys := map[int][]int{10: {1}, 20: {2}, 30: nil, 40: {3}, 50: {2, 1}, 60: {3}}
	groups := Components([]int{10, 20, 30, 40, 50, 60}, func(m int) []int { return keys[m] })
	got := fmt.Sprint(groups)
	if got != "[[10 20 50] [30] [40 60]]" {
		t.Error(got)
	}
}

func TestReachVisitsEachNodeOnce(t *testing.T) {
	edges := map[string][]string{"a": {"b", "c"}, "b": {"d"}, "c": {"d"}, "d": {"a"}, "e": {"a"}}
	reached := Reach([]string{"a", "a"}, func(node string) []string { return edges[node] })
	got := fmt.Sprint(reached)
	if got != "[a b c d]" {
		t.Error(got)
	}
}
