//go:build !purego

package csv

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasPOPCNT

// classify is classifyPortable, with vector instructions if the processor has them.
func classify(all []masks, data []byte, delimiter byte) {
	if vectorised {
		classifyAVX2(all, data[:len(all)*blockSize], delimiter)
	} else {
		classifyPortable(all, data, delimiter)
	}
}

// findPositions is positionsPortable, but dst must have positionSlack more room.
func findPositions(dst []uint32, words []uint64) {
	if vectorised {
		positionsBMI(dst, words)
	} else {
		positionsPortable(dst, words)
	}
}

//go:noescape
func classifyAVX2(all []masks, data []byte, delimiter byte)

//go:noescape
func positionsBMI(dst []uint32, words []uint64)
