package validate

import (
	"golang.org/x/sys/unix"
	"runtime"
	"sync"
)

// adviseHuge asks for huge pages, with which random access to a large block
// takes far fewer page faults and misses of the TLB.
func adviseHuge(block []byte) {
	if len(block) >= 2<<20 {
		_ = unix.Madvise(block, unix.MADV_HUGEPAGE) // it is only advice
	}
}

// widenHeap asks for huge pages in the part of the heap that will be used next. A reader that
// allocates for each page of a file otherwise spends a fifth of its time on page faults.
// The block is never touched, so it takes no memory until the heap grows into it.
var widenHeap = sync.OnceFunc(func() {
	adviseHuge(make([]byte, 128<<20))
	runtime.GC()
})
