package formats

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
)

// An audit must learn of the cells that a file has outside its table.
func TestAReaderTellsOfWhatItPassesOver(t *testing.T) {
	r := newRelease(t, "gamma: 2\nsteps: {p: {visibility: private, inputs: [id], outputs: [score, y]}}")
	workbook := func(name string, more map[string]string) {
		book := excelize.NewFile()
		_, err := book.NewSheet("Raw")
		must(t, err)
		must(t, book.SetSheetRow("Sheet1", "A2", &[]string{"id", "y"}))
		must(t, book.SetSheetRow("Sheet1", "A3", &[]string{"a", "1"}))
		for place, text := range more {
			sheet, cell, _ := strings.Cut(place, "!")
			must(t, book.SetCellStr(sheet, cell, text))
		}
		must(t, book.SaveAs(name))
	}
	workbook("title.xlsx", map[string]string{"Sheet1!A1": "Runs"})
	workbook("above.xlsx", map[string]string{"Sheet1!A1": "b", "Sheet1!B1": "7"})
	workbook("right.xlsx", map[string]string{"Sheet1!F3": "7"})
	workbook("sheet.xlsx", map[string]string{"Raw!A1": "7"})
	long := fmt.Sprintf(`{"id": "a", "y": %q}`+"\n", strings.Repeat("y", 1<<20))
	put(t, "late.jsonl", []byte(strings.Repeat(long, 5)+`{"id": "b", "y": 1, "rating": 7}`+"\n"))

	for file, want := range map[string]string{
		"title.xlsx": "",
		"above.xlsx": "rows above its header",
		"right.xlsx": "cells to the right of its last column",
		"sheet.xlsx": "another sheet",
		"late.jsonl": "rating",
	} {
		var got string
		var once sync.Once
		var o store.Options
		o.Unread = func(part table.Unread) { once.Do(func() { got = part.What + part.Column }) }
		source, err := store.Open(t.Context(), []string{file}, o)
		must(t, err)
		_, err = source.Check(t.Context(), r.w, store.Need{Redacted: true})
		must(t, err)
		must(t, source.Close())
		if got != want {
			t.Errorf("%s: got %q, want %q", file, got, want)
		}
	}
}
