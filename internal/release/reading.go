package release

import (
	"cmp"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/csv"
	"github.com/scrim/scrim/internal/table/text"
)

// Settle checks what the user said about reading tables, and gives each choice one spelling.
func Settle(o *table.Options) (err error) {
	o.Decimal, o.Dates = strings.ToLower(o.Decimal), strings.ToLower(o.Dates)
	o.Decimal = cmp.Or(map[string]string{".": value.Point, ",": value.Comma}[o.Decimal], o.Decimal)
	switch {
	case o.Decimal != "" && o.Decimal != value.Point && o.Decimal != value.Comma:
		err = diag.New("--decimal must be point or comma, not %q", o.Decimal).Hint("give the mark before a number's fraction")
	case o.Dates != "" && o.Dates != value.DayFirst && o.Dates != value.MonthFirst:
		err = diag.New("--dates must be dmy or mdy, not %q", o.Dates).Hint("dmy has the day first, and mdy the month")
	case o.Encoding != "":
		_, err = text.Encoding(o.Encoding)
	}
	if err == nil && o.Delimiter != "" {
		_, err = csv.Delimiter(o.Delimiter)
	}
	return err
}
