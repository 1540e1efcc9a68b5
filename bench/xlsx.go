package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

func init() { register(benchmark{name: "xlsx", order: 16, run: benchWorkbook}) }

// benchWorkbook times the reading and checking of a workbook, beside a program that only reads it.
func benchWorkbook(s *session) error {
	rows := sized(s, 100_000, 1000)
	if err := os.WriteFile(s.scratch("workflow.yaml"), []byte(loansWorkflow), 0o644); err != nil {
		return err
	}
	runs, err := s.input(fmt.Sprintf("loans-%d.xlsx", rows), func(path string) error {
		return writeLoansWorkbook(path, rows)
	})
	if err != nil {
		return err
	}
	peer := s.scratch("excelize")
	if err := s.build(peer, filepath.Join(s.root, "bench"), "./excelize"); err != nil {
		return err
	}
	s.notePeer("excelize " + moduleVersion("github.com/xuri/excelize/v2"))
	got, err := s.measure(func(round []sample) error {
		var answer struct{ Rows int }
		if err := json.Unmarshal(round[0].stdout, &answer); err != nil {
			return err
		}
		theirs := strings.TrimSpace(string(round[1].stdout))
		if answer.Rows != rows || theirs != strconv.Itoa(rows) {
			return fmt.Errorf("the program counts %d rows and excelize %s, not %d", answer.Rows, theirs, rows)
		}
		return nil
	}, s.process(s.scrim, "check", "workflow.yaml", "--runs", runs, "--json"), s.process(peer, runs))
	if err != nil {
		return err
	}
	s.reportSpeed(fmt.Sprintf("`check`, xlsx, %d rows", rows), got[0], "excelize's streaming reader", got[1])
	return nil
}

// writeLoansWorkbook stores numbers as numbers and texts as shared strings, as Excel does.
func writeLoansWorkbook(path string, rows int) error {
	book := excelize.NewFile()
	defer book.Close()
	r := rand.New(rand.NewPCG(1, 2))
	for row := range rows + 1 {
		line := loansHeader
		if row > 0 {
			line = loan(r, int64(row))
		}
		texts, err := csv.NewReader(strings.NewReader(line)).Read()
		if err != nil {
			return err
		}
		cells := make([]any, len(texts))
		for c, text := range texts {
			if number, err := strconv.ParseFloat(text, 64); err == nil {
				cells[c] = number
			} else if text != "" {
				cells[c] = text
			}
		}
		if err := book.SetSheetRow("Sheet1", fmt.Sprint("A", row+1), &cells); err != nil {
			return err
		}
	}
	return book.SaveAs(path)
}
