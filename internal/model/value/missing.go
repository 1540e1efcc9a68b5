package value

import "strings"

// missingSpellings are what pandas, R, SQL clients, spreadsheets and people write for a missing value,
// in lower case.
var missingSpellings = map[string]bool{
	"na": true, "n/a": true, "n.a.": true, "n.a": true, "n\\a": true, "<na>": true, "#na": true, "#n/a": true,
	"#n/a n/a": true, "na_character_": true, "na_integer_": true, "na_real_": true, "na_complex_": true,
	"nan": true, "-nan": true, "+nan": true, "nat": true, "<nan>": true, "<nat>": true,
	"1.#ind": true, "-1.#ind": true, "1.#qnan": true, "-1.#qnan": true,
	"null": true, "(null)": true, "<null>": true, "[null]": true, "#null!": true, `\n`: true, "ᴺᵁᴸᴸ": true,
	"none": true, "nil": true, "<nil>": true, "undefined": true, "missing": true, "(missing)": true,
	"<missing>": true, "(blank)": true, "(empty)": true, `""`: true,
	".": true, "..": true, "...": true, "._": true, "-": true, "--": true, "---": true, "–": true, "—": true, "?": true,
}

// Missing reports whether s is a usual spelling of a missing value.
func Missing(s string) bool {
	if len(s) == 2 && s[0] == '.' && isLetter(s[1]) {
		return true // SAS and Stata have .a to .z
	}
	return len(s) <= 16 && missingSpellings[strings.ToLower(s)]
}

// Counted returns what v is in a count of an undeclared item's distinct values: its Fold,
// or the empty cell for any spelling of a missing value.
func (v Value) Counted() Value {
	if v.kind == Text && v.num == 0 && Missing(v.text) {
		return Value{}
	}
	return v.Fold()
}
