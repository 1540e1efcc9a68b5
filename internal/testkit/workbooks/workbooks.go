// Package workbooks writes xlsx workbooks with formulas and saved results, for tests.
package workbooks

import (
	"archive/zip"
	"bytes"
	"cmp"
	"fmt"
	"html"
	"maps"
	"slices"
	"strings"
	"time"
)

// Book is a workbook. Its sheets are in the order in which they were first set.
type Book struct {
	Names map[string]string // defined names, with what they stand for
	// Tables has the XML of a table that structured references can name, by sheet.
	Tables map[string]string
	// Hidden has a column to hide, by sheet.
	Hidden map[string]int

	order  []string
	sheets map[string]map[place]*Cell
}

type place struct{ row, column int }

// Cell is a value, or a formula with its saved result.
type Cell struct {
	Value   any // a float64, int, string, bool, time.Time, Error or nil
	Formula string
	// Attributes are those of the formula's element, such as t="shared" si="0".
	Attributes string
}

// Error is a result such as #N/A.
type Error string

// Address returns the address of a cell. Rows and columns count from 1.
func Address(row, column int) string {
	letters := ""
	for ; column > 0; column = (column - 1) / 26 {
		letters = string(rune('A'+(column-1)%26)) + letters
	}
	return fmt.Sprint(letters, row)
}

// Cell returns a cell, and makes it if need be.
func (b *Book) Cell(sheet string, row, column int) *Cell {
	if b.sheets == nil {
		b.sheets = map[string]map[place]*Cell{}
	}
	if b.sheets[sheet] == nil {
		b.sheets[sheet] = map[place]*Cell{}
		b.order = append(b.order, sheet)
	}
	at := place{row: row, column: column}
	if b.sheets[sheet][at] == nil {
		b.sheets[sheet][at] = &Cell{}
	}
	return b.sheets[sheet][at]
}

// Row sets cells from one column on. Text that starts with = is a formula, in which
// each ~ stands for the row's number and each ^^ for that of the row above.
func (b *Book) Row(sheet string, row, column int, values ...any) {
	for i, v := range values {
		cell := b.Cell(sheet, row, column+i)
		text, _ := v.(string)
		if formula, ok := strings.CutPrefix(text, "="); ok {
			formula = strings.ReplaceAll(formula, "^^", fmt.Sprint(row-1))
			*cell = Cell{Formula: strings.ReplaceAll(formula, "~", fmt.Sprint(row))}
		} else {
			*cell = Cell{Value: v}
		}
	}
}

const (
	mainSpace     = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
	relationSpace = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	packageSpace  = "http://schemas.openxmlformats.org/package/2006/"
	contentType   = "application/vnd.openxmlformats-officedocument.spreadsheetml."
	styles        = `<styleSheet xmlns="` + mainSpace + `"><fonts><font/></fonts><fills><fill/></fills>` +
		`<borders><border/></borders><cellXfs><xf/><xf numFmtId="14" applyNumberFormat="1"/></cellXfs></styleSheet>`
)

func relation(id, kind, target string) string {
	return fmt.Sprintf(`<Relationship Id=%q Type="%s/%s" Target=%q/>`, id, relationSpace, kind, target)
}

func relations(list string) string {
	return `<Relationships xmlns="` + packageSpace + `relationships">` + list + `</Relationships>`
}

func override(part, kind string) string {
	return fmt.Sprintf(`<Override PartName="/%s" ContentType="%s%s+xml"/>`, part, contentType, kind)
}

// Bytes returns the workbook as a file.
func (b *Book) Bytes() []byte {
	parts := map[string]string{
		"_rels/.rels":   relations(relation("w", "officeDocument", "xl/workbook.xml")),
		"xl/styles.xml": styles,
	}
	var sheets, names string
	related := relation("styles", "styles", "styles.xml")
	types := override("xl/workbook.xml", "sheet.main") + override("xl/styles.xml", "styles")
	for i, name := range b.order {
		id := fmt.Sprint("sheet", i+1)
		parts["xl/worksheets/"+id+".xml"] = b.sheetXML(name)
		sheets += fmt.Sprintf(`<sheet name="%s" sheetId="%d" r:id=%q/>`, html.EscapeString(name), i+1, id)
		related += relation(id, "worksheet", "worksheets/"+id+".xml")
		types += override("xl/worksheets/"+id+".xml", "worksheet")
		if table, ok := b.Tables[name]; ok {
			parts["xl/tables/"+id+".xml"] = table
			parts["xl/worksheets/_rels/"+id+".xml.rels"] = relations(relation("t", "table", "../tables/"+id+".xml"))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(b.Names)) {
		names += fmt.Sprintf(`<definedName name=%q>%s</definedName>`, name, html.EscapeString(b.Names[name]))
	}
	if names != "" {
		names = "<definedNames>" + names + "</definedNames>"
	}
	parts["xl/workbook.xml"] = fmt.Sprintf(`<workbook xmlns=%q xmlns:r=%q><sheets>%s</sheets>%s</workbook>`,
		mainSpace, relationSpace, sheets, names)
	parts["xl/_rels/workbook.xml.rels"] = relations(related)
	parts["[Content_Types].xml"] = `<Types xmlns="` + packageSpace + `content-types"><Default Extension="rels" ` +
		`ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` + types + `</Types>`
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		part, _ := archive.Create(name) // writing to memory cannot fail
		part.Write([]byte(`<?xml version="1.0" encoding="UTF-8"?>` + "\n" + parts[name]))
	}
	archive.Close()
	return file.Bytes()
}

func (b *Book) places(sheet string) []place {
	return slices.SortedFunc(maps.Keys(b.sheets[sheet]), func(p, q place) int {
		return cmp.Or(p.row-q.row, p.column-q.column)
	})
}

func (b *Book) sheetXML(sheet string) string {
	var text strings.Builder
	text.WriteString(`<worksheet xmlns="` + mainSpace + `">`)
	if column, ok := b.Hidden[sheet]; ok {
		fmt.Fprintf(&text, `<cols><col min="%d" max="%d" hidden="1"/></cols>`, column, column)
	}
	text.WriteString("<sheetData>")
	places := b.places(sheet)
	for i, at := range places {
		if i == 0 || places[i-1].row != at.row {
			fmt.Fprintf(&text, `<row r="%d">`, at.row)
		}
		b.sheets[sheet][at].write(&text, Address(at.row, at.column))
		if i == len(places)-1 || places[i+1].row != at.row {
			text.WriteString("</row>")
		}
	}
	return text.String() + "</sheetData></worksheet>"
}

func (c *Cell) write(to *strings.Builder, address string) {
	var attributes, content string
	if c.Formula != "" || c.Attributes != "" {
		content = strings.TrimSpace("<f "+c.Attributes) + ">" + html.EscapeString(c.Formula) + "</f>"
	}
	saved := c.Value
	switch v := c.Value.(type) {
	case string:
		attributes = ` t="str"`
		saved = html.EscapeString(v)
		if content == "" {
			fmt.Fprintf(to, `<c r=%q t="inlineStr"><is><t>%s</t></is></c>`, address, saved)
			return
		}
	case Error:
		attributes = ` t="e"`
	case bool:
		attributes = ` t="b"`
		saved = map[bool]int{true: 1}[v]
	case time.Time:
		attributes = ` s="1"`
		saved = v.Sub(time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)).Hours() / 24
	}
	if saved != nil {
		content += fmt.Sprintf("<v>%v</v>", saved)
	}
	fmt.Fprintf(to, `<c r=%q%s>%s</c>`, address, attributes, content)
}
