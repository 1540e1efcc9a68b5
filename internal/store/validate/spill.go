package validate

import (
	"cmp"
	"context"
	"math/bits"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table/scratch"
)

// spill finds contradictions among more calls than fit in memory. It shares the calls out among
// partitions by the digest of their inputs, so that equal inputs meet in one partition. At the
// end of the pass it searches each partition by itself.
//
// Besides bounding memory, this is faster than one large hash table, which would miss the
// processor's cache for every row.
type spill struct {
	budget     budget
	partitions [partitions]partition
	held       int // calls in full blocks that are kept in memory

	file   *os.File // nil until the budget is used up
	size   int64
	remove func()
	err    error // the first failure to write
}

const (
	partitionBits = 8
	partitions    = 1 << partitionBits
)

// spilledCall is one call of a step.
type spilledCall struct {
	inputs digest
	// outputs is the low half of their digest. That is the outputs' own number where their domains are
	// listed. Otherwise it is a keyed hash, which two different outputs share with odds of 1 in 2^64.
	outputs uint64
	site    site
}

const callSize = int(unsafe.Sizeof(spilledCall{}))

// partition is calls in the order in which they came: first the blocks in memory, then those in
// the file, then the open one.
type partition struct {
	open   []spilledCall
	held   [][]spilledCall
	stored []int64 // offsets
}

// bytesOf returns the memory of some calls. They hold no pointer, and only this process reads them back.
func bytesOf(calls []spilledCall) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(calls))), len(calls)*callSize)
}

func (s *spill) add(call spilledCall) {
	p := &s.partitions[call.inputs.high>>(64-partitionBits)]
	if len(p.open) == cap(p.open) {
		s.makeRoom(p)
	}
	p.open = append(p.open, call)
}

// makeRoom gives a partition an empty open block.
func (s *spill) makeRoom(p *partition) {
	if p.open != nil && s.held >= s.budget.heldCalls {
		s.err = cmp.Or(s.err, s.store(p))
		p.open = p.open[:0]
		return
	}
	if p.open != nil {
		p.held = append(p.held, p.open)
		s.held += len(p.open)
	}
	p.open = make([]spilledCall, 0, s.budget.blockCalls)
}

// store writes a partition's open block to the file.
func (s *spill) store(p *partition) error {
	if s.err != nil {
		return s.err
	}
	if s.file == nil {
		var err error
		s.file, s.remove, err = scratch.File()
		if err != nil {
			return err
		}
	}
	n, err := s.file.Write(bytesOf(p.open))
	p.stored = append(p.stored, s.size)
	s.size += int64(n)
	return scratchFailed(err)
}

func scratchFailed(err error) error {
	if err == nil {
		return nil
	}
	return diag.New("cannot compare the rows through a temporary file: %v", err).
		Hint("set TMPDIR to a folder that has %d bytes of room for each row and step", callSize)
}

func (s *spill) close() {
	if s.remove != nil {
		s.remove()
	}
}

// search calls found, on one goroutine at a time, with each call that has another output than
// the first call with its inputs.
func (s *spill) search(ctx context.Context, found func(first, later spilledCall)) error {
	if s.err != nil {
		return s.err
	}
	var reporting sync.Mutex
	report := func(first, later spilledCall) {
		reporting.Lock()
		defer reporting.Unlock()
		found(first, later)
	}
	var next atomic.Int64
	var workers sync.WaitGroup
	errs := make([]error, min(runtime.GOMAXPROCS(0), 4))
	for i := range errs {
		workers.Go(func() {
			searcher := searcher{spill: s, found: report, block: make([]spilledCall, s.budget.blockCalls)}
			for p := next.Add(1) - 1; p < partitions && errs[i] == nil; p = next.Add(1) - 1 {
				errs[i] = searcher.partition(ctx, &s.partitions[p])
			}
		})
	}
	workers.Wait()
	return cmp.Or(errs...)
}

// searcher searches one partition at a time.
type searcher struct {
	*spill
	found func(first, later spilledCall)
	block []spilledCall

	// A hash table of the first call with each input. A slot is a position in firsts plus one, or 0.
	slots  []uint32
	firsts []spilledCall
}

// partition searches p. One that is too large for the budget is read several times, each time for
// a share of its inputs.
func (s *searcher) partition(ctx context.Context, p *partition) error {
	calls := (len(p.held)+len(p.stored))*s.budget.blockCalls + len(p.open)
	rounds := uint32(calls/s.budget.searchedCalls + 1)
	for round := range rounds {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.firsts = s.firsts[:0]
		s.resize(calls / int(rounds))
		for _, block := range p.held {
			s.compare(block, round, rounds)
		}
		for _, offset := range p.stored {
			if _, err := s.file.ReadAt(bytesOf(s.block), offset); err != nil {
				return scratchFailed(err)
			}
			s.compare(s.block, round, rounds)
		}
		s.compare(p.open, round, rounds)
	}
	return nil
}

// resize makes the table at most half full with so many inputs, and enters those that it has.
func (s *searcher) resize(inputs int) {
	s.slots = resize(s.slots, 2<<bits.Len(uint(inputs)))
	clear(s.slots)
	for i := range s.firsts {
		*s.slot(s.firsts[i].inputs) = uint32(i + 1)
	}
}

// slot returns the slot that has some inputs, or else the free one for them.
func (s *searcher) slot(inputs digest) *uint32 {
	for i := inputs.high >> 24; ; i++ {
		slot := &s.slots[i&uint64(len(s.slots)-1)]
		if *slot == 0 || s.firsts[*slot-1].inputs == inputs {
			return slot
		}
	}
}

// compare holds those of some calls that belong to a round against the calls before them.
func (s *searcher) compare(calls []spilledCall, round, rounds uint32) {
	if 2*len(s.firsts) > len(s.slots) || len(s.firsts)+len(calls) >= len(s.slots) {
		s.resize(len(s.firsts) + len(calls)) // by chance, this round has more than its share
	}
	for _, call := range calls {
		if rounds > 1 && uint32(call.inputs.high>>8)%rounds != round {
			continue
		}
		slot := s.slot(call.inputs)
		if *slot == 0 {
			s.firsts = append(s.firsts, call)
			*slot = uint32(len(s.firsts))
		} else if s.firsts[*slot-1].outputs != call.outputs {
			s.found(s.firsts[*slot-1], call)
		}
	}
}
