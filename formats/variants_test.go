package formats

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/tabletest"
	"github.com/scrim/scrim/internal/testkit"
)

// fuel is the fuel-economy runs, and the view that their clean CSV gives.
type fuel struct {
	release
	header []string
	rows   [][]string
	want   []byte
}

func loadFuel(t *testing.T) fuel {
	folder := testkit.Shared(t, "workflows", "fuel-economy")
	clean := bytes.ReplaceAll(get(t, folder+"/runs.csv"), []byte("Coupe"), []byte("Coupé"))
	records, err := csv.NewReader(bytes.NewReader(clean)).ReadAll()
	must(t, err)
	f := fuel{
		release: newRelease(t, string(get(t, folder+"/workflow.yaml")), "city_adj", "hwy_adj"),
		header:  records[0],
		rows:    records[1:],
	}
	put(t, "clean.csv", clean)
	f.want = f.publish(t, "want.csv", "clean.csv")
	if bytes.Count(f.want, []byte("\n")) != 1109 || !bytes.Contains(f.want, []byte("Coupé")) {
		t.Fatal("the clean file does not give its 1,108 rows")
	}
	return f
}

// gives requires a file, whose name does not tell its format, to give the clean view byte for byte.
func (f fuel) gives(t *testing.T, name string, content []byte) {
	t.Run(name, func(t *testing.T) {
		put(t, "runs", content)
		_, err := f.stage(t, "view.csv", "runs")
		must(t, err)
		got := strings.Split(string(get(t, "view.csv")), "\n")
		want := strings.Split(string(f.want), "\n")
		tabletest.Equal(t, tabletest.Column(got...), tabletest.Column(want...))
	})
}

// A change gives what is stored for a value, which is a float64, a string or nil. The header is row -1.
type change func(row int, column string, v any) any

func unchanged(_ int, _ string, v any) any { return v }

func (f fuel) values(row int, change change) []any {
	values := make([]any, len(f.header))
	for c, name := range f.header {
		if row < 0 {
			values[c] = name
		} else if n, err := strconv.ParseFloat(f.rows[row][c], 64); err == nil {
			values[c] = n
		} else if f.rows[row][c] != "" {
			values[c] = f.rows[row][c]
		}
		values[c] = change(row, name, values[c])
	}
	return values
}

// typedChanges are the ways in which people type cells and names into any format.
func typedChanges() map[string]change {
	in := func(name string, f func(string) string) change {
		return func(row int, column string, v any) any {
			if v != nil && (row < 0 && name == "header" || row >= 0 && (name == column || name == "rows")) {
				return f(fmt.Sprint(v))
			}
			return v
		}
	}
	replace := func(pattern, with string) func(string) string {
		re := regexp.MustCompile(pattern)
		return func(cell string) string { return re.ReplaceAllString(cell, with) }
	}
	return map[string]change{
		"clean":             unchanged,
		"names in capitals": in("header", strings.ToUpper),
		"names in words":    in("header", replace("_|$", " ")),
		"values' case":      in("fuel", strings.ToLower),
		"spaces in values":  in("fuel", replace("^|$", " ")),
		"numbers as text":   in("rows", strings.Clone),
		"decimal commas":    in("comb_adj", replace(`\.`, ",")),
		"currency":          in("comb_label", replace(`^`, "$$")),
		"empty strings": func(_ int, _ string, v any) any {
			if v == nil {
				return ""
			}
			return v
		},
	}
}

func TestFuelEconomyFromEveryFormat(t *testing.T) {
	f := loadFuel(t)
	for _, format := range names {
		runs := tabletest.File(t, format, tabletest.New(f.header, f.rows...))
		f.gives(t, format, runs)
		f.publish(t, "view."+format, "runs")
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		w.Write(runs)
		must(t, w.Close())
		f.gives(t, format+" in gzip", packed.Bytes())
	}
}

func (f fuel) jsonLines(t *testing.T, change change) string {
	var file strings.Builder
	keys := f.values(-1, change)
	for row := range f.rows {
		var members []string
		for c, v := range f.values(row, change) {
			value, err := json.Marshal(v)
			must(t, err)
			members = append(members, fmt.Sprintf("%q:%s", keys[c], value))
		}
		file.WriteString("{" + strings.Join(members, ",") + "}\n")
	}
	return file.String()
}

func TestFuelEconomyAsJSONLinesGetSaved(t *testing.T) {
	f := loadFuel(t)
	for name, change := range typedChanges() {
		f.gives(t, name, []byte(f.jsonLines(t, change)))
	}
	clean := f.jsonLines(t, unchanged)
	encode := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(clean)
		must(t, err)
		return text
	}
	array := "[" + strings.ReplaceAll(strings.TrimSpace(clean), "\n", ",") + "]"
	var indented bytes.Buffer
	must(t, json.Indent(&indented, []byte(array), "", "  "))
	first, rest, _ := strings.Cut(clean, "\n")
	for name, text := range map[string]string{
		"byte-order mark":    "\ufeff" + clean,
		"files joined":       "\ufeff" + first + "\n\ufeff" + rest,
		"CRLF":               strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                 strings.ReplaceAll(clean, "\n", "\r"),
		"no last line end":   strings.TrimSpace(clean),
		"blank lines":        "\n" + strings.ReplaceAll(clean, "\n", " \n\t\n"),
		"empty rows":         clean + "{}\n",
		"trailing separator": strings.ReplaceAll(clean, "\n", ",\n"),
		"spaces":             strings.NewReplacer(`":`, `" : `, `,"`, `, "`).Replace(clean),
		"escapes":            strings.NewReplacer("é", `\u00e9`, "/", `\/`).Replace(clean),
		"an array":           array,
		"an indented array":  indented.String(),
		"indented objects":   strings.ReplaceAll(clean, `{"`, "{\n  \""),
		"nulls left out":     first + "\n" + regexp.MustCompile(`,"\w+":null`).ReplaceAllString(rest, ""),
		"keys in any order": first + "\n" +
			regexp.MustCompile(`(?m)^\{("label_id":\d+),(.*)\}$`).ReplaceAllString(rest, "{$2,$1}"),
		"keys' case varies": first + "\n" + strings.ReplaceAll(rest, `"save_5yr"`, `"Save 5yr"`),
		"other keys":        first + "\n" + strings.ReplaceAll(rest, "}\n", `,"log":{"at":[1,"}"]}}`+"\n"),
		"UTF-16":            encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 big":        encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
	} {
		f.gives(t, name, []byte(text))
	}

	put(t, "runs", []byte(encode(charmap.Windows1252)))
	_, err := f.stage(t, "view.csv", "runs")
	tabletest.Refused(t, err, "--encoding")
	f.o.Options = table.Options{Reading: table.Reading{Encoding: "windows-1252"}}
	f.gives(t, "code page", get(t, "runs"))
}

const sheet = "Sheet1"

// workbook puts the table at a cell, with gap empty rows after every hundredth.
func (f fuel) workbook(t *testing.T, change change, column, row, gap int, finish func(*excelize.File) error) []byte {
	book := excelize.NewFile()
	for i := -1; i < len(f.rows); i++ {
		cell, _ := excelize.CoordinatesToCellName(column, row+i+1+gap*(i/100))
		must(t, book.SetSheetRow(sheet, cell, new(f.values(i, change))))
	}
	if finish != nil {
		must(t, finish(book))
	}
	saved, err := book.WriteToBuffer()
	must(t, err)
	return saved.Bytes()
}

func TestFuelEconomyAsWorkbooksGetSaved(t *testing.T) {
	f := loadFuel(t)
	for name, change := range typedChanges() {
		f.gives(t, name, f.workbook(t, change, 1, 1, 0, nil))
	}
	f.gives(t, "empty rows and columns", f.workbook(t, unchanged, 3, 4, 2, nil))
	f.gives(t, "title", f.workbook(t, unchanged, 1, 4, 0, func(book *excelize.File) error {
		return errors.Join(book.SetCellValue(sheet, "A1", "Fuel Economy Guide"), book.MergeCell(sheet, "A1", "F2"),
			book.SetSheetRow(sheet, "A3", &[]string{"By:", "the lab"}))
	}))
	f.gives(t, "notes on the first sheet", f.workbook(t, unchanged, 1, 1, 0, func(book *excelize.File) error {
		_, err := book.NewSheet("Notes")
		return errors.Join(err, book.SetSheetRow("Notes", "A1", &[]string{"fuel", "the kind of fuel"}),
			book.MoveSheet("Notes", sheet))
	}))
	f.gives(t, "formats past the table", f.workbook(t, unchanged, 1, 1, 0, func(book *excelize.File) error {
		style, err := book.NewStyle(&excelize.Style{NumFmt: 3})
		return errors.Join(err, book.SetCellStyle(sheet, "A1", "AG1200", style),
			book.SetColVisible(sheet, "B", false), book.SetRowVisible(sheet, 5, false))
	}))
	f.gives(t, "merged cells", f.workbook(t, unchanged, 1, 1, 0, func(book *excelize.File) error {
		end := slices.IndexFunc(f.rows[1:], func(row []string) bool { return row[1] != f.rows[1][1] })
		if end < 2 {
			return errors.New("no maker has two rows running")
		}
		return book.MergeCell(sheet, "B3", fmt.Sprint("B", 2+end))
	}))
}

func TestFuelEconomyTypedWithDecimalCommas(t *testing.T) {
	f := loadFuel(t)
	german := func(_ int, column string, v any) any {
		if n, ok := v.(float64); ok && column == "annual_cost" && n >= 1000 {
			return fmt.Sprintf("%d.%03d", int(n)/1000, int(n)%1000)
		} else if ok {
			return strings.ReplaceAll(fmt.Sprint(n), ".", ",")
		}
		return v
	}
	for name, file := range map[string][]byte{
		"jsonl": []byte(f.jsonLines(t, german)),
		"xlsx":  f.workbook(t, german, 1, 1, 0, nil),
	} {
		put(t, "runs", file)
		_, err := f.stage(t, "view.csv", "runs")
		tabletest.Refused(t, err, "--decimal comma")
		told := f
		told.o.Decimal = "comma"
		told.gives(t, name, file)
	}
}
