package check

import "golang.org/x/sys/unix"

// adviseHuge asks for huge pages, with which random access to a large block
// takes far fewer page faults and misses of the TLB.
func adviseHuge(block []byte) {
	if len(block) >= 2<<20 {
		_ = unix.Madvise(block, unix.MADV_HUGEPAGE) // it is only advice
	}
}
