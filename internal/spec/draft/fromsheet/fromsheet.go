// Package fromsheet drafts a workflow from the formulas of a workbook, and later checks that
// the two still match. Each column with formulas is a step.
//
// Whatever is in doubt makes the draft hide more. A formula that cannot be translated is an
// opaque step, and one whose references cannot be followed reads every column.
package fromsheet

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/table"
)

// Claims reports whether a location is a file that may be a workbook.
func Claims(location string) bool {
	info, err := os.Stat(location)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(location)
	if err != nil {
		return false
	}
	defer file.Close()
	head := make([]byte, 4)
	_, err = io.ReadFull(file, head)
	return err == nil && string(head) == "PK\x03\x04"
}

// Draft drafts the workflow of a workbook's table. It returns nil and no error if the table
// that the request asks for has no formulas, or no such table has a private column.
func Draft(ctx context.Context, path string, request draft.Request) (*draft.Workflow, error) {
	b, err := openBook(ctx, path)
	if err != nil {
		return nil, err
	}
	defer b.file.Close()
	found, others, err := b.choose(request)
	if found == nil || err != nil {
		return nil, err
	}
	request.Reading.Table = found.sheet.name
	request.Reading.Range = found.address()
	request.Reading.CheckFormulas = true
	d := &drafter{Table: draft.NewTable(request, found.headers()), opaque: map[int]error{}}
	d.Sheet = true
	d.Assume("the runs are in %s of the sheet %q", request.Reading.Range, found.sheet.name)
	if others != nil {
		d.Assume("the tables in %s are left out; --sheet and --range choose one", diag.Some(others, 4))
	}
	d.private, err = d.FindAll("--private", request.Private)
	if err != nil {
		return nil, err
	}
	d.named, _, err = d.Inputs()
	if err != nil {
		return nil, err
	}
	d.secret, err = d.Secrets()
	if err != nil {
		return nil, err
	}
	for _, c := range d.secret {
		if found.formulas(c) > 0 {
			return nil, diag.New("%q is not an input, as it has formulas", d.Items[c].Column).
				Hint("name it with --private, or give --secret the columns that it is computed from")
		}
		d.private = append(without(d.private, c), c)
	}
	style := value.Style{Decimal: request.Reading.Decimal, Dates: request.Reading.Dates}
	d.runs = newRuns(b, *found, d.Names(span(found.width())), style)
	if b.err != nil {
		return nil, b.err
	}
	d.addSteps(ctx)
	return d.Finish(), ctx.Err()
}

func span(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// choose returns the table with the most of the private columns, and then with the most
// formulas. It names the others that have as many of those columns.
func (b *book) choose(request draft.Request) (best *block, others []string, err error) {
	candidates, err := b.candidates(request.Reading)
	if err != nil {
		return nil, nil, err
	}
	scores := make([][]int, len(candidates))
	chosen := -1
	for i, candidate := range candidates {
		t := draft.NewTable(request, candidate.headers())
		var present, computed, formulas int
		for _, name := range slices.Concat(request.Private, request.Secret) {
			c := t.Find(name)
			if c >= 0 {
				present++
				computed += min(candidate.formulas(c), 1)
			}
		}
		for c := range candidate.width() {
			formulas += candidate.formulas(c)
		}
		scores[i] = []int{present, computed, formulas}
		if formulas > 0 && (chosen < 0 || slices.Compare(scores[i], scores[chosen]) > 0) {
			chosen = i
		}
	}
	if chosen < 0 || scores[chosen][0] == 0 && request.Private != nil {
		return nil, nil, b.err
	}
	for i, candidate := range candidates {
		if i != chosen && scores[i][0] == scores[chosen][0] {
			others = append(others, fmt.Sprintf("%q %s", candidate.sheet.name, candidate.address()))
		}
	}
	return &candidates[chosen], others, nil
}

// candidates returns the tables that the reading options leave open.
func (b *book) candidates(reading table.Reading) ([]block, error) {
	var candidates []block
	for _, name := range b.sheetNames(reading) {
		s := b.sheet(name)
		if reading.Range == "" {
			candidates = append(candidates, s.tables()...)
			continue
		}
		cells, err := table.ParseRange(reading.Range)
		if err != nil {
			return nil, err
		}
		candidates = append(candidates, s.blockAt(cells))
	}
	return candidates, b.err
}

// sheetNames returns the sheet that the reading options name, or else all.
func (b *book) sheetNames(reading table.Reading) []string {
	var sheets []table.Column
	for _, s := range b.file.Sheets {
		sheets = append(sheets, table.Column{Name: s.Name})
	}
	if reading.Table == "" {
		return table.Names(sheets)
	}
	var names []string
	for _, i := range table.Find(sheets, reading.Table) {
		names = append(names, sheets[i].Name)
	}
	return names
}
