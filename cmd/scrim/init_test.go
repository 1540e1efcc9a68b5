package main

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/scrim/scrim/internal/testkit"
	"github.com/scrim/scrim/internal/testkit/servers"
)

// draftFile is what the tests look at in a drafted workflow file.
type draftFile struct {
	Data  map[string]struct{ Column string }
	Steps map[string]struct {
		Inputs     []string
		Expr       map[string]string
		AcrossRows bool `yaml:"across_rows"`
	}
}

func scrimSucceeds(t *testing.T, args ...string) string {
	t.Helper()
	var out, notes strings.Builder
	if run(t.Context(), args, newConsole(&out, &notes)) != 0 {
		t.Fatalf("scrim %s fails:\n%s%s", strings.Join(args, " "), &out, &notes)
	}
	return out.String()
}

// initDraft runs init, and returns the draft and its path.
func initDraft(t *testing.T, args ...string) (draftFile, string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "workflow.yaml")
	scrimSucceeds(t, slices.Concat([]string{"init", "-o", path}, args)...)
	var d draftFile
	text, err := os.ReadFile(path)
	if err == nil {
		err = yaml.Unmarshal(text, &d)
	}
	if err != nil {
		t.Fatal(err)
	}
	return d, path
}

// item returns the name of the item in a column.
func (d draftFile) item(header string) string {
	for name, it := range d.Data {
		if it.Column == strings.TrimSpace(header) {
			return name
		}
	}
	return header
}

// expectedSheet says what each formula column of a real workbook reads.
type expectedSheet struct {
	Sheet   string
	Columns map[string]struct {
		Column   string
		Inputs   []string
		CrossRow bool `json:"cross_row"`
	}
}

func TestRealWorkbooks(t *testing.T) {
	var expected map[string]expectedSheet
	text, err := os.ReadFile(testkit.Shared(t, "spreadsheets", "expected.json"))
	if err == nil {
		err = json.Unmarshal(text, &expected)
	}
	if err != nil {
		t.Fatal(err)
	}
	var oneRow, translated int
	for file, want := range expected {
		t.Run(file, func(t *testing.T) {
			book := testkit.Shared(t, "spreadsheets", file)
			d, _ := initDraft(t, book, "--sheet", want.Sheet)
			for header, column := range want.Columns {
				step, ok := d.Steps[d.item(header)]
				if !ok || column.CrossRow && !step.AcrossRows {
					t.Errorf("%s has the step %+v", header, step)
				}
				for _, input := range column.Inputs {
					if !slices.Contains(step.Inputs, d.item(input)) {
						t.Errorf("%s does not read %s", header, input)
					}
				}
				if !column.CrossRow {
					oneRow++
					translated += len(step.Expr)
				}
			}
			private := slices.Min(slices.Collect(maps.Keys(want.Columns)))
			_, path := initDraft(t, book, "--sheet", want.Sheet, "--private", private)
			view := filepath.Join(filepath.Dir(path), "view.xlsx")
			scrimSucceeds(t, "publish", path, "-o", view)
			scrimSucceeds(t, "verify", path, view)
		})
	}
	t.Logf("%d of the %d columns that read one row are translated", translated, oneRow)
	if 5*translated < 4*oneRow {
		t.Fail()
	}
}

func TestABareTableIsLinkedToItsPrivateColumn(t *testing.T) {
	runs := testkit.Root("examples", "loan-pricing", "runs.csv")
	d, path := initDraft(t, runs, "--private", "score", "--inputs", "income,debt_*,late_payments")
	for output, want := range map[string][]string{
		"default_risk": {"score"}, "grade": {"score"}, "reserve": {"score", "amount"},
		"rate": {"grade", "term_months"},
	} {
		if !slices.Equal(d.Steps[output].Inputs, want) || d.Steps[output].Expr != nil {
			t.Errorf("%s has the step %+v", output, d.Steps[output])
		}
	}
	view := scrimSucceeds(t, "publish", path, "-o", filepath.Join(filepath.Dir(path), "view.csv"), "--json")
	var published struct{ Columns []string }
	err := json.Unmarshal([]byte(view), &published)
	if err != nil || !slices.Equal(published.Columns, []string{"income", "debt_percent", "late_payments"}) {
		t.Errorf("the view has %v, %v", published.Columns, err)
	}
}

func TestGradeFollowsFromSubGrade(t *testing.T) {
	runs := testkit.Shared(t, "tables", "loans", "runs.csv.gz")
	d, _ := initDraft(t, runs, "--private", "sub_grade", "--inputs", "annual_income*,num_*,total_*,loan_amount,term")
	for _, output := range []string{"grade", "interest_rate"} {
		if !slices.Contains(d.Steps[output].Inputs, "sub_grade") {
			t.Errorf("%s has the step %+v", output, d.Steps[output])
		}
	}
}

func TestADraftTakesDomainsFromADatabase(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		tier := "Enum8('low' = 1, 'mid' = 2, 'high' = 3)"
		if db.Pick("postgres", "") != "" {
			db.Exec("CREATE TYPE tier AS ENUM ('low', 'mid', 'high')")
			tier = "tier"
		}
		db.Create("quotes", db.Pick("id integer, fee numeric(8, 2)", "id Int32, fee Decimal(8, 2)")+", tier "+tier)
		db.Insert("quotes", "1, 10, 'low'", "2, 25, 'high'")
		_, path := initDraft(t, db.URL("table", "quotes"), "--private", "tier,fee", "--inputs", "id")
		text, _ := os.ReadFile(path)
		for _, want := range []string{"values: [low, mid, high], gamma: 3", "step: 0.01"} {
			if !strings.Contains(string(text), want) {
				t.Errorf("the draft lacks %s:\n%s", want, text)
			}
		}
	})
}
