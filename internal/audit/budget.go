package audit

import (
	"context"
	"math"
)

const (
	unlimited       = math.MaxInt64
	workPerConflict = 256
)

// budget ends a search when its time or its work is used up. Work is counted in iterations
// of inner loops, so a search that runs out of work does so at the same point on every machine.
type budget struct {
	ctx  context.Context
	left int64
}

// stopped counts one iteration, and reports whether to stop. It is cheap enough for inner loops.
func (m *budget) stopped() bool {
	m.left--
	if m.left&255 == 0 {
		return m.spend(0)
	}
	return m.left < 0
}

// spend counts many iterations, and reports whether to stop.
func (m *budget) spend(iterations int64) bool {
	m.left -= iterations
	if m.ctx.Err() != nil {
		m.left = -1
	}
	return m.left < 0
}
