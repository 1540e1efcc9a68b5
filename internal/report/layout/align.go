package layout

import (
	"math"
	"slices"
)

// An aligner finds where each slot's centre lies across its layer. The method
// is from Brandes and Köpf, "Fast and Simple Horizontal Coordinate
// Assignment": line slots up with a median neighbour from each of the four
// corners, pack each result, and take the middle of the four.
type aligner struct {
	*grid
	// separation is the least distance between the centres of two adjacent slots.
	separation func(a, b int) int
	// up and down are prev and next, sorted by position.
	up, down [][]int
	// blocked holds the links that must bend so that a lane can run straight.
	blocked map[Edge]bool
}

// corners are the four corners that a placement can start from.
var corners = [4]struct{ backwards, mirrored bool }{
	{},
	{mirrored: true},
	{backwards: true},
	{backwards: true, mirrored: true},
}

// centres returns the centre of every slot. Each of the four placements keeps
// adjacent slots apart, so their order statistics do, and so does the result.
func (g *grid) centres(separation func(a, b int) int) []int {
	a := aligner{grid: g, separation: separation, up: g.sortedByPos(g.prev), down: g.sortedByPos(g.next)}
	a.blockLinks()

	var placed [4][]int
	var low, high [4]int
	narrowest := 0
	for i := range placed {
		placed[i] = a.place(corners[i].backwards, corners[i].mirrored)
		low[i] = slices.Min(placed[i])
		high[i] = slices.Max(placed[i])
		if high[i]-low[i] < high[narrowest]-low[narrowest] {
			narrowest = i
		}
	}
	centre := make([]int, len(g.layer))
	for s := range centre {
		var at [4]int
		for i := range at {
			if corners[i].mirrored {
				at[i] = placed[i][s] + high[narrowest] - high[i]
			} else {
				at[i] = placed[i][s] + low[narrowest] - low[i]
			}
		}
		slices.Sort(at[:])
		centre[s] = (at[1] + at[2]) >> 1 // rounds down on both sides of zero
	}
	return centre
}

func (g *grid) sortedByPos(neighbours [][]int) [][]int {
	sorted := cloneLayers(neighbours)
	for _, slots := range sorted {
		slices.SortFunc(slots, func(a, b int) int { return g.pos[a] - g.pos[b] })
	}
	return sorted
}

// blockLinks finds the links of nodes that cross or touch a link between two lanes.
func (a *aligner) blockLinks() {
	a.blocked = map[Edge]bool{}
	for _, slots := range a.layers {
		from := 0
		low := -1
		for i := 0; i <= len(slots); i++ {
			high := math.MaxInt
			if i < len(slots) {
				s := slots[i]
				if !a.isLane(s) || !a.isLane(a.up[s][0]) {
					continue
				}
				high = a.pos[a.up[slots[i]][0]]
			}
			for _, s := range slots[from:i] {
				for _, t := range a.up[s] {
					if a.pos[t] <= low || a.pos[t] >= high {
						a.blocked[Edge{From: t, To: s}] = true
					}
				}
			}
			from = i + 1
			low = high
		}
	}
}

// place lines slots up into blocks and packs them, starting from one corner.
func (a *aligner) place(backwards, mirrored bool) []int {
	layers := cloneLayers(a.layers)
	if backwards {
		slices.Reverse(layers)
	}
	sign := 1
	if mirrored {
		sign = -1
		for _, slots := range layers {
			slices.Reverse(slots)
		}
	}
	block := a.lineUp(layers, backwards, sign)
	at := a.pack(layers, block)
	centre := make([]int, len(block))
	for s, b := range block {
		centre[s] = sign * at[b]
	}
	return centre
}

// lineUp returns, for each slot, the first slot of the straight run it is in.
func (a *aligner) lineUp(layers [][]int, backwards bool, sign int) []int {
	block := make([]int, len(a.layer))
	for _, slots := range layers {
		reached := math.MinInt
		for _, s := range slots {
			block[s] = s
			neighbours := a.up[s]
			if backwards {
				neighbours = a.down[s]
			}
			if len(neighbours) == 0 {
				continue
			}
			if a.isLane(s) {
				i := slices.IndexFunc(neighbours, a.isLane)
				if i >= 0 {
					neighbours = neighbours[i : i+1]
				}
			}
			medians := [2]int{neighbours[(len(neighbours)-1)/2], neighbours[len(neighbours)/2]}
			if sign < 0 {
				slices.Reverse(medians[:])
			}
			for _, t := range medians {
				if sign*a.pos[t] > reached && !a.blocked[Edge{From: t, To: s}] && !a.blocked[Edge{From: s, To: t}] {
					block[s] = block[t]
					reached = sign * a.pos[t]
					break
				}
			}
		}
	}
	return block
}

// pack puts each block as early as it can be, and then closes the gaps that
// this leaves behind blocks that nothing holds back.
func (a *aligner) pack(layers [][]int, block []int) []int {
	type bound struct{ block, distance int }
	after := make([][]bound, len(block))
	inDegree := make([]int, len(block))
	for _, slots := range layers {
		for i := 1; i < len(slots); i++ {
			s := slots[i-1]
			t := slots[i]
			after[block[s]] = append(after[block[s]], bound{block: block[t], distance: a.separation(s, t)})
			inDegree[block[t]]++
		}
	}
	var sorted []int
	for s, b := range block {
		if s == b && inDegree[b] == 0 {
			sorted = append(sorted, b)
		}
	}
	at := make([]int, len(block))
	for i := 0; i < len(sorted); i++ {
		for _, n := range after[sorted[i]] {
			at[n.block] = max(at[n.block], at[sorted[i]]+n.distance)
			inDegree[n.block]--
			if inDegree[n.block] == 0 {
				sorted = append(sorted, n.block)
			}
		}
	}
	for _, b := range slices.Backward(sorted) {
		if len(after[b]) > 0 {
			at[b] = math.MaxInt
			for _, n := range after[b] {
				at[b] = min(at[b], at[n.block]-n.distance)
			}
		}
	}
	return at
}
