package value

import (
	"bytes"
	"encoding/json"
	"math"
	"strconv"
	"time"
)

// This file spells the typed cells of Parquet files, workbooks, JSON and databases as text, and
// reads such text back. With one spelling for each, a value is the same whatever format it came from.

const localLayout = "2006-01-02T15:04:05.999999999"

// AppendFloat spells f, a float of 32 or 64 bits, in the fewest digits that tell it from every other.
// Negative zero is 0: its sign would say on which side of zero a hidden value lay before it was rounded.
func AppendFloat(dst []byte, f float64, bits int) []byte {
	size := math.Abs(f)
	switch {
	case size == 0:
		return append(dst, '0')
	case math.IsInf(f, 1):
		return append(dst, "Inf"...)
	case size < 1e-9 || size > 1<<53:
		return strconv.AppendFloat(dst, f, 'e', -1, bits)
	}
	return strconv.AppendFloat(dst, f, 'f', -1, bits)
}

// ParseFloat reads the text of a numeric cell, with all of its digits. It never returns negative zero.
func ParseFloat(text []byte, bits int) (float64, bool) {
	f, err := strconv.ParseFloat(string(text), bits)
	if f == 0 {
		f = 0
	}
	return f, err == nil
}

// ParseBool reads true or false, in any letter case.
func ParseBool(s string) (truth, ok bool) {
	switch {
	case len(s) == 4 && equalFoldASCII(s, "true"):
		return true, true
	case len(s) == 5 && equalFoldASCII(s, "false"):
		return false, true
	}
	return false, false
}

// equalFoldASCII reports whether s is word in any letter case. They have the same length, and word
// is made of lower-case letters.
func equalFoldASCII(s, word string) bool {
	for i := range len(word) {
		if s[i]|0x20 != word[i] {
			return false
		}
	}
	return true
}

// AppendTimestamp spells an instant in UTC or, if it is not zoned, the reading of a clock whose
// time zone is unknown.
func AppendTimestamp(dst []byte, t time.Time, zoned bool) []byte {
	dst = t.UTC().AppendFormat(dst, localLayout)
	if zoned {
		dst = append(dst, 'Z')
	}
	return dst
}

// ParseTime reads a date or a timestamp in its plain spelling.
func ParseTime(text []byte) (t time.Time, zoned, ok bool) {
	layout := localLayout
	switch {
	case len(text) < len(time.DateOnly) || text[4] != '-' || text[7] != '-':
		return t, false, false
	case len(text) == len(time.DateOnly):
		layout = time.DateOnly
	case bytes.ContainsAny(text[len(time.DateOnly):], "Z+-"):
		layout = time.RFC3339Nano
		zoned = true
	}
	t, err := time.Parse(layout, string(text))
	return t, zoned, err == nil
}

// AppendNested spells a value made of lists and maps as JSON, in one way only: with no spaces, and
// with keys in order. It reports false if v has no such spelling.
func AppendNested(dst []byte, v any) ([]byte, bool) {
	out := bytes.NewBuffer(dst)
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	if encoder.Encode(plainNumbers(v)) != nil {
		return dst, false
	}
	return out.Bytes()[:out.Len()-1], true // without the encoder's line end
}

// AppendJSON is AppendNested for a value that is JSON text, so that two spellings of it are one value.
func AppendJSON(dst, text []byte) ([]byte, bool) {
	var v any
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	if decoder.Decode(&v) != nil || len(bytes.TrimSpace(text[decoder.InputOffset():])) > 0 {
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
		text := []byte(v)
		n, ok := SplitNumber(text)
		if ok && !n.IsInteger() && n.FitsFloat(text) {
			f, _ := ParseFloat(text, 64)
			return json.Number(AppendFloat(nil, f, 64))
		}
	}
	return v
}
