package value

import (
	"strings"
	"sync"
	"unsafe"
)

// Problem is why a cell has no value in its item's domain.
type Problem uint8

const (
	NoProblem       Problem = iota
	Blank                   // the cell is empty, and the domain has no empty cell
	NotNumber               // the domain is a range, and the cell is text
	Outside                 // the cell has a value that the domain lacks
	AmbiguousDate           // the day may come first or second
	AmbiguousNumber         // the decimal mark may be a point or a comma
)

// Reader gives the cells of one item their values. Goroutines may share it, if they all pass
// the same Style. It must not be copied after its first use.
type Reader struct {
	// Domain is the item's domain if that is listed, and otherwise nil.
	Domain *Domain
	// Range is the item's domain if that is continuous, and otherwise nil.
	Range *Domain
	// Least is how certain a reading such as 1234.5 for "1,234.5" must be for Value to take it.
	Least Certainty

	once    sync.Once
	aliases map[Value]int64 // from a plain spelling to the domain's date, boolean or number with a comma
}

// borrow returns b as a string that is valid for as long as b is unchanged.
func borrow(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// Value reads a cell whose domain is not listed. The text of the result shares the cell's
// memory, so Clone a value that is kept.
func (r *Reader) Value(cell []byte, style Style) (Value, Problem) {
	if r.Range != nil {
		return r.number(cell, style)
	}
	return read(cell, style, r.Least)
}

// number reads a cell of a continuous range.
func (r *Reader) number(cell []byte, style Style) (Value, Problem) {
	v, problem := read(cell, style, Likely)
	if v.kind == Text && Missing(v.text) {
		v = Value{}
	}
	_, inside := r.Range.Admit(v)
	switch {
	case problem != NoProblem || inside:
		return v, problem
	case v.kind == Null:
		return v, Blank
	case v.kind == Number:
		return v, Outside
	}
	return v, NotNumber
}

func read(cell []byte, style Style, least Certainty) (Value, Problem) {
	if mantissa, places, ok := Decimal(cell); ok {
		return Value{kind: Number, num: float64(mantissa) / float64(Powers[places])}, NoProblem
	}
	v := Parse(borrow(cell))
	if v.kind != Text {
		return v, NoProblem
	}
	reading := Interpret(v.text, style, least)
	switch {
	case reading.Certainty == NoReading:
		return v, NoProblem
	case reading.Or == "":
		return Parse(reading.Plain), NoProblem
	}
	return v, reading.ambiguity()
}

func (r Reading) ambiguity() Problem {
	if r.Date {
		return AmbiguousDate
	}
	return AmbiguousNumber
}

// Code returns the number of a cell's value in the listed domain. Another reading of the cell
// counts only where its own spelling is not in the domain, and just one of its readings is.
func (r *Reader) Code(cell []byte, style Style) (int64, Problem) {
	v := Parse(borrow(cell))
	if v.kind == Number && r.Domain.hasCodes {
		v = Code(borrow(cell))
	}
	if code, ok := r.find(v, style); ok {
		return code, NoProblem
	}
	switch v.Plain().kind {
	case Null:
		return 0, Blank
	case Number:
		// SQLite keeps booleans as 0 and 1.
		code, ok := r.Domain.Find(Truth(v.num == 1))
		if ok && !v.code && (v.num == 0 || v.num == 1) {
			return code, NoProblem
		}
	case Text:
		return r.codeOfText(v.text, style)
	}
	return 0, Outside
}

// codeOfText tries the other readings of a text that is not in the domain as it stands.
func (r *Reader) codeOfText(text string, style Style) (int64, Problem) {
	reading := Interpret(text, style, Possible)
	if reading.Certainty == NoReading {
		switch {
		case r.Domain.Grid() == nil:
			return 0, Outside
		case Missing(text):
			return r.Code(nil, style)
		}
		return 0, NotNumber
	}
	first, hasFirst := r.find(Parse(reading.Plain), style)
	second, hasSecond := r.find(Parse(reading.Or), style)
	hasSecond = hasSecond && reading.Or != ""
	switch {
	case hasFirst && hasSecond:
		return 0, reading.ambiguity()
	case hasFirst:
		return first, NoProblem
	case hasSecond:
		return second, NoProblem
	}
	return 0, Outside
}

func (r *Reader) find(v Value, style Style) (int64, bool) {
	code, ok := r.Domain.Find(v)
	if ok || r.Domain.Grid() != nil {
		return code, ok
	}
	r.once.Do(func() { r.aliases = aliases(r.Domain, style) })
	code, ok = r.aliases[v]
	return code, ok && code >= 0
}

// aliases maps the plain spelling of each listed value that has one to that value's number,
// or to -1 where two values share a plain spelling.
func aliases(d *Domain, style Style) map[Value]int64 {
	codes := map[Value]int64{}
	for code := range int64(d.Size()) {
		declared := d.At(code).String()
		reading := Interpret(declared, style, Possible)
		plain := Parse(reading.Plain)
		withComma := plain.kind == Number && strings.Contains(declared, ",")
		if reading.Or != "" || !reading.Date && plain.kind != Bool && !withComma {
			continue
		}
		if _, ok := codes[plain]; ok {
			code = -1
		}
		codes[plain] = code
	}
	return codes
}

// Agrees reports whether got, which r read from a cell, is the value that a function computed.
// The function may give text in a spelling that r would have read as something plainer.
func (r *Reader) Agrees(got, computed Value, style Style) bool {
	if got == computed || r.Domain != nil || computed.kind != Text {
		return got == computed
	}
	reading := Interpret(computed.text, style, r.Least)
	return reading.Certainty != NoReading && got == Parse(reading.Plain)
}
