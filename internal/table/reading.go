package table

import (
	"cmp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table/text"
)

// Reading says how to read runs, where their files leave it open. The library's
// Reading converts to it, so the two must have the same fields in the same order.
type Reading struct {
	Format    string // of the runs, where neither extension nor content settles it
	Table     string // the sheet of a workbook, or the table of a database
	Encoding  string // of text that is not UTF-8 and has no byte-order mark
	Delimiter string // between the cells of CSV, where the header does not settle it
	Decimal   string // "point" or "comma", where the numbers do not settle it
	Dates     string // "dmy" or "mdy": how to read 01/02/2024
	// TrailingSeparator says that where the header and the rows of CSV differ by
	// an empty last cell, that is only a separator at the end of the line.
	TrailingSeparator bool
	// TrustQuotes takes a quoted cell of CSV as it is, even if it seems to hold other rows.
	TrustQuotes bool
	// SkipBadRows leaves out rows that break the model, from both the proof and the view.
	SkipBadRows bool
	// MaxBadShare is the share of the rows that may be skipped, such as "20%" or "0.2".
	// Empty means 5%, or two rows of a short table.
	MaxBadShare string
	// Range is the cells of a sheet that hold the runs, header included, such as B4:K20.
	Range string
	// CheckFormulas compares the formulas of a workbook with the workflow's steps.
	CheckFormulas bool
}

// Setting is one field of a Reading, as users name it. Exactly one of Text and Switch is set.
type Setting struct {
	Name    string   // its flag, without the dashes
	Usage   string   // its line of help; a word in back quotes names the value
	Choices []string // the values that it can have, if they are few
	Text    *string
	Switch  *bool
}

// The names of the settings that a certificate records.
const (
	decimalName  = "decimal"
	datesName    = "dates"
	verbatimName = "verbatim"
)

// Settings lists the fields of r. Each points into r.
func (r *Reading) Settings() []Setting {
	return []Setting{
		{Name: "format", Text: &r.Format,
			Usage: "`format` of the runs, where neither extension nor content settles it"},
		{Name: "table", Text: &r.Table,
			Usage: "`name` of the sheet or table that has the runs"},
		{Name: "range", Text: &r.Range,
			Usage: "`cells` of a sheet that hold the runs, header included: B4:K20, or B4:K to the end"},
		{Name: "encoding", Text: &r.Encoding,
			Usage: "`name` of the encoding of text that is not UTF-8, such as windows-1252"},
		{Name: "delimiter", Text: &r.Delimiter,
			Usage: "`character` between the cells of CSV"},
		{Name: decimalName, Text: &r.Decimal, Choices: []string{value.Point, value.Comma},
			Usage: "decimal `mark` of numbers: point or comma"},
		{Name: datesName, Text: &r.Dates, Choices: []string{value.DayFirst, value.MonthFirst},
			Usage: "`order` of dates such as 01/02/2024: dmy or mdy"},
		{Name: "trailing-separator", Switch: &r.TrailingSeparator,
			Usage: "take an empty last cell that only the rows or only the header have for a separator"},
		{Name: "trust-quotes", Switch: &r.TrustQuotes,
			Usage: "take a quoted cell as it is, even if it seems to hold other rows"},
		{Name: "skip-bad-rows", Switch: &r.SkipBadRows,
			Usage: "leave out rows that break the model, from both the proof and the view"},
		{Name: "max-bad-share", Text: &r.MaxBadShare,
			Usage: "`share` of the rows that --skip-bad-rows may leave out, in place of 5%"},
		{Name: "check-formulas", Switch: &r.CheckFormulas,
			Usage: "refuse a workbook whose formulas do not match the workflow's steps"},
	}
}

// Validate checks the settings, and gives each choice its standard spelling.
func (r *Reading) Validate() error {
	r.Decimal = strings.ToLower(r.Decimal)
	switch r.Decimal {
	case ".":
		r.Decimal = value.Point
	case ",":
		r.Decimal = value.Comma
	case "", value.Point, value.Comma:
	default:
		return diag.New("--decimal must be point or comma, not %q", r.Decimal).
			Hint("give the mark before a number's fraction")
	}
	r.Dates = strings.ToLower(r.Dates)
	if r.Dates != "" && r.Dates != value.DayFirst && r.Dates != value.MonthFirst {
		return diag.New("--dates must be dmy or mdy, not %q", r.Dates).
			Hint("dmy has the day first, and mdy the month")
	}
	if _, ok := r.BadShare(); !ok && r.MaxBadShare != "" {
		return diag.New("--max-bad-share must be from 0%% to 100%%, not %q", r.MaxBadShare).
			Hint("write it as 20%% or as 0.2")
	}
	if r.Encoding != "" {
		if _, err := text.Encoding(r.Encoding); err != nil {
			return err
		}
	}
	if r.Range != "" {
		if _, err := ParseRange(r.Range); err != nil {
			return err
		}
	}
	if r.Delimiter != "" {
		if _, err := ParseDelimiter(r.Delimiter); err != nil {
			return err
		}
	}
	return nil
}

// BadShare returns MaxBadShare as a number from 0 to 1, and whether it is one.
func (r Reading) BadShare() (float64, bool) {
	number, percent := strings.CutSuffix(strings.TrimSpace(r.MaxBadShare), "%")
	v := value.Parse(number)
	share := v.Float()
	if percent {
		share /= 100
	}
	return share, v.Kind() == value.Number && share >= 0 && share <= 1
}

// Or returns r with each setting that it leaves open taken from defaults.
func (r Reading) Or(defaults Reading) Reading {
	fallback := defaults.Settings()
	for i, s := range r.Settings() {
		if s.Text != nil {
			*s.Text = cmp.Or(*s.Text, *fallback[i].Text)
		} else {
			*s.Switch = *s.Switch || *fallback[i].Switch
		}
	}
	return r
}

// Spelling returns the settings that say how text is spelt, without those that
// pick out the runs. They also hold for a workflow's lookup tables.
func (r Reading) Spelling() Reading {
	return Reading{
		Encoding:          r.Encoding,
		Decimal:           r.Decimal,
		Dates:             r.Dates,
		TrailingSeparator: r.TrailingSeparator,
		TrustQuotes:       r.TrustQuotes,
	}
}

// Recorded returns the settings that a certificate must keep for a view to be
// read back, by name. It is nil if there are none.
func (o Options) Recorded() map[string]string {
	recorded := map[string]string{}
	if o.Decimal != "" {
		recorded[decimalName] = o.Decimal
	}
	if o.Dates != "" {
		recorded[datesName] = o.Dates
	}
	if o.Verbatim {
		recorded[verbatimName] = strconv.FormatBool(true)
	}
	if len(recorded) == 0 {
		return nil
	}
	return recorded
}

// ViewOptions returns the options under which a published view is read back,
// given its certificate's format, columns and recorded settings.
func ViewOptions(format string, columns []string, recorded map[string]string) Options {
	return Options{
		Reading:   Reading{Format: format, Decimal: recorded[decimalName], Dates: recorded[datesName]},
		Verbatim:  recorded[verbatimName] == strconv.FormatBool(true),
		Expect:    columns,
		Published: true,
	}
}

var delimiterNames = map[string]string{"tab": "\t", `\t`: "\t", "comma": ",", "semicolon": ";", "pipe": "|"}

// ParseDelimiter returns the delimiter that a user gave as a character or by its name.
func ParseDelimiter(name string) (byte, error) {
	character := cmp.Or(delimiterNames[strings.ToLower(name)], name)
	if len(character) != 1 || !CanDelimit(character[0]) {
		return 0, diag.New("%q cannot separate cells", name).
			Hint("give --delimiter one character, such as ';' or '|', or the word tab")
	}
	return character[0], nil
}

// CanDelimit reports whether a character can separate the cells of CSV.
func CanDelimit(c byte) bool {
	return c < utf8.RuneSelf && !strings.ContainsRune("\x00\" \x1a\r\n", rune(c))
}
