//go:build !amd64 || purego

package csv

func classify(all []masks, data []byte, delimiter byte) { classifyPortable(all, data, delimiter) }
func findPositions(dst []uint32, words []uint64)        { positionsPortable(dst, words) }
