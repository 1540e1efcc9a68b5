// Package files is the source of runs that are kept in table files, and writes
// and verifies views that are such files.
package files

import (
	"context"
	"slices"
	"sync"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/validate"
	"github.com/scrim/scrim/internal/table"
	_ "github.com/scrim/scrim/internal/table/csv" // the format of any file that no other claims
)

func init() {
	store.Register(store.Kind{Open: open, OpenPublished: openPublished, Sink: newSink})
}

// runs is one table, in one or more files.
type runs struct {
	listing
	o store.Options
}

func open(ctx context.Context, locations []string, o store.Options) (store.Source, error) {
	o.Notice = once(o.Notice)
	l, err := list(locations, o)
	if err != nil {
		return nil, err
	}
	if !o.Published {
		if err := l.followLogs(ctx, o.Options); err != nil {
			return nil, err
		}
	}
	return &runs{listing: l, o: o}, nil
}

// once drops the notices that an earlier pass over the runs gave.
func once(notice func(string)) func(string) {
	var mu sync.Mutex
	given := map[string]bool{}
	return func(message string) {
		mu.Lock()
		defer mu.Unlock()
		if notice != nil && !given[message] {
			given[message] = true
			notice(message)
		}
	}
}

func (s *runs) Paths() []string { return slices.Clone(s.paths) }

func (s *runs) Close() error {
	for _, f := range s.files {
		f.close()
	}
	return nil
}

func (s *runs) Rows(ctx context.Context) (table.Reader, error) { return s.RowsWith(ctx, s.o.Expect) }

// RowsWith is Rows for a caller that knows which columns to expect.
func (s *runs) RowsWith(ctx context.Context, columns []string) (table.Reader, error) {
	o := s.o.Options
	o.Expect = columns
	return openParts(ctx, s.files, o)
}

func (s *runs) Check(ctx context.Context, w *model.Workflow, need store.Need) (*store.Facts, error) {
	return validate.Rows(ctx, s, w, need, s.o)
}

func (s *runs) Project(ctx context.Context, p *store.Projection, create store.Create) (*store.Facts, error) {
	return validate.Project(ctx, s, p, create)
}
