//go:build !linux

package check

func adviseHuge([]byte) {}

func widenHeap() {}
