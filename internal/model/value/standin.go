package value

import "strconv"

// Opaque stands in a world for what a step returns on an input that only the
// observer can run it on. No cell parses to it.
var Opaque = Value{kind: Text, num: -1, text: "?"}

// Unseen stands for value number n, from 0, among those of a sized domain that
// no run has. No cell parses to it.
func Unseen(n int64) Value {
	return Value{kind: Text, num: float64(n + 1), text: "(unseen value " + strconv.FormatInt(n+1, 10) + ")"}
}

// Unseen returns n if v is Unseen(n).
func (v Value) Unseen() (n int64, ok bool) {
	return int64(v.num) - 1, v.kind == Text && v.num > 0
}
