package partition

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMeetAgainstPairsOfCodes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		rows := 1 + r.IntN(40)
		limits := [2]int{1 + r.IntN(30), 1 + r.IntN(200)}
		a := make([]int32, rows)
		b := make([]int32, rows)
		pairs := make([]int32, rows)
		sizes := map[int32]int{}
		determined := true
		seen := map[int32]int32{}
		for row := range rows {
			a[row] = r.Int32N(int32(limits[0]))
			b[row] = r.Int32N(int32(limits[1]))
			pairs[row] = a[row]*200 + b[row]
			sizes[pairs[row]]++
			if earlier, ok := seen[a[row]]; ok && earlier != b[row] {
				determined = false
			}
			seen[a[row]] = b[row]
		}
		p := Of(a, limits[0])
		q := Of(b, limits[1])
		meet := p.Meet(q)
		if !slices.Equal(meet.Block, Of(pairs, 6000).Block) || meet.Len() != len(sizes) ||
			p.Determines(q) != determined {
			t.Fatalf("%v and %v meet in %v", a, b, meet.Block)
		}
		smallest := slices.MinFunc(pairs, func(x, y int32) int { return sizes[x] - sizes[y] })
		if meet.Smallest() != sizes[smallest] {
			t.Fatalf("the smallest block of %v is not %d", meet.Block, meet.Smallest())
		}
	}
}

func TestDigit(t *testing.T) {
	got := fmt.Sprint(Digit(12, 2, 3))
	if got != "{[0 0 1 1 2 2 0 0 1 1 2 2] [0 2 4]}" {
		t.Error(got)
	}
}
