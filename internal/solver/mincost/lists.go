package mincost

// lists is a list of lists of indexes, held in two flat arrays. It is built by
// pushing the members of a list and then ending it.
type lists struct {
	ends []int32
	data []int32
}

func (l *lists) len() int32 { return int32(len(l.ends)) }

// span returns where list i lies in data.
func (l *lists) span(i int32) (from, to int32) {
	if i > 0 {
		from = l.ends[i-1]
	}
	return from, l.ends[i]
}

func (l *lists) of(i int32) []int32 {
	from, to := l.span(i)
	return l.data[from:to]
}

func (l *lists) push(x ...int32) { l.data = append(l.data, x...) }

func (l *lists) end() { l.ends = append(l.ends, int32(len(l.data))) }

func (l *lists) reset() {
	l.ends = l.ends[:0]
	l.data = l.data[:0]
}

// collect makes n lists from the pairs that each yields. It calls each twice.
func collect(n int, each func(add func(list, member int32))) lists {
	l := lists{ends: make([]int32, n)}
	each(func(list, _ int32) { l.ends[list]++ })
	var total int32
	for i, size := range l.ends {
		l.ends[i] = total
		total += size
	}
	l.data = make([]int32, total)
	each(func(list, member int32) {
		l.data[l.ends[list]] = member
		l.ends[list]++
	})
	return l
}

// byLabel lists the indexes that have each of n labels. It skips negative labels.
func byLabel(n int, label []int32) lists {
	return collect(n, func(add func(int32, int32)) {
		for i, l := range label {
			if l >= 0 {
				add(l, int32(i))
			}
		}
	})
}

// partition sorts elements into classes by which of a series of sets hold them.
// Class 0 is the elements of no set.
type partition struct {
	class []int32 // by element
	moved []int32 // by class: where its members in the latest set went
}

func newPartition(n int) partition {
	return partition{class: make([]int32, n), moved: make([]int32, 1, n+1)}
}

// split takes one more set, which has no repeats, into account.
func (p *partition) split(set []int32) {
	fresh := int32(len(p.moved))
	for _, x := range set {
		c := p.class[x]
		if p.moved[c] < fresh {
			p.moved[c] = int32(len(p.moved))
			p.moved = append(p.moved, 0)
		}
		p.class[x] = p.moved[c]
	}
}

// number renames the classes of the given elements 0, 1, ... and returns how
// many there are. Class 0 becomes -1. It forgets the sets.
func (p *partition) number(elements []int32) int {
	clear(p.moved)
	var n int32
	for _, x := range elements {
		c := p.class[x]
		if c != 0 && p.moved[c] == 0 {
			n++
			p.moved[c] = n
		}
		p.class[x] = p.moved[c] - 1
	}
	p.moved = p.moved[:1]
	return int(n)
}

// upTo returns 0, 1, ..., n-1.
func upTo(n int) []int32 {
	numbers := make([]int32, n)
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}
