package files

import (
	"context"
	"io"

	"github.com/scrim/scrim/internal/fault"
	"github.com/scrim/scrim/internal/table"
)

// maxWhole is how many bytes a table that is read whole may take in memory.
const maxWhole = 512 << 20

// Whole is a small table in memory.
type Whole struct {
	Columns []table.Column
	Rows    [][]string // a cell for each column; "" for an empty one
	Lines   []int      // by row: its number in messages
}

// ReadWhole reads a small table file of any format.
func ReadWhole(ctx context.Context, path string, o table.Options) (*Whole, error) {
	f, err := lone(path)
	if err != nil {
		return nil, err
	}
	defer f.close()
	r, err := f.open(ctx, o)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	t := &Whole{Columns: r.Columns()}
	for size := 0; size <= maxWhole; {
		cells, err := r.Next()
		if err == io.EOF {
			return t, nil
		} else if err != nil {
			return nil, err
		}
		row := make([]string, len(cells))
		for i, c := range cells {
			if size += 16 + len(c.Text); !c.Null {
				row[i] = string(c.Text)
			}
		}
		_, line := r.Position()
		t.Rows, t.Lines = append(t.Rows, row), append(t.Lines, int(line))
	}
	return nil, fault.Place{File: path}.Errorf("the table takes more than %d MB of memory", maxWhole>>20).
		Hint("give the step as an expression, or leave its function out")
}
