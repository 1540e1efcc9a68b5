// Package partition groups rows by what an observer can tell apart.
package partition

import "slices"

// P divides rows into blocks. Blocks are numbered in the order of their first
// rows, so equal partitions have equal numbers.
type P struct {
	Block []int32 // by row
	First []int32 // by block: its first row
}

// Whole returns the partition with all rows in one block.
func Whole(rows int) P { return P{make([]int32, rows), []int32{0}} }

// Of groups rows by their codes, which are below limit.
func Of(codes []int32, limit int) P {
	p := P{Block: make([]int32, len(codes))}
	if limit > 4*len(codes) {
		dense := make([]int32, len(codes))
		numbers := map[int32]int32{}
		for row, code := range codes {
			n, ok := numbers[code]
			if !ok {
				n = int32(len(numbers))
				numbers[code] = n
			}
			dense[row] = n
		}
		codes = dense
		limit = len(numbers)
	}
	blocks := make([]int32, limit) // counted from 1
	for row, code := range codes {
		if blocks[code] == 0 {
			p.First = append(p.First, int32(row))
			blocks[code] = int32(len(p.First))
		}
		p.Block[row] = blocks[code] - 1
	}
	return p
}

// Len returns the number of blocks.
func (p P) Len() int { return len(p.First) }

// Meet returns the partition that tells apart what either p or q does.
func (p P) Meet(q P) P {
	rows := len(p.Block)
	switch {
	case p.Len() == 1 || q.Len() == rows:
		return q
	case q.Len() == 1 || p.Len() == rows:
		return p
	}
	codes := make([]int32, rows)
	pairs := int64(p.Len()) * int64(q.Len())
	if pairs <= 4*int64(rows) {
		for row := range codes {
			codes[row] = p.Block[row]*int32(q.Len()) + q.Block[row]
		}
		return Of(codes, int(pairs))
	}
	// Go through p block by block. A row's code is the first row of that block
	// with the same block of q.
	next := make([]int32, rows)
	head := slices.Repeat([]int32{-1}, p.Len())
	for row := rows - 1; row >= 0; row-- {
		next[row] = head[p.Block[row]]
		head[p.Block[row]] = int32(row)
	}
	latest := slices.Repeat([]int32{-1}, q.Len())
	for _, row := range head {
		for ; row >= 0; row = next[row] {
			at := &latest[q.Block[row]]
			if *at < 0 || p.Block[*at] != p.Block[row] {
				*at = row
			}
			codes[row] = *at
		}
	}
	return Of(codes, rows)
}

// Determines reports whether a row's block in p gives away its block in q.
func (p P) Determines(q P) bool {
	if p.Len() < q.Len() {
		return false
	}
	for row, block := range p.Block {
		if q.Block[row] != q.Block[p.First[block]] {
			return false
		}
	}
	return true
}

// Smallest returns the number of rows in the smallest block.
func (p P) Smallest() int {
	sizes := make([]int32, p.Len())
	for _, block := range p.Block {
		sizes[block]++
	}
	return int(slices.Min(sizes))
}

// Digit groups rows in counting order by one of their digits, which has size
// values and changes every stride rows.
func Digit(rows, stride, size int) P {
	p := P{make([]int32, rows), make([]int32, size)}
	for digit := range p.First {
		p.First[digit] = int32(digit * stride)
	}
	for row, digit := 0, int32(0); row < rows; {
		for range stride {
			p.Block[row] = digit
			row++
		}
		digit++
		if int(digit) == size {
			digit = 0
		}
	}
	return p
}
