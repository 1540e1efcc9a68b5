package value

import (
	"slices"
	"strings"
)

// Code returns the value of a text that the workflow file gives in quotes. If the text looks like a
// number it stays text, so the codes "1.1" and "1.10" are two values. An expression can still use
// a code as the number that it spells.
func Code(s string) Value {
	v := Parse(s)
	if v.kind != Number {
		return v
	}
	return Value{kind: Text, code: true, text: strings.TrimSpace(s)}
}

// Verbatim returns a value that is spelt exactly as the text s is: a Code where reading s as a
// number would change its spelling, and otherwise Parse(s).
func Verbatim(s string) Value {
	v := Parse(s)
	if v.kind == Number && v.String() != strings.TrimSpace(s) {
		return Code(s)
	}
	return v
}

// IsCode reports whether v is a text that looks like a number.
func (v Value) IsCode() bool { return v.code }

// HasCodes reports whether a listed domain has a Code among its values.
func (d *Domain) HasCodes() bool { return d != nil && d.hasCodes }

// Plain returns the number that a Code spells, and any other value as it is.
func (v Value) Plain() Value {
	if v.code {
		return Parse(v.text)
	}
	return v
}

// findAmongCodes is Find where v or a value of the domain is a Code. The value with the same
// spelling comes first, then the only one with the same Fold.
func (d *Domain) findAmongCodes(v Value) (int64, bool) {
	if !d.hasCodes {
		return d.Find(v.Plain())
	}
	spelling := v.String()
	for _, same := range []Value{v, Code(spelling), Verbatim(spelling)} {
		if i, ok := d.findExactly(same); ok {
			return i, true
		}
	}
	fold := v.Fold()
	var found, matches int64
	if d.index == nil {
		for i, u := range d.values {
			if u.Fold() == fold {
				found = int64(i)
				matches++
			}
		}
		return found, matches == 1
	}
	text, isText := d.folded[fold]
	number, isNumber := d.index.find(fold)
	if fold.kind == Number && isNumber {
		return int64(number), !isText
	}
	return int64(text), isText && text >= 0
}

func (d *Domain) findExactly(v Value) (int64, bool) {
	if d.index != nil {
		i, ok := d.index.find(v)
		return int64(i), ok
	}
	i := slices.Index(d.values, v)
	return int64(i), i >= 0
}
