package record

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"strconv"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
)

// Object is a JSON object. The functions that look into one take what is not of
// the shape asked for as absent.
type Object = map[string]any

// Decode reads one JSON value, and keeps the spelling of numbers.
func Decode(at diag.Place, data []byte) (any, error) {
	values, err := DecodeAll(at, data)
	if err != nil {
		return nil, err
	}
	if len(values) != 1 {
		return nil, at.Errorf("this is not one JSON document").Hint("give the file as it was written")
	}
	return values[0], nil
}

// DecodeAll reads a sequence of JSON values. An error gives the line, and none of its content.
func DecodeAll(at diag.Place, data []byte) ([]any, error) {
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	d := json.NewDecoder(bytes.NewReader(data))
	d.UseNumber()
	var values []any
	for {
		var v any
		start := d.InputOffset()
		err := d.Decode(&v)
		if err == io.EOF {
			return values, nil
		}
		if err != nil {
			offset := int64(len(data))
			// A decoder's offsets skip the space between values, so ask again without one.
			if e, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data[start:], new(json.RawMessage))); ok {
				offset = min(offset, start+e.Offset)
			}
			at.Line = 1 + bytes.Count(data[:max(offset-1, 0)], []byte("\n"))
			return nil, at.Errorf("this is not valid JSON").Hint("the file may be cut short; give it as it was written")
		}
		values = append(values, v)
	}
}

// Encode returns a JSON document as it is published.
func Encode(v any) []byte { return append(EncodeIndented(v, ""), '\n') }

// EncodeIndented returns a value that is to stand at some depth in a document.
func EncodeIndented(v any, indent string) []byte {
	var buf bytes.Buffer
	e := json.NewEncoder(&buf)
	e.SetIndent(indent, "  ")
	e.SetEscapeHTML(false)
	_ = e.Encode(v) // writers pass only texts, valid numbers, lists and objects
	return bytes.TrimSuffix(buf.Bytes(), []byte("\n"))
}

// Many returns a property that may be one value or a list, as a list.
func Many(v any) []any {
	if list, ok := v.([]any); ok || v == nil {
		return list
	}
	return []any{v}
}

// Get follows keys through nested objects. It returns nil if one is missing.
func Get(v any, keys ...string) any {
	for _, key := range keys {
		o, _ := v.(Object)
		v = o[key]
	}
	return v
}

// String returns the text at keys, or nothing.
func String(v any, keys ...string) string {
	s, _ := Get(v, keys...).(string)
	return s
}

// Map returns the object at keys, or nil.
func Map(v any, keys ...string) Object {
	o, _ := Get(v, keys...).(Object)
	return o
}

// Literal returns a JSON scalar as a value. Anything else is null.
func Literal(v any) *Value {
	switch v := v.(type) {
	case string:
		return &Value{Kind: Text, Text: v}
	case json.Number:
		return &Value{Kind: Number, Text: string(v)}
	case bool:
		return &Value{Kind: Bool, Text: strconv.FormatBool(v)}
	}
	return &Value{}
}

// Numeral returns the value of a number that is given as text, or else the text.
func Numeral(text string) *Value {
	_, isJSON := value.SplitNumber([]byte(text))
	if _, ok := value.ParseFloat([]byte(text), 64); ok && isJSON {
		return &Value{Kind: Number, Text: text}
	}
	return &Value{Kind: Text, Text: text}
}

// JSON returns a scalar as encoding/json takes it.
func (v *Value) JSON() any {
	switch v.Kind {
	case Number:
		return json.Number(v.Text)
	case Bool:
		return v.Text == "true"
	case Text:
		return v.Text
	}
	return nil
}
