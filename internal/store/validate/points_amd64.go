//go:build !purego

package validate

import (
	"golang.org/x/sys/cpu"

	"github.com/scrim/scrim/internal/table"
)

// unitsOf is unitsPortable, with vector instructions if the processor has them.
func unitsOf(dst []int64, data []byte, spans []table.Span, u *units) {
	done := 0
	if cpu.X86.HasAVX2 && len(data) >= 8 {
		done = len(spans) &^ 3
		unitsAVX2(dst[:done], data, spans[:done], u)
	}
	unitsPortable(dst[done:], data, spans[done:], u)
}

// unitsAVX2 takes four cells at a time. It never reads past the end of data, which must have eight bytes or more.
//
//go:noescape
func unitsAVX2(dst []int64, data []byte, spans []table.Span, u *units)
