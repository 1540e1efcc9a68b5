package database

import (
	"context"
	"fmt"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/validate"
)

// sample gives facts the first n rows, and about n that the server picks at random from the whole table.
func (p *pass) sample(ctx context.Context, n int, facts *store.Facts) (err error) {
	if n == 0 {
		return nil
	}
	facts.Head, err = p.goodRows(ctx, p.headQuery(n), n)
	facts.Sample = facts.Head
	if err != nil || p.rows <= int64(n) {
		return err
	}
	facts.Sample, err = p.goodRows(ctx, p.sampleQuery(p.rows/int64(n)), n)
	return err
}

// goodRows returns at most n of the rows of a query that suit the workflow.
func (p *pass) goodRows(ctx context.Context, query string, n int) ([][]value.Value, error) {
	r, err := p.read(ctx, query, p.columns(p.binding.Order), false)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	items := p.w.Set(p.binding.Order...)
	facts, _, err := validate.Part(ctx, r, p.w, items, store.Need{Sample: n}, store.Options{Options: p.o.Options})
	if err != nil {
		return nil, err
	}
	return facts.Sample, nil
}

func (p *pass) headQuery(n int) string {
	return fmt.Sprintf("%s LIMIT %d", p.rowQuery(p.columns(p.binding.Order), nil), n)
}

// sampleQuery selects about one row in every n.
func (p *pass) sampleQuery(n int64) string {
	return p.rowQuery(p.columns(p.binding.Order), nil) + " WHERE " + p.OneIn(n)
}
