package parquet

import (
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// node is a field of the schema. Only a leaf has values, in a chunk of each row group.
type node struct {
	leafType   // of a group, only logical
	name       string
	repeated   bool
	children   []*node
	first, end int // its leaves, in the order of the chunks
	// The levels at which a value of this field is there, and at which it repeats.
	definition, repetition uint32
}

// flat reports whether a column has one plain value in each row.
func (n *node) flat() bool { return n.children == nil && !n.repeated }

// schema builds the tree that a footer lists parent first.
type schema struct {
	rest   []format.SchemaElement
	leaves []*node
}

// children reads the next count fields, with all below them, as those of parent.
func (s *schema) children(parent *node, count int32, depth int) error {
	parent.first = len(s.leaves)
	parent.children = []*node{}
	for range count {
		if len(s.rest) == 0 {
			return errDamaged
		}
		if depth > maxNesting {
			return errNesting
		}
		e := s.rest[0]
		s.rest = s.rest[1:]
		n := newNode(e, parent)
		var err error
		if e.NumChildren.V > 0 {
			err = s.children(n, e.NumChildren.V, depth+1)
		} else if e.Type.Valid {
			err = s.addLeaf(n)
		}
		if err != nil {
			return err
		}
		if n.end > n.first { // a group with no fields is left out
			parent.children = append(parent.children, n)
		}
	}
	parent.end = len(s.leaves)
	return nil
}

func newNode(e format.SchemaElement, parent *node) *node {
	n := &node{
		leafType:   typeOf(e),
		name:       e.Name,
		repeated:   e.RepetitionType.V == format.Repeated,
		definition: parent.definition,
		repetition: parent.repetition,
	}
	if e.RepetitionType.V != format.Required {
		n.definition++
	}
	if n.repeated {
		n.repetition++
	}
	return n
}

func (s *schema) addLeaf(n *node) error {
	t, ok := n.checked()
	if !ok {
		return errDamaged
	}
	n.leafType = t
	n.first = len(s.leaves)
	n.end = n.first + 1
	s.leaves = append(s.leaves, n)
	return nil
}

func typeOf(e format.SchemaElement) leafType {
	t := leafType{physical: e.Type.V, length: int(e.TypeLength.V), scale: int(e.Scale.V), precision: int(e.Precision.V)}
	clock := func(zoned bool, unit format.TimeUnit) {
		t.zoned = zoned
		if unit.Value != nil {
			t.unit = int(unit.Value.FieldID())
		}
	}
	switch l := e.LogicalType.Value.(type) {
	case nil:
		if e.ConvertedType.Valid {
			t.annotate(e.ConvertedType.V)
		}
		return t
	case *format.DecimalType:
		t.scale = int(l.Scale)
		t.precision = int(l.Precision)
	case *format.TimeType:
		clock(l.IsAdjustedToUTC, l.Unit)
	case *format.TimestampType:
		clock(l.IsAdjustedToUTC, l.Unit)
	case *format.IntType:
		t.bits = int(l.BitWidth)
		t.unsigned = !l.IsSigned
	}
	t.logical = int(e.LogicalType.Value.FieldID())
	return t
}

// annotate gives t the logical type that an annotation of the older kind stands for.
func (t *leafType) annotate(old deprecated.ConvertedType) {
	switch {
	case old == deprecated.TimeMillis || old == deprecated.TimeMicros:
		t.logical = timeKind
		t.unit = millis + int(old-deprecated.TimeMillis)
		t.zoned = true
	case old == deprecated.TimestampMillis || old == deprecated.TimestampMicros:
		t.logical = instantKind
		t.unit = millis + int(old-deprecated.TimestampMillis)
		t.zoned = true
	case old >= deprecated.Uint8 && old <= deprecated.Int64: // four unsigned widths, then four signed
		t.logical = integerKind
		t.bits = 8 << ((old - deprecated.Uint8) % 4)
		t.unsigned = old < deprecated.Int8
	default:
		t.logical = convertedKinds[old]
	}
}

// element describes a column of a view. It has the older annotation too, as many readers know no other.
func (t leafType) element(name string) format.SchemaElement {
	e := format.SchemaElement{Name: name, Type: thrift.New(t.physical), RepetitionType: thrift.New(format.Optional)}
	e.LogicalType.Value = t.logicalType()
	if old, ok := t.convertedType(); ok {
		e.ConvertedType.Set(old)
	}
	if t.length > 0 {
		e.TypeLength.Set(int32(t.length))
	}
	if t.logical == decimalKind {
		e.Scale.Set(int32(t.scale))
		e.Precision.Set(int32(t.precision))
	}
	return e
}

// convertedType is the inverse of annotate.
func (t leafType) convertedType() (deprecated.ConvertedType, bool) {
	for old := deprecated.UTF8; old <= deprecated.Json && t.logical != plain; old++ {
		u := leafType{physical: t.physical, length: t.length, scale: t.scale, precision: t.precision}
		u.annotate(old)
		if u == t {
			return old, true
		}
	}
	return 0, false
}

func (t leafType) logicalType() format.LogicalTypeValue {
	switch t.logical {
	case stringKind:
		return &format.StringType{}
	case jsonKind:
		return &format.JsonType{}
	case uuidKind:
		return &format.UUIDType{}
	case dateKind:
		return &format.DateType{}
	case decimalKind:
		return &format.DecimalType{Scale: int32(t.scale), Precision: int32(t.precision)}
	case timeKind:
		return &format.TimeType{IsAdjustedToUTC: t.zoned, Unit: t.timeUnit()}
	case instantKind:
		return &format.TimestampType{IsAdjustedToUTC: t.zoned, Unit: t.timeUnit()}
	case integerKind:
		return &format.IntType{BitWidth: int8(t.bits), IsSigned: !t.unsigned}
	}
	return nil
}

func (t leafType) timeUnit() format.TimeUnit {
	switch t.unit {
	case millis:
		return format.TimeUnit{Value: &format.MilliSeconds{}}
	case micros:
		return format.TimeUnit{Value: &format.MicroSeconds{}}
	}
	return format.TimeUnit{Value: &format.NanoSeconds{}}
}

// convertedKinds are the logical types for which an older annotation says all that there is to say.
var convertedKinds = map[deprecated.ConvertedType]int{
	deprecated.UTF8:        stringKind,
	deprecated.Enum:        stringKind,
	deprecated.Json:        jsonKind,
	deprecated.Decimal:     decimalKind,
	deprecated.Interval:    intervalKind,
	deprecated.Date:        dateKind,
	deprecated.List:        listKind,
	deprecated.Map:         mapKind,
	deprecated.MapKeyValue: mapKind,
}
