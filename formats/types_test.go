package formats

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/tabletest"
)

var names = []string{"jsonl", "parquet", "xlsx", "sqlite"}

// Each case is the cells of a column, and what is read back: from any format, and from those that differ.
func TestTypesSurvive(t *testing.T) {
	type by = map[string]string
	for _, c := range []struct {
		cells, want string
		except      by
	}{
		{cells: "Integer:1||Integer:-999999999999999"},
		{cells: "Integer:9223372036854775807|Integer:1", except: by{"xlsx": "String:9223372036854775807|String:1"}},
		{cells: "Float:0.1|Float:-2.5e-12|Float:0.30000000000000004|Float:1e+300"},
		{
			cells:  "Float:0.5|Float:NaN|Float:-Inf",
			except: by{"jsonl": "Float:0.5|String:NaN|String:-Inf", "xlsx": "Float:0.5|String:NaN|String:-Inf"},
		},
		{
			cells:  "Decimal:1.25|Decimal:-0.05",
			except: by{"jsonl": "Float:1.25|Float:-0.05", "xlsx": "Float:1.25|Float:-0.05"},
		},
		{
			cells:  "Decimal:12345678901234567890.12",
			except: by{"xlsx": "String:12345678901234567890.12", "sqlite": "String:12345678901234567890.12"},
		},
		{cells: "Bool:true||Bool:false"},
		{cells: "Date:2024-02-29|Date:9999-12-31", except: by{"jsonl": "String:2024-02-29|String:9999-12-31"}},
		{cells: "Date:1899-12-31", except: by{"jsonl": "String:1899-12-31", "xlsx": "String:1899-12-31"}},
		{
			cells:  "Timestamp:2024-02-29T00:00:00|Timestamp:1969-12-31T23:59:59.999",
			except: by{"jsonl": "String:2024-02-29T00:00:00|String:1969-12-31T23:59:59.999"},
		},
		{
			cells: "Timestamp:2024-02-29T10:00:00.000000001Z",
			except: by{
				"jsonl": "String:2024-02-29T10:00:00.000000001Z",
				"xlsx":  "String:2024-02-29T10:00:00.000000001Z",
			},
		},
		{
			cells:  "Bytes:00ff|Bytes:6162",
			except: by{"jsonl": "String:00ff|String:6162", "xlsx": "String:00ff|String:6162"},
		},
		{cells: `JSON:{"a":[1,null,"<é>"]}`, except: by{"xlsx": `String:{"a":[1,null,"<é>"]}`}},
		{
			cells: "String:007|String:|String:12|String: a\r\n\t\x00\x01<&>\"' |" +
				"String:_x0041_ _x0041\x01 \uffff😀|String:=1+1",
		},
		{cells: "Integer:1|String:a", except: by{"parquet": "String:1|String:a"}},
		{cells: "|"},

		// A column of CSV gets a type only if that loses nothing in any cell.
		{cells: "1||-20", want: "Integer:1||Integer:-20"},
		{cells: "1.5|0.25", want: "Float:1.5|Float:0.25"},
		{cells: "TRUE|false", want: "Bool:true|Bool:false"},
		{cells: "2024-01-31", want: "Date:2024-01-31", except: by{"jsonl": "String:2024-01-31"}},
		{cells: "1|007", want: "String:1|String:007"},
		{cells: "1|1234567890123456", want: "String:1|String:1234567890123456"},
		{cells: "1.9|1.10", want: "String:1.9|String:1.10"},
		{cells: "12e3|5", want: "String:12e3|String:5"},
		{cells: "2024-02-30", want: "String:2024-02-30"},
	} {
		for _, format := range names {
			t.Run(fmt.Sprintf("%s %.30q", format, c.cells), func(t *testing.T) {
				data := tabletest.File(t, format, tabletest.Column(strings.Split(c.cells, "|")...))
				want := strings.Split(cmp.Or(c.except[format], c.want, c.cells), "|")
				tabletest.Holds(t, format, data, table.Options{Published: true}, tabletest.Column(want...))
			})
		}
	}
}

func TestOddNamesAndNoRows(t *testing.T) {
	content := tabletest.New([]string{`a"; DROP TABLE runs; --`, "=cmd()", "<b>&", "名前", "a.b", " x\n"},
		[]string{"", "", "", "", "", "Integer:1"})
	for _, format := range names {
		tabletest.Holds(t, format, tabletest.File(t, format, content), table.Options{Published: true}, content)
		empty := tabletest.Table{Columns: content.Columns}
		if format != "jsonl" {
			tabletest.Holds(t, format, tabletest.File(t, format, empty), table.Options{}, empty)
		}
	}
}

// The rows are more than a writer holds in memory.
func TestLargeViewsAreTheSameEachTime(t *testing.T) {
	content := tabletest.New([]string{"n", "text"})
	for i := range 6000 {
		content.Rows = append(content.Rows,
			[]string{fmt.Sprint("Integer:", i), "String:" + strings.Repeat(fmt.Sprint(i%977), i%40)})
	}
	for _, format := range names {
		data := tabletest.File(t, format, content)
		tabletest.Holds(t, format, data, table.Options{}, content)
		if !bytes.Equal(data, tabletest.File(t, format, content)) {
			t.Errorf("%s differs from one time to the next", format)
		}
	}
}

func TestWhatAFormatCannotHoldIsRefused(t *testing.T) {
	wide := func(n int) (names []string) {
		for i := range n {
			names = append(names, fmt.Sprint("c", i))
		}
		return names
	}
	for _, c := range []struct {
		format  string
		content tabletest.Table
		words   string
	}{
		{"xlsx", tabletest.Column(strings.Repeat("😀", 16384)), "longer than the 32767 characters"},
		{"xlsx", tabletest.New(wide(16385)), "a sheet holds 16384"},
		{"xlsx", tabletest.Column(make([]string, 1<<20)...), "more rows than the 1048575"},
		{"sqlite", tabletest.New(wide(2001)), "holds 2000"},
		{"sqlite", tabletest.New([]string{"a", "A"}), `cannot tell the column "A"`},
		{"sqlite", tabletest.New(nil), "no column is visible"},
		{"parquet", tabletest.New(nil), "no column is visible"},
		{"jsonl", tabletest.Column("\xff"), "not UTF-8"},
	} {
		_, err := tabletest.Write(t, c.format, c.content)
		tabletest.Refused(t, err, c.words)
	}
}

func TestAFileCutShortIsNeverAShorterTable(t *testing.T) {
	content := tabletest.Column(strings.Fields(strings.Repeat("String:some-text Integer:1 ", 2000))...)
	for _, format := range names[1:] { // JSON Lines has no end that could be missing
		data := tabletest.File(t, format, content)
		for _, size := range []int{1, 100, len(data) / 2, len(data) - 1} {
			if got, err := tabletest.Read(t, format, data[:size], table.Options{}); err == nil {
				t.Errorf("%s cut to %d of %d bytes gave %d rows", format, size, len(data), len(got.Rows))
			}
		}
	}
}
