package database

import (
	"context"
	"fmt"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/validate"
)

// sample gives facts the first n rows, and about n from the whole table.
//
// Those are picked by a hash of their cells, so that the same rows give the same sample. A hash
// takes or leaves all copies of a row together, so if there are many the server picks at random.
func (p *pass) sample(ctx context.Context, n int, facts *store.Facts) (err error) {
	if n == 0 {
		return nil
	}
	facts.Head, err = p.goodRows(ctx, p.headQuery(n), n)
	facts.Sample = facts.Head
	if err != nil || p.rows <= int64(n) {
		return err
	}
	share := p.rows / int64(n)
	facts.Sample, err = p.goodRows(ctx, p.sampleQuery(share, n), n)
	if err == nil && distinctRows(facts.Sample) < n/2 {
		random := p.rowQuery(p.columns(p.binding.Order), nil) + " WHERE " + p.OneIn(share)
		facts.Sample, err = p.goodRows(ctx, random, n)
	}
	return err
}

func distinctRows(rows [][]value.Value) int {
	seen := map[string]bool{}
	for _, row := range rows {
		var key []byte
		for _, v := range row {
			key = v.AppendKey(key)
		}
		seen[string(key)] = true
	}
	return len(seen)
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

// sampleQuery selects one in every share of the distinct rows, up to n rows.
func (p *pass) sampleQuery(share int64, n int) string {
	columns := p.columns(p.binding.Order)
	return fmt.Sprintf("%s WHERE %s %% %d = 0 ORDER BY %[2]s LIMIT %[4]d", p.rowQuery(columns, nil), p.Hash(columns),
		share, n)
}
