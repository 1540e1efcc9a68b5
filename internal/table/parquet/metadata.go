package parquet

import (
	"encoding/json"
	"strconv"

	"github.com/parquet-go/parquet-go/format"

	"github.com/scrim/scrim/internal/table"
)

// metadata is the part of a footer in which a writer leaves notes of its own. A view has none.
type metadata struct {
	Entries []struct {
		Key   string `thrift:"1,required"`
		Value []byte `thrift:"2,optional"`
	} `thrift:"5,optional"`
}

// readMetadata applies the notes that say what the cells are.
func (r *reader) readMetadata(footer []byte, o table.Options) {
	var m metadata
	unmarshal(footer, &m) // the file can be read without them
	for _, entry := range m.Entries {
		switch entry.Key {
		case "ARROW:schema":
			r.applyArrowSchema(readArrowSchema(entry.Value))
		case "pandas":
			r.readRangeIndex(entry.Value, o)
		}
	}
}

func (r *reader) applyArrowSchema(leaves []leafType) {
	if len(leaves) != len(r.leaves) {
		return
	}
	for i, t := range leaves {
		n := r.leaves[i]
		if t.logical != plain && n.physical == format.Int64 && n.logical == plain && t.unit >= 0 && t.unit <= nanos {
			t.physical = n.physical
			n.leafType = t
		}
	}
}

// rangeIndex is an index of evenly spaced integers. pandas stores just its ends, and no column.
type rangeIndex struct {
	Kind              string
	Name              string
	Start, Stop, Step int64
}

// readRangeIndex adds a column for such an index, if it has a name.
func (r *reader) readRangeIndex(notes []byte, o table.Options) {
	var pandas struct {
		Indexes []rangeIndex `json:"index_columns"`
	}
	if json.Unmarshal(notes, &pandas) != nil || len(pandas.Indexes) != 1 || r.index != nil {
		return // an index of another kind is listed by the name of its column
	}
	index := pandas.Indexes[0]
	if index.Kind != "range" || index.Name == "" || table.Find(r.columns, index.Name) != nil {
		return
	}
	if index.length() != r.footer.Rows {
		o.Notify("%s: the pandas index %q is stored only as a range, which does not fit this file's rows; "+
			"to keep it, write the file with index=True", r.name, index.Name)
		return
	}
	r.index = &index
	r.columns = append(r.columns, table.Column{Name: index.Name, Type: table.Integer})
}

func (x rangeIndex) length() int64 {
	switch {
	case x.Step > 0:
		return max(0, (x.Stop-x.Start+x.Step-1)/x.Step)
	case x.Step < 0:
		return max(0, (x.Stop-x.Start+x.Step+1)/x.Step)
	}
	return -1
}

// fill sets v to the index of some rows, which are numbered from 1.
func (x rangeIndex) fill(v *table.Vector, rows []int64) {
	v.Reset()
	var buf [20]byte
	for _, row := range rows {
		v.Append(table.Cell{Text: strconv.AppendInt(buf[:0], x.Start+(row-1)*x.Step, 10), Type: table.Integer})
	}
}
