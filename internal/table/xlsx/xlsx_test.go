package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/tabletest"
)

const first = "Sheet1"

var expectC = table.Options{Expect: []string{"c"}}

// workbook returns one that excelize wrote, with c as the header of its first sheet.
func workbook(t testing.TB, fill func(f *excelize.File)) []byte {
	f := excelize.NewFile()
	f.SetCellValue(first, "A1", "c")
	fill(f)
	out, err := f.WriteToBuffer()
	tabletest.Must(t, err)
	return out.Bytes()
}

// withSheet returns a view whose sheet is some XML.
func withSheet(t testing.TB, sheet string, more ...viewPart) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	last := len(viewParts) - 1
	for _, p := range slices.Concat(viewParts[:last], []viewPart{{viewParts[last].name, sheet}}, more) {
		w, err := archive.Create(p.name)
		tabletest.Must(t, err)
		io.WriteString(w, p.content)
	}
	tabletest.Must(t, archive.Close())
	return out.Bytes()
}

// below returns a sheet with the header c, and some rows.
func below(rows string) string {
	return `<worksheet><sheetData><row><c t="str"><v>c</v></c></row>` + rows + `</sheetData></worksheet>`
}

func TestANumberIsWhatItsFormatMakesOfIt(t *testing.T) {
	for _, c := range []struct {
		value      float64
		code, want string
	}{
		{45322, "dd/mm/yyyy", "Date:2024-01-31"}, {45322, `[$-F800]dddd\,\ mmmm\ dd`, "Date:2024-01-31"},
		{45322, "mmm", "Date:2024-01-31"},
		{45322.5, "yyyy-mm-dd", "Timestamp:2024-01-31T12:00:00"},
		{45322, "m/d/yy h:mm", "Timestamp:2024-01-31T00:00:00"},
		{1, "d.m.yyyy", "Date:1900-01-01"}, {0.75, "h:mm AM/PM", "String:18:00:00"},
		{0.5, "mm:ss.0", "String:12:00:00"},
		{1.5, "[h]:mm", "String:36:00:00"}, {-0.001, "[mm]:ss.0", "String:-00:01:26.4"},
		{21160001, `00000\-0000`, "String:02116-0001"}, {12345678, "000-00-0000", "String:012-34-5678"},
		{501, `[<=99999]00000;00000\-0000`, "String:00501"},
		{5010001, `[<=99999]00000;00000\-0000`, "String:00501-0001"},
		{6175550123, `[<=9999999]###\-####;\(###\)\ ###\-####`, "String:(617) 555-0123"},
		{5550123, `[<=9999999]###\-####;\(###\)\ ###\-####`, "String:555-0123"},
		{7, `"ID-"0000`, "String:ID-0007"}, {12345, `"ID-"0000`, "String:ID-12345"}, {501, "00000_);@", "String:00501"},
		{123456789, `0#" "##" "##" "##" "##`, "String:01 23 45 67 89"},
		{1234, `#\ ##0`, "Integer:1234"}, {7, `"$"00`, "Integer:7"}, {7, `00 "kg"`, "Integer:7"}, {7, "0", "Integer:7"},
		{1234, `0\ 000`, "Integer:1234"}, {1.5, "00000", "Float:1.5"}, {-1, "yyyy", "Integer:-1"},
		{0.055, "0%", "Float:0.055"},
		{1234.5, `#,##0 "days";[Red]0`, "Float:1234.5"},
		{3, `0.0\m`, "Integer:3"}, {3, "0.00E+00", "Integer:3"}, {3, "General", "Integer:3"},
		{501, "00000", "String:00501"}, {90210, "00000", "Integer:90210"},
	} {
		t.Run(c.code, func(t *testing.T) {
			tabletest.Holds(t, "xlsx", workbook(t, func(f *excelize.File) {
				style, _ := f.NewStyle(&excelize.Style{CustomNumFmt: &c.code})
				f.SetCellValue(first, "A2", c.value)
				f.SetCellStyle(first, "A2", "A2", style)
			}), expectC, tabletest.Column(c.want))
		})
	}
}

func TestDatesCountFromEitherEpoch(t *testing.T) {
	for _, from1904 := range []bool{false, true} {
		tabletest.Holds(t, "xlsx", workbook(t, func(f *excelize.File) {
			f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904})
			f.SetCellValue(first, "A2", time.Date(2024, 1, 31, 10, 20, 30, 0, time.UTC))
		}), expectC, tabletest.Column("Timestamp:2024-01-31T10:20:30"))
	}
}

func TestCells(t *testing.T) {
	for cell, want := range map[string]string{
		`<c><v>21.713100000000001</v></c>`:                  "Float:21.7131",
		`<c><v>12345678901234567891</v></c>`:                "Integer:12345678901234567891",
		`<c><f>A1*2</f><v>4</v></c>`:                        "Integer:4",
		`<c t="e"><f>1/0</f><v>#DIV/0!</v></c>`:             "String:#DIV/0!",
		`<c t="d"><v>2024-01-31T00:00:00Z</v></c>`:          "Date:2024-01-31",
		`<x:c xmlns:x="x" t="b"><x:v>1</x:v></x:c>`:         "Bool:true",
		`<c t="str"><v>a_x000D__xD83D__xDE00_&amp;</v></c>`: "String:a\r😀&",
		`<c t="inlineStr"><is><r><rPr><b/></rPr><t>東</t></r><r><t>京</t></r>` +
			`<rPh><t>とうきょう</t></rPh></is></c>`: "String:東京",
	} {
		tabletest.Holds(t, "xlsx", withSheet(t, below("<row>"+cell+"</row>")), expectC, tabletest.Column(want))
	}
}

func TestAFormulaWithNoResultBreaksItsRow(t *testing.T) {
	want := tabletest.Column("Integer:1")
	want.Broken = []string{`7: column "c" has a formula whose result is not in the file`}
	tabletest.Holds(t, "xlsx", withSheet(t,
		below(`<row r="7"><c><f>1+1</f><v/></c></row><row><c><v>1</v></c><c><f>A1</f></c></row>`)), expectC, want)
}

func TestARowThatRunsPastTheHeaderIsBroken(t *testing.T) {
	want := tabletest.Column("Integer:3")
	want.Broken = []string{"2: there is a cell in column B, just past the header"}
	rows := `<row><c><v>1</v></c><c><v>2</v></c></row><row><c><v>3</v></c><c r="C3" t="str"><v>a note</v></c></row>`
	tabletest.Holds(t, "xlsx", withSheet(t, below(rows)), expectC, want)
}

func TestMergedCellsFillDownwardsOnly(t *testing.T) {
	tabletest.Holds(t, "xlsx", workbook(t, func(f *excelize.File) {
		f.SetSheetRow(first, "B1", &[]string{"d", "e"})
		f.SetSheetCol(first, "C2", &[]int{1, 2, 3})
		f.SetCellValue(first, "A2", "x")
		f.MergeCell(first, "A2", "B3")
	}), expectC, tabletest.New([]string{"c", "d", "e"}, []string{"String:x", "", "Integer:1"},
		[]string{"String:x", "", "Integer:2"}, []string{"", "", "Integer:3"}))
}

func TestTheSheetIsFoundByItsColumns(t *testing.T) {
	sheets := func(hide bool) []byte {
		return workbook(t, func(f *excelize.File) {
			f.SetCellValue(first, "A2", 1)
			f.NewSheet("Empty")
			f.NewSheet("Old")
			f.SetSheetCol("Old", "A1", &[]any{"c", 2})
			f.SetSheetVisible("Old", !hide)
		})
	}
	tabletest.Holds(t, "xlsx", sheets(true), table.Options{}, tabletest.Column("Integer:1"))
	tabletest.Holds(t, "xlsx", sheets(false), table.Options{Reading: table.Reading{Table: "old"}},
		tabletest.Column("Integer:2"))
	_, err := tabletest.Read(t, "xlsx", sheets(false), expectC)
	tabletest.Refused(t, err, `"Sheet1", "Old"`)
}

func TestHiddenRowsAreReadWithANotice(t *testing.T) {
	var notices string
	o := table.Options{Notice: func(message string) { notices += message }}
	tabletest.Holds(t, "xlsx", withSheet(t, below(`<row hidden="1"><c><v>1</v></c></row>`)), o,
		tabletest.Column("Integer:1"))
	if !strings.Contains(notices, "hidden or filtered out, such as row 2") {
		t.Error(notices)
	}
}

func TestAnotherReaderFindsTextAndNoFormula(t *testing.T) {
	cells := []string{"=1+1", `=HYPERLINK("x")`, "+A1", "@SUM(A1)", "</t></is><f>A1</f>", " _x0041_\r\n"}
	content := tabletest.New([]string{"=c", "n", "day"})
	for _, cell := range cells {
		content.Rows = append(content.Rows, []string{cell, "123456789012", "2024-01-31"})
	}
	f, err := excelize.OpenReader(bytes.NewReader(tabletest.File(t, "xlsx", content)))
	tabletest.Must(t, err)
	rows, err := f.GetRows("runs")
	tabletest.Must(t, err)
	tabletest.Equal(t, tabletest.New(rows[0], rows[1:]...), content)
	for row := range rows {
		if formula, err := f.GetCellFormula("runs", fmt.Sprint("A", row+1)); formula != "" || err != nil {
			t.Errorf("row %d has the formula %q (%v)", row+1, formula, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	published := table.Options{Published: true}
	for _, c := range []struct {
		data  []byte
		o     table.Options
		words string
	}{
		{[]byte(compoundMagic), expectC, "old .xls format"},
		{withSheet(t, "<worksheet/>"), expectC, "is empty"},
		{withSheet(t, strings.TrimSuffix(below(""), "</worksheet>")), expectC, "damaged"},
		{withSheet(t, below(`<row><c t="s"><v>0</v></c></row>`)), expectC, "damaged"},
		{withSheet(t, below(`<row><c r="B2"/><c r="A2"/></row>`)), expectC, "damaged"},
		{
			withSheet(t, below(`<row><c t="str"><v>`+strings.Repeat("x", table.MaxRow+1)+`</v></c></row>`)), expectC,
			"runs:2: the row is longer",
		},
		{withSheet(t, strings.Repeat(" ", freeExpansion+1)), expectC, "expands past the limit"},
		{
			withSheet(t, below(""), viewPart{name: "xl/comments1.xml", content: "<comments/>"}), published,
			"more than the rows of a view",
		},
		{withSheet(t, below(`<row><c><f>1</f><v>1</v></c></row>`)), published, "more than the rows of a view"},
		{withSheet(t, below(`<row><c r="B2"><v>1</v></c></row>`)), published, "more than the rows of a view"},
	} {
		_, err := tabletest.Read(t, "xlsx", c.data, c.o)
		tabletest.Refused(t, err, c.words)
	}
}

func FuzzSheet(f *testing.F) {
	f.Add(below(`<row r="3"><c r="A3" s="3"><v>45322</v></c><c t="inlineStr"><is><t>_x000A_</t></is></c></row>`))
	f.Add(below(`<row><c s="4"><v>1e308</v></c><c t="d"><v>2024-01-31</v></c><c><f/></c></row>`) +
		`<mergeCell ref="A1:A9"/>`)
	f.Add(`</a><row><c r="XFE1"/></row>`)
	f.Fuzz(func(t *testing.T, sheet string) { tabletest.Survives(t, "xlsx", withSheet(t, sheet)) })
}

func FuzzWorkbook(f *testing.F) {
	f.Add(workbook(f, func(f *excelize.File) { f.SetCellValue(first, "A2", time.Unix(0, 0).UTC()) }))
	f.Add(tabletest.File(f, "xlsx", tabletest.Column("1", "")))
	f.Fuzz(func(t *testing.T, data []byte) { tabletest.Survives(t, "xlsx", data) })
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{"_x0041_", "_x0041\r", "_x005F_x0041_", "a<&\x00\ufffe", `[$-409]d"`, `0\`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		styleOf(text).appendNumber(nil, 45322.5, 0)
		var parsed string
		err := xml.Unmarshal(append(appendEscaped([]byte("<t>"), []byte(text)), "</t>"...), &parsed)
		got := string(appendUnescaped(nil, []byte(parsed)))
		if utf8.ValidString(text) && (got != text || err != nil) {
			t.Fatalf("%q comes back as %q (%v)", text, got, err)
		}
	})
}

func TestAGapIsARunOfARedactedTable(t *testing.T) {
	data := workbook(t, func(f *excelize.File) {
		f.SetCellValue(first, "A3", 1)
		f.SetCellValue(first, "A6", 2)
		f.SetRowHeight(first, 8, 30)
	})
	tabletest.Holds(t, "xlsx", data, expectC, tabletest.Column("Integer:1", "Integer:2"))
	tabletest.Holds(t, "xlsx", data, table.Options{Expect: expectC.Expect, EmptyRuns: true},
		tabletest.Column("", "Integer:1", "", "", "Integer:2"))
}
