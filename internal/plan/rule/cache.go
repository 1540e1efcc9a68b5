package rule

import (
	"context"
	"sync"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// Cache keeps the work of the coarsening rule that no demand, cost or view bears on, so that
// the searches of one workflow and its clones share it. Its zero value is ready, and it is
// safe for concurrent use.
type Cache struct {
	mutex     sync.Mutex
	constants map[int]value.Value
	cones     map[coneKey]*cone
	tables    map[*conePart]*table
	cells     int // in the tables kept
}

type coneKey struct {
	step       int
	sideInputs bool
}

// cone returns a step's cone, with or without the items that read side inputs.
func (c *Cache) cone(ctx context.Context, w *model.Workflow, step int, sideInputs bool) *cone {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.cones == nil {
		c.constants = w.Constants()
		c.cones = map[coneKey]*cone{}
		c.tables = map[*conePart]*table{}
	}
	key := coneKey{step: step, sideInputs: sideInputs}
	if known, ok := c.cones[key]; ok {
		return known
	}
	found := newCone(ctx, w, step, c.constants, sideInputs)
	if ctx.Err() == nil {
		c.cones[key] = found
	}
	return found
}

// table returns the table of a part of a cone.
func (c *Cache) table(ctx context.Context, k *cone, part *conePart) *table {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if known, ok := c.tables[part]; ok {
		return known
	}
	found := newTable(ctx, k, part)
	if ctx.Err() == nil && c.cells+found.size() <= maxTable {
		c.tables[part] = found
		c.cells += found.size()
	}
	return found
}
