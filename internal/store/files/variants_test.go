package files

import (
	"encoding/csv"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/scrim/scrim/internal/spec"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/testkit"
	"github.com/scrim/scrim/internal/testkit/cases"
)

// textVariants is the ways in which any text file gets saved.
func textVariants(t *testing.T, text string) map[string]string {
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		return encode(t, unicode.UTF16(order, mark), text)
	}
	return map[string]string{
		"byte-order mark":  "\ufeff" + text,
		"UTF-16":           utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16 big":       utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 unmarked":  utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"CRLF":             strings.ReplaceAll(text, "\n", "\r\n"),
		"CR":               strings.ReplaceAll(text, "\n", "\r"),
		"mixed line ends":  strings.Replace(text, "\n", "\r\n", 20),
		"no last line end": strings.TrimSuffix(text, "\n"),
		"blank lines":      "\n" + text + "\n  \n",
	}
}

func encode(t *testing.T, e encoding.Encoding, text string) string {
	saved, err := e.NewEncoder().String(text)
	must(t, err)
	return saved
}

func TestVariantsOfFuelEconomy(t *testing.T) {
	folder := testkit.Shared(t, "workflows", "fuel-economy")
	yaml, clean := get(t, folder+"/workflow.yaml"), get(t, folder+"/runs.csv")
	clean = strings.ReplaceAll(clean, "Coupe", "Coupé")
	rows, err := csv.NewReader(strings.NewReader(clean)).ReadAll()
	must(t, err)
	// save writes the rows with each cell changed, then quoted if need be.
	save := func(delimiter, end string, change func(row int, column, cell string) string) string {
		var file strings.Builder
		for i, row := range rows {
			row = slices.Clone(row)
			for c := range row {
				row[c] = change(i, rows[0][c], row[c])
				if strings.Contains(row[c], delimiter[:1]) || strings.Contains(row[c], `"`) {
					row[c] = `"` + strings.ReplaceAll(row[c], `"`, `""`) + `"`
				}
			}
			file.WriteString(strings.Join(row, delimiter) + end)
		}
		return file.String()
	}
	same := func(_ int, _, cell string) string { return cell }
	in := func(name string, change func(string) string) func(int, string, string) string {
		return func(row int, column, cell string) string {
			if row == 0 && name == "header" || row > 0 && (name == column || name == "rows") {
				return change(cell)
			}
			return cell
		}
	}
	replace := func(pattern, with string) func(string) string {
		re := regexp.MustCompile(pattern)
		return func(cell string) string { return re.ReplaceAllString(cell, with) }
	}
	variants := textVariants(t, clean)
	for name, file := range map[string]string{
		"tabs":               save("\t", "\n", same),
		"semicolons":         save(";", "\n", same),
		"decimal commas":     save(";", "\r\n", in("rows", replace(`^(\d+)\.(\d+)$`, "$1,$2"))),
		"spaces":             save(", ", " \n", same),
		"trailing separator": save(",", ",\n", same),
		"title":              "Fuel Economy Guide, 2021\n\nExported by:,the lab\n" + clean,
		"sep line":           "sep=;\n" + save(";", "\n", same),
		"empty rows":         strings.Replace(clean, "\n", "\n\n"+strings.Repeat(",", 28)+"\n", 9),
		"header in capitals": save(",", "\n", in("header", strings.ToUpper)),
		"header in words":    save(",", "\n", in("header", replace("_", " "))),
		"values' case":       save(",", "\n", in("fuel", strings.ToLower)),
		"thousands":          save(",", "\n", in("annual_cost", replace(`^(\d)(\d{3})$`, "$1,$2"))),
		"currency":           save(",", "\n", in("annual_cost", replace(`^`, "$$"))),
		"exponents":          save(",", "\n", in("city_adj", replace(`^(\d)(\d)\.?(\d*)$`, "$1.$2${3}E+01"))),
		"NA":                 save(",", "\n", in("guzzler", replace(`^$`, "NA"))),
		"gzip":               packed(t, ".gz", clean),
		"zstd":               packed(t, ".zst", clean),
	} {
		variants[name] = file
	}

	j := newJob(t, yaml, "city_adj", "hwy_adj")
	put(t, "runs.csv", clean)
	must(t, j.publish("clean.csv", "runs.csv"))
	want := get(t, "clean.csv")
	if j.cert.View.Rows != 1108 || !strings.Contains(want, "Coupé") {
		t.Fatalf("the clean file gives %d rows", j.cert.View.Rows)
	}
	for name, file := range variants {
		t.Run(name, func(t *testing.T) {
			j.T = t
			put(t, "runs.csv", file)
			j.gives(want, "runs.csv")
		})
	}
	j.T = t
	header, body, _ := strings.Cut(clean, "\n")
	put(t, "runs.csv", header+"\n"+strings.ReplaceAll(body, "\n", ",\n"))
	fails(t, j.publish("view.csv", "runs.csv"), "--trailing-separator")
	j.o.TrailingSeparator = true
	j.gives(want, "runs.csv")
	put(t, "runs.csv", encode(t, charmap.Windows1252, clean))
	fails(t, j.publish("view.csv", "runs.csv"), "--encoding")
	j.o.Options = table.Options{Reading: table.Reading{Encoding: "windows-1252"}}
	j.gives(want, "runs.csv")

	for file, want := range map[string]string{
		"```yaml\n" + yaml + "```\n":                            "code fence",
		strings.Replace(yaml, "version: ", "version:\u00a0", 1): "no-break space",
		strings.Replace(yaml, `"G"`, "“G”", 1):                  "curly quotes",
		strings.ReplaceAll(yaml, "\n  ", "\n\t"):                "tabs",
		strings.Replace(yaml, "name: fuel", "name: fu\xe9l", 1): "not UTF-8",
	} {
		_, err := spec.Parse("workflow.yaml", []byte(file), spec.Options{})
		fails(t, err, want)
	}
	workflows := textVariants(t, yaml)
	workflows["code page in a comment"] = "# \xe9conomie\n" + yaml
	for name, file := range workflows {
		t.Run("workflow with "+name, func(t *testing.T) {
			j.T = t
			j.w, err = spec.Parse("workflow.yaml", []byte(file), spec.Options{})
			must(t, err)
			j.hidden = cases.Set(t, j.w, "city_adj", "hwy_adj")
			j.gives(want, "runs.csv")
		})
	}
}
