package audit

import (
	"context"
	"math"
)

const (
	unlimited       = math.MaxInt64
	workPerConflict = 256
)

// meter ends a search when its time or its work is used up. Work is counted in
// turns of inner loops, so a search that runs out of it does so on every machine.
type meter struct {
	ctx  context.Context
	left int64
}

// stopped counts one turn, and reports whether to stop. It is cheap enough for inner loops.
func (m *meter) stopped() bool {
	m.left--
	if m.left&255 == 0 {
		return m.spend(0)
	}
	return m.left < 0
}

// spend counts many turns, and reports whether to stop.
func (m *meter) spend(turns int64) bool {
	m.left -= turns
	if m.ctx.Err() != nil {
		m.left = -1
	}
	return m.left < 0
}
