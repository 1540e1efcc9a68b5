//go:build !amd64 || purego

package validate

import "github.com/scrim/scrim/internal/table"

func unitsOf(dst []int64, data []byte, spans []table.Span, u *units) {
	unitsPortable(dst, data, spans, u)
}
