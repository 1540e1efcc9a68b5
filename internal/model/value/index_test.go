package value

import (
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestValueIndexAgreesWithAMap(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	x := NewIndex(0)
	want := map[Value]int32{}
	for range 20_000 {
		n := r.IntN(3000)
		choices := []Value{{}, Truth(n%2 == 0), Num(float64(n) / 4), Num(-float64(n)), Parse("v" + strconv.Itoa(n))}
		v := choices[r.IntN(5)]
		number, old := want[v]
		if got, ok := x.find(v); ok != old || ok && got != number {
			t.Fatalf("find(%v) = %d, %v; want %d, %v", v, got, ok, number, old)
		}
		if !old {
			want[v] = int32(len(want))
		}
		got := x.Add(v)
		if got != want[v] || x.values[got] != v {
			t.Fatalf("add(%v) = %d, want %d", v, got, want[v])
		}
	}
}
