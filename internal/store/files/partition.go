package files

import (
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/table"
)

// partition is a column that a file does not store, as it has one value in all its rows.
// Spark, Hive, Arrow and DuckDB put it in a folder's name: year=2024/part-0.parquet.
type partition struct {
	column string
	value  string // empty for a null
	varies bool   // another file of the table has another value
}

// partitionsOf returns those that the folders in a path name.
func partitionsOf(path string) []partition {
	var all []partition
	for folder := range strings.SplitSeq(filepath.ToSlash(filepath.Dir(path)), "/") {
		column, text, found := strings.Cut(folder, "=")
		if !found || column == "" {
			continue
		}
		if text == "__HIVE_DEFAULT_PARTITION__" || text == "NULL" {
			text = ""
		}
		column = unescapeName(column)
		all = slices.DeleteFunc(all, func(outer partition) bool { return outer.column == column })
		all = append(all, partition{column: column, value: unescapeName(text)})
	}
	return all
}

// unescapeName undoes escapes such as %2F. A name that is not escaped well stands for itself.
func unescapeName(name string) string {
	if plain, err := url.PathUnescape(name); err == nil {
		name = plain
	}
	return strings.ToValidUTF8(name, "\ufffd")
}

// withoutValues returns a path as a message may give it. A partition's value is a cell, and may be hidden.
func withoutValues(path string) string {
	names := strings.Split(path, string(filepath.Separator))
	for i, name := range names[:len(names)-1] {
		if column, _, ok := strings.Cut(name, "="); ok && column != "" {
			names[i] = column + "=*"
		}
	}
	return strings.Join(names, string(filepath.Separator))
}

// labelPartitions notes which partitions vary, and gives each partitioned file a name for messages.
func labelPartitions(files []*file) {
	first := map[string]string{}
	varies := map[string]bool{}
	for _, f := range files {
		for _, p := range f.partitions {
			if _, ok := first[p.column]; !ok {
				first[p.column] = p.value
			}
			varies[p.column] = varies[p.column] || p.value != first[p.column]
		}
	}
	for i, f := range files {
		for j := range f.partitions {
			f.partitions[j].varies = varies[f.partitions[j].column]
		}
		if len(f.partitions) > 0 && len(files) > 1 {
			f.label = fmt.Sprintf("%s (file %d of %d)", withoutValues(f.path), i+1, len(files))
		}
	}
}

// partitioned is a file's reader, with a column for each partition that the file does not store.
type partitioned struct {
	*table.Cursor
	stored  table.Reader
	columns []table.Column
	values  []table.Vector // of the added columns, with one entry each
}

func withPartitions(stored table.Reader, name string, partitions []partition) table.Reader {
	if len(partitions) == 0 || len(stored.Columns()) == 0 {
		return stored
	}
	r := &partitioned{stored: stored, columns: slices.Clone(stored.Columns())}
	index := table.NewIndex(stored.Columns())
	for _, p := range partitions {
		own := index.Find(p.column)
		for _, c := range own {
			r.columns[c].Grouped = p.varies
		}
		if len(own) == 0 {
			r.columns = append(r.columns, table.Column{Name: p.column, Grouped: p.varies})
			spans := []table.Span{{End: uint32(len(p.value))}}
			r.values = append(r.values, table.Vector{Data: []byte(p.value), Spans: spans})
		}
	}
	r.Cursor = table.NewCursor(r, name)
	return r
}

func (r *partitioned) Columns() []table.Column { return r.columns }
func (r *partitioned) Close() error            { return r.stored.Close() }

func (r *partitioned) NewDecoder(wanted []bool) table.Decoder {
	stored := len(r.columns) - len(r.values)
	return &partitionDecoder{Decoder: table.NewDecoder(r.stored, wanted[:stored]), values: r.values}
}

type partitionDecoder struct {
	table.Decoder
	values []table.Vector
	batch  table.Batch
	zeros  []uint32
}

func (d *partitionDecoder) Decode() (*table.Batch, error) {
	b, err := d.Decoder.Decode()
	if err != nil {
		return nil, err
	}
	d.zeros = slices.Grow(d.zeros[:0], len(b.Rows)+1)[:len(b.Rows)]
	columns := append(d.batch.Columns[:0], b.Columns...)
	for _, v := range d.values {
		v.Codes = d.zeros
		columns = append(columns, v)
	}
	d.batch = *b
	d.batch.Columns = columns
	return &d.batch, nil
}
