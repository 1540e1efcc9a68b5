package workbooks

import (
	"bytes"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// Calculate gives each formula the result that excelize's calculator finds for it.
func (b *Book) Calculate(t testing.TB) {
	t.Helper()
	file, err := excelize.OpenReader(bytes.NewReader(b.Bytes()))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for _, sheet := range b.order {
		for at, cell := range b.sheets[sheet] {
			if cell.Formula != "" {
				cell.Value = result(file.CalcCellValue(sheet, Address(at.row, at.column),
					excelize.Options{RawCellValue: true}))
			}
		}
	}
}

func result(text string, err error) any {
	switch {
	case strings.HasPrefix(text, "#"):
		return Error(text)
	case err != nil && strings.HasPrefix(err.Error(), "#"):
		return Error(err.Error())
	case err != nil:
		return Error("#VALUE!")
	case text == "TRUE" || text == "FALSE":
		return text == "TRUE"
	}
	if f, err := strconv.ParseFloat(text, 64); err == nil {
		return f
	}
	return text
}
