package typed

import (
	"bytes"
	"encoding/json"

	"github.com/scrim/scrim/internal/table"
)

// AppendNested spells a value of lists and maps as JSON, in one way only: with
// no spaces, and with keys in order. It reports false if v has no such spelling.
func AppendNested(dst []byte, v any) ([]byte, bool) {
	out := bytes.NewBuffer(dst)
	e := json.NewEncoder(out)
	e.SetEscapeHTML(false)
	if e.Encode(plainNumbers(v)) != nil {
		return dst, false
	}
	return out.Bytes()[:out.Len()-1], true // without the encoder's line end
}

// AppendJSON is AppendNested for a value that is JSON text, so that two
// spellings of it are one value.
func AppendJSON(dst, text []byte) ([]byte, bool) {
	var v any
	d := json.NewDecoder(bytes.NewReader(text))
	if d.UseNumber(); d.Decode(&v) != nil || len(bytes.TrimSpace(text[d.InputOffset():])) > 0 {
		return dst, false
	}
	return AppendNested(dst, v)
}

// plainNumbers respells the numbers in v, so that 1.0 is 1.
func plainNumbers(v any) any {
	switch v := v.(type) {
	case []any:
		for i := range v {
			v[i] = plainNumbers(v[i])
		}
	case map[string]any:
		for key := range v {
			v[key] = plainNumbers(v[key])
		}
	case json.Number:
		if n, ok := SplitNumber([]byte(v)); ok && n.Type([]byte(v)) == table.Float {
			f, _ := ParseFloat([]byte(v), 64)
			return json.Number(AppendFloat(nil, f, 64))
		}
	}
	return v
}
