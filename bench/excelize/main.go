// Excelize reads every cell of a workbook's first sheet with excelize's streaming reader,
// and prints how many rows it has below the header.
package main

import (
	"fmt"
	"log"
	"os"

	"github.com/xuri/excelize/v2"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: excelize WORKBOOK")
	}
	n, err := countRows(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(n - 1)
}

func countRows(path string) (int, error) {
	book, err := excelize.OpenFile(path)
	if err != nil {
		return 0, err
	}
	defer book.Close()
	rows, err := book.Rows(book.GetSheetName(0))
	if err != nil {
		return 0, err
	}
	defer rows.Close()
	n := 0
	for ; rows.Next(); n++ {
		// Raw values spare it the work of applying number formats.
		if _, err := rows.Columns(excelize.Options{RawCellValue: true}); err != nil {
			return 0, err
		}
	}
	return n, rows.Error()
}
