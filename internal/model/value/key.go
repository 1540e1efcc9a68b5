package value

import (
	"cmp"
	"encoding/binary"
	"math"
	"strings"
)

// Fold returns v without regard to letter case, to runs of spaces, or to how a Code spells its number.
// Values with one Fold may be spellings of one value, so unless a domain lists them apart they must
// never count as two candidates.
func (v Value) Fold() Value {
	if v.code {
		return v.Plain()
	}
	if v.kind == Text {
		v.text = strings.Join(strings.Fields(strings.ToLower(strings.ToUpper(v.text))), " ")
	}
	return v
}

// Meanings returns the other values that a text may be a spelling of: true for "yes", the empty cell
// for "NA", or two dates for "01/02/2024". It is empty for most values. A count of distinct values
// must not count both v and one of its meanings.
func (v Value) Meanings(style Style) []Value {
	if v.kind != Text {
		return nil
	}
	reading := Interpret(v.text, style, Possible)
	switch {
	case reading.Or != "":
		return []Value{Parse(reading.Plain), Parse(reading.Or)}
	case reading.Certainty != NoReading:
		return []Value{Parse(reading.Plain)}
	case Missing(v.text):
		return []Value{{}}
	}
	return nil
}

// AppendKey encodes v, for hashing. Two lists of values have the same encoding only if they are equal.
func (v Value) AppendKey(key []byte) []byte {
	key = append(key, byte(v.kind))
	if v.kind != Text {
		return binary.LittleEndian.AppendUint64(key, math.Float64bits(v.num+0))
	}
	key = binary.LittleEndian.AppendUint32(key, uint32(len(v.text)))
	return append(key, v.text...)
}

// AppendFoldedKey is v.Fold().AppendKey(key), but allocates nothing for plain ASCII words.
func (v Value) AppendFoldedKey(key []byte) []byte {
	v = v.Plain()
	start := len(key)
	key = v.AppendKey(key)
	if v.kind != Text {
		return key
	}
	text := key[len(key)-len(v.text):]
	for i, c := range text {
		if c > '~' || c < ' ' || c == ' ' && (i == 0 || text[i-1] == ' ') {
			return v.Fold().AppendKey(key[:start])
		}
		if c-'A' < 26 {
			text[i] = c | 0x20
		}
	}
	return key
}

// Clone returns v with text of its own, for a value that was read from a buffer that will change.
func (v Value) Clone() Value {
	v.text = strings.Clone(v.text)
	return v
}

// Compare orders values: the empty cell, then numbers, booleans and texts, each kind rising.
func Compare(a, b Value) int {
	switch {
	case a.kind != b.kind:
		return cmp.Compare(a.kind, b.kind)
	case a.kind == Text:
		return cmp.Or(strings.Compare(a.text, b.text), cmp.Compare(a.num, b.num))
	}
	return cmp.Compare(a.num, b.num)
}
