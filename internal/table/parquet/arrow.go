package parquet

import (
	"encoding/base64"
	"encoding/json"
	"iter"
	"strings"
)

// Parquet has no type for a duration or a period. pandas, polars and R store one as a plain integer,
// and keep its unit in an Arrow schema among the footer's metadata. That schema is a FlatBuffer.

// flatTable is a table in a FlatBuffer. Whatever lies outside the buffer reads as zero or empty.
type flatTable struct {
	data []byte
	at   int
}

func (t flatTable) bytes(at, n int) []byte {
	if at < 0 || n < 0 || n > len(t.data)-at {
		return nil
	}
	return t.data[at : at+n]
}

// number reads a signed integer of 1, 2 or 4 bytes.
func (t flatTable) number(at, size int) int {
	raw := t.bytes(at, size)
	switch len(raw) {
	case 1:
		return int(raw[0])
	case 2:
		return int(int16(le.Uint16(raw)))
	case 4:
		return int(int32(le.Uint32(raw)))
	}
	return 0
}

// field returns where a field lies, or -1 if it is left out.
func (t flatTable) field(id int) int {
	vtable := t.at - t.number(t.at, 4)
	slot := 4 + 2*id
	offset := t.number(vtable+slot, 2)
	if t.at < 0 || slot >= t.number(vtable, 2) || offset <= 0 {
		return -1
	}
	return t.at + offset
}

// follow returns what the offset at some place points to.
func (t flatTable) follow(at int) flatTable {
	offset := t.number(at, 4)
	if offset <= 0 {
		return flatTable{at: -1}
	}
	return flatTable{data: t.data, at: at + offset}
}

func (t flatTable) table(id int) flatTable { return t.follow(t.field(id)) }

func (t flatTable) text(id int) []byte {
	s := t.table(id)
	return s.bytes(s.at+4, s.number(s.at, 4))
}

func (t flatTable) tables(id int) iter.Seq[flatTable] {
	list := t.table(id)
	return func(yield func(flatTable) bool) {
		for i := range min(list.number(list.at, 4), len(list.data)/4) {
			if !yield(list.follow(list.at + 4 + 4*i)) {
				return
			}
		}
	}
}

// The numbers of the fields that are read, in Arrow's Message.fbs and Schema.fbs.
const (
	messageHeader = 2
	schemaFields  = 1
	fieldTypeKind = 2
	fieldType     = 3
	fieldChildren = 5
	fieldMetadata = 6
	durationUnit  = 0
	entryKey      = 0
	entryValue    = 1

	arrowDuration = 18 // a fieldTypeKind
)

// arrowSchema lists the leaves of an Arrow schema, which come in the order of the file's own.
type arrowSchema struct {
	leaves []leafType // only the logical type and its unit or frequency, and only for those two kinds
	budget int        // how many more tables may be visited; a damaged buffer can share one among many
}

func readArrowSchema(encoded []byte) []leafType {
	data, err := base64.StdEncoding.AppendDecode(nil, encoded)
	if err != nil || len(data) < 8 {
		return nil
	}
	if le.Uint32(data) == 1<<32-1 { // a marker, which older writers leave out
		data = data[4:]
	}
	message := flatTable{data: data[4:]}.follow(0) // after the length
	s := arrowSchema{budget: len(data)}
	for field := range message.table(messageHeader).tables(schemaFields) {
		if !s.add(field, 0) {
			return nil
		}
	}
	return s.leaves
}

func (s *arrowSchema) add(field flatTable, depth int) bool {
	s.budget--
	if s.budget < 0 || depth > maxNesting {
		return false
	}
	before := len(s.leaves)
	for child := range field.tables(fieldChildren) {
		if !s.add(child, depth+1) {
			return false
		}
	}
	if len(s.leaves) == before {
		s.leaves = append(s.leaves, s.leaf(field))
	}
	return true
}

func (s *arrowSchema) leaf(field flatTable) leafType {
	if field.number(field.field(fieldTypeKind), 1) == arrowDuration {
		t := leafType{logical: durationKind, unit: millis}
		at := field.table(fieldType).field(durationUnit)
		if at >= 0 {
			t.unit = field.number(at, 2) // Arrow numbers them as Parquet does, with 0 for seconds
		}
		return t
	}
	var isPeriod bool
	var details []byte
	for entry := range field.tables(fieldMetadata) {
		s.budget--
		switch string(entry.text(entryKey)) {
		case "ARROW:extension:name":
			isPeriod = string(entry.text(entryValue)) == "pandas.period"
		case "ARROW:extension:metadata":
			details = entry.text(entryValue)
		}
	}
	if !isPeriod {
		return leafType{}
	}
	s.budget -= len(details)
	var period struct{ Freq string }
	json.Unmarshal(details, &period) // without a frequency, the column is refused
	frequency, _, _ := strings.Cut(period.Freq, "-")
	return leafType{logical: periodKind, frequency: frequency}
}
