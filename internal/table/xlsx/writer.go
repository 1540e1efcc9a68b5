package xlsx

import (
	"archive/zip"
	"bufio"
	"context"
	"encoding/xml"
	"io"
	"strconv"
	"time"
	"unicode/utf16"

	"github.com/klauspost/compress/flate"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/typed"
)

const (
	schemas      = "http://schemas.openxmlformats.org/"
	mainSpace    = `xmlns="` + schemas + `spreadsheetml/2006/main"`
	relationKind = schemas + "officeDocument/2006/relationships"
	relationList = `<Relationships xmlns="` + schemas + `package/2006/relationships">`
	contentKind  = "application/vnd.openxmlformats-officedocument.spreadsheetml."
)

type viewPart struct{ name, content string }

// viewParts is all that a view's archive holds. The last is the start of its sheet.
var viewParts = []viewPart{
	{"[Content_Types].xml", `<Types xmlns="` + schemas + `package/2006/content-types">` +
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
		`<Default Extension="xml" ContentType="application/xml"/>` +
		`<Override PartName="/xl/workbook.xml" ContentType="` + contentKind + `sheet.main+xml"/>` +
		`<Override PartName="/xl/styles.xml" ContentType="` + contentKind + `styles+xml"/>` +
		`<Override PartName="/xl/worksheets/sheet1.xml" ContentType="` + contentKind + `worksheet+xml"/></Types>`},
	{
		"_rels/.rels", relationList + `<Relationship Id="rId1" Type="` + relationKind +
			`/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
	},
	{"xl/workbook.xml",
		`<workbook ` + mainSpace + ` xmlns:r="` + relationKind + `"><bookViews><workbookView/></bookViews>` +
			`<sheets><sheet name="runs" sheetId="1" r:id="rId1"/></sheets></workbook>`},
	{"xl/_rels/workbook.xml.rels", relationList +
		`<Relationship Id="rId1" Type="` + relationKind + `/worksheet" Target="worksheets/sheet1.xml"/>` +
		`<Relationship Id="rId2" Type="` + relationKind + `/styles" Target="styles.xml"/></Relationships>`},
	{"xl/styles.xml", `<styleSheet ` + mainSpace + `><numFmts count="2">` +
		`<numFmt numFmtId="164" formatCode="yyyy\-mm\-dd"/>` +
		`<numFmt numFmtId="165" formatCode="yyyy\-mm\-dd\ hh:mm:ss"/></numFmts>` +
		`<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>` +
		`<fills count="2"><fill><patternFill patternType="none"/></fill>` +
		`<fill><patternFill patternType="gray125"/></fill></fills>` +
		`<borders count="1"><border/></borders><cellStyleXfs count="1"><xf numFmtId="0"/></cellStyleXfs>` +
		`<cellXfs count="5"><xf numFmtId="0"/>` +
		`<xf numFmtId="49" applyNumberFormat="1" quotePrefix="1"/><xf numFmtId="1" applyNumberFormat="1"/>` +
		`<xf numFmtId="164" applyNumberFormat="1"/><xf numFmtId="165" applyNumberFormat="1"/></cellXfs>` +
		`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`},
	{"xl/worksheets/sheet1.xml", `<worksheet ` + mainSpace + `><sheetViews><sheetView workbookViewId="0">` +
		`<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>` +
		`<sheetFormatPr defaultColWidth="19" defaultRowHeight="15"/><sheetData>`},
}

// What follows the reference of each kind of cell. The style of text keeps it
// from becoming a formula even when somebody edits it.
const (
	textCell      = ` s="1" t="inlineStr"><is><t xml:space="preserve">`
	numberCell    = `><v>`
	integerCell   = ` s="2"><v>`
	dateCell      = ` s="3"><v>`
	timestampCell = ` s="4"><v>`
	boolCell      = ` t="b"><v>`
)

const otherFormats = "publish as Parquet or CSV"

// writer refuses what a sheet cannot hold as soon as it comes.
type writer struct {
	*typed.Spool
	names []string
}

func create(ctx context.Context, out io.Writer, columns []table.Column, _ table.Options) (table.Writer, error) {
	if len(columns) > maxColumns {
		return nil, diag.New("the view has %d columns, and a sheet holds %d", len(columns), maxColumns).
			Hint(otherFormats)
	}
	spool := typed.NewSpool(ctx, columns, func(rows *typed.Spool) error { return write(out, rows) })
	return writer{Spool: spool, names: table.Names(columns)}, nil
}

func (w writer) Write(row []table.Cell) error {
	if w.Rows()+1 == maxRows {
		return diag.New("the view has more rows than the %d that a sheet holds", maxRows-1).Hint(otherFormats)
	}
	for c, cell := range row {
		if len(cell.Text) > maxCellText && len(utf16.Encode([]rune(string(cell.Text)))) > maxCellText {
			return diag.New("column %q has a cell longer than the %d characters that a sheet holds",
				w.names[c], maxCellText).Hint(otherFormats)
		}
	}
	return w.Spool.Write(row)
}

func write(out io.Writer, rows *typed.Spool) error {
	archive := zip.NewWriter(out)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		return flate.NewWriter(w, flate.DefaultCompression)
	})
	var file io.Writer
	for _, p := range viewParts {
		var err error
		// The earliest time that the format has, rather than that of publishing.
		header := &zip.FileHeader{
			Name:     p.name,
			Method:   zip.Deflate,
			Modified: time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC),
		}
		file, err = archive.CreateHeader(header)
		if err == nil {
			_, err = io.WriteString(file, xml.Header+p.content)
		}
		if err != nil {
			return err
		}
	}
	if err := writeRows(bufio.NewWriterSize(file, 64<<10), rows); err != nil {
		return err
	}
	return archive.Close()
}

func writeRows(w *bufio.Writer, rows *typed.Spool) error {
	columns := rows.Columns()
	header := make([]table.Cell, len(columns))
	letters := make([]string, len(columns))
	for c := range columns {
		header[c] = table.Cell{Text: []byte(columns[c].Name), Type: table.String}
		letters[c] = columnName(c)
	}
	var line []byte
	n := 0
	add := func(row []table.Cell) error {
		n++
		number := strconv.Itoa(n)
		line = appendAll(line[:0], `<row r="`, number, `">`)
		for c, cell := range row {
			if cell.Null {
				continue
			}
			line = appendAll(line, `<c r="`, letters[c], number, `"`)
			line = appendCell(line, cell, columns[c])
		}
		line = append(line, "</row>"...)
		_, err := w.Write(line)
		return err
	}
	add(header) // w keeps its first error
	if err := rows.Each(add); err != nil {
		return err
	}
	w.WriteString("</sheetData></worksheet>")
	return w.Flush()
}

// appendCell writes as text whatever a spreadsheet would round, or has no type for.
func appendCell(dst []byte, c table.Cell, column typed.Column) []byte {
	stored := func(kind string, f float64) []byte {
		return append(value.AppendFloat(append(dst, kind...), f, 64), "</v></c>"...)
	}
	switch c.Type {
	case table.Bool:
		if typed.IsTrue(c.Text) {
			return stored(boolCell, 1)
		}
		return stored(boolCell, 0)
	case table.Integer, table.Float, table.Decimal:
		_, finite := value.SplitNumber(c.Text)
		f, ok := value.ParseFloat(c.Text, 64)
		exact := column.Digits <= value.Digits
		if ok && finite && c.Type == table.Integer && exact {
			return stored(integerCell, f)
		} else if ok && finite && (exact || c.Type == table.Float) {
			return stored(numberCell, f)
		}
	case table.Date, table.Timestamp:
		if days, ok := serial(c.Text); ok && len(c.Text) == len(time.DateOnly) {
			return stored(dateCell, days)
		} else if ok {
			return stored(timestampCell, days)
		}
	}
	return append(appendEscaped(append(dst, textCell...), c.Text), "</t></is></c>"...)
}

// appendAll appends several texts.
func appendAll(dst []byte, texts ...string) []byte {
	for _, text := range texts {
		dst = append(dst, text...)
	}
	return dst
}
