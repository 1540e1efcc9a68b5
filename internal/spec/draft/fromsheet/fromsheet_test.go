package fromsheet

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/spec"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/testkit/workbooks"
)

func save(t *testing.T, b *workbooks.Book) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "book.xlsx")
	if err := os.WriteFile(path, b.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func draftOf(t *testing.T, b *workbooks.Book, private ...string) *draft.Workflow {
	t.Helper()
	d, err := Draft(t.Context(), save(t, b), draft.Request{Private: private, Gamma: 4})
	if d == nil || err != nil {
		t.Fatalf("no draft: %v", err)
	}
	return d
}

func load(t *testing.T, d *draft.Workflow) *model.Workflow {
	t.Helper()
	w, err := spec.Parse("draft.yaml", d.YAML(), spec.Options{})
	if err != nil {
		t.Fatalf("%v\n%s", err, d.YAML())
	}
	return w
}

func stepOf(t *testing.T, d *draft.Workflow, name string) *draft.Step {
	t.Helper()
	i := slices.IndexFunc(d.Steps, func(s *draft.Step) bool { return s.Name == name })
	if i < 0 {
		t.Fatalf("there is no step %s:\n%s", name, d.YAML())
	}
	return d.Steps[i]
}

// describe gives a step as its inputs and then its kind.
func describe(s *draft.Step) string {
	kind := "opaque"
	switch {
	case s.AcrossRows:
		kind = "across"
	case s.Random:
		kind = "random"
	case s.Expr != nil && !s.Unconfirmed:
		kind = "translated"
	}
	return strings.Join(append(slices.Clone(s.Inputs), kind), " ")
}

func requireSteps(t *testing.T, d *draft.Workflow, want map[string]string) {
	t.Helper()
	for name, description := range want {
		got := describe(stepOf(t, d, name))
		if got != description {
			t.Errorf("%s is %q, want %q\n%s", name, got, description, stepOf(t, d, name).Comment)
		}
	}
}

// quotes has a title, parameters beside the table, and a row of totals. The table is in rows 3
// to 23: Name, Age, Claims and the private Risk in B to E, and then the given formulas.
func quotes(formulas ...string) *workbooks.Book {
	b := &workbooks.Book{}
	b.Row("Quotes", 1, 2, "Motor quotes")
	b.Row("Quotes", 3, 2, "Name", "Age", "Claims", "Risk")
	b.Row("Quotes", 4, 20, "Secret weight", 7.3125)
	b.Row("Quotes", 5, 20, "Base", 250)
	for i := range 20 {
		b.Row("Quotes", 4+i, 2, fmt.Sprint("n", i*7%20), 20+i*13%41, i*5%3, "=ROUND(C~/2+D~*$U$4+11,0)")
		for k, formula := range formulas {
			b.Row("Quotes", 3, 6+k, fmt.Sprint("f", k))
			b.Row("Quotes", 4+i, 6+k, formula)
		}
	}
	b.Row("Quotes", 24, 4, "=SUM(D4:D23)", "=SUM(E4:E23)")
	b.Row("Rates", 1, 1, 0, "low")
	b.Row("Rates", 2, 1, 35, "high")
	return b
}

func TestStepsOfAWorkbook(t *testing.T) {
	b := quotes("=E~*Base", "=VLOOKUP(E~,Rates!A:B,2)", "=E~/$E$24", "=RANK(E~,$E$4:$E$23)", "=N(J^^)+D~",
		"=STDEV(C~:D~)", "=Rates!C~+C~", "=C~*Rates!$D$1")
	b.Names = map[string]string{"Base": "Quotes!$U$5"}
	b.Row("Rates", 1, 4, "=Quotes!E24*2")
	b.Calculate(t)
	d := draftOf(t, b, "Risk")
	requireSteps(t, d, map[string]string{
		"Risk": "Age Claims opaque", "f0": "Risk translated", "f1": "Risk translated", "f2": "Risk across",
		"f3": "Risk across", "f4": "Claims across", "f5": "Age Claims opaque", "f6": "Age random",
		"f7": "Age Risk across",
	})
	if d.Reading.Table != "Quotes" || d.Reading.Range != "B3:M23" {
		t.Errorf("the table is %+v", d.Reading)
	}
	w := load(t, d)
	if _, ok := w.Item("Name"); ok {
		t.Error("a column that nothing reads is published")
	}
	for _, secret := range []string{"7.3125", "ROUND", "round(", "+11", "+ 11"} {
		if strings.Contains(string(d.YAML())+strings.Join(d.Assumptions, ""), secret) {
			t.Errorf("the draft has %s:\n%s", secret, d.YAML())
		}
	}
	if err := Check(t.Context(), w, save(t, b), d.Reading); err != nil {
		t.Error(err)
	}
}

func TestAFormulaWithUnknownReferencesReadsEverything(t *testing.T) {
	b := quotes(`=INDIRECT("E"&ROW())`, "=F~+1")
	b.Calculate(t)
	d := draftOf(t, b, "Risk")
	requireSteps(t, d, map[string]string{"f0": "Name Age Claims Risk across"})
	w := load(t, d)
	name, _ := w.Item("Name")
	if w.Items[name].Show != model.Never {
		t.Error("a column is published only because a formula might read it")
	}
}

func TestATranslationMustGiveEverySavedResult(t *testing.T) {
	b := quotes("=E~*2", "=E~*3", "=E~*4")
	b.Row("Quotes", 15, 8, "=E~*4+D~*0")
	b.Calculate(t)
	b.Cell("Quotes", 17, 6).Value = 1.5 // a stale result
	b.Row("Quotes", 9, 7, 12345)
	d := draftOf(t, b, "Risk")
	requireSteps(t, d, map[string]string{"f0": "Risk opaque", "f1": "Risk opaque", "f2": "Claims Risk opaque"})
	said := strings.Join(d.Assumptions, "\n")
	for _, want := range []string{"saved in F17", "typed values in place of its formula in G9", "formula in H15"} {
		if !strings.Contains(said, want) || strings.Contains(said, "12345") {
			t.Errorf("the assumptions lack %q:\n%s", want, said)
		}
	}
}

func TestSharedArrayAndStructuredFormulas(t *testing.T) {
	b := quotes("=E~+1", "=E~*2", "=E~-C~", "=E~*5")
	b.Calculate(t)
	for row := 4; row <= 23; row++ {
		b.Cell("Quotes", row, 6).Formula = ""
		b.Cell("Quotes", row, 6).Attributes = `t="shared" si="3"`
		b.Cell("Quotes", row, 7).Formula = ""
		b.Cell("Quotes", row, 8).Formula = "Sales[[#This Row],[Risk]]-Sales[[#This Row],[Age]]"
		b.Cell("Quotes", row, 9).Formula = "" // pasted as values
	}
	b.Cell("Quotes", 4, 6).Formula = "E4+1"
	b.Cell("Quotes", 4, 7).Formula = "E4:E23*2"
	b.Cell("Quotes", 4, 7).Attributes = `t="array" ref="G4:G23"`
	b.Tables = map[string]string{"Quotes": `<table displayName="Sales" ref="C3:E23"><tableColumns>` +
		`<tableColumn name="Age"/><tableColumn name="Claims"/><tableColumn name="Risk"/></tableColumns></table>`}
	requireSteps(t, draftOf(t, b, "Risk"), map[string]string{
		"f0": "Risk translated", "f1": "Risk across", "f2": "Age Risk translated", "f3": "Risk opaque",
	})
}

// Interest reads the last row's balance, and the balance reads the interest.
func TestColumnsThatReadEachOther(t *testing.T) {
	b := quotes("=N(G^^)*0.01", "=N(G^^)+F~+E~")
	requireSteps(t, draftOf(t, b, "Risk"), map[string]string{"f0": "Risk across", "f1": "Risk f0 across"})
	requireSteps(t, draftOf(t, b, "f1"), map[string]string{"f0": "f1 across", "f1": "Risk across"})
	requireSteps(t, draftOf(t, b, "f0"), map[string]string{"f0": "across", "f1": "Risk f0 across"})
}

func TestDates(t *testing.T) {
	b := &workbooks.Book{}
	b.Row("S", 1, 1, "Start", "Months", "End", "Year")
	for i := range 5 {
		start := time.Date(2023, time.Month(8+i), 15, 0, 0, 0, 0, time.UTC)
		b.Row("S", 2+i, 1, start, i, "=EDATE(A~,B~)", "=YEAR(C~)")
		b.Cell("S", 2+i, 3).Value = start.AddDate(0, i, 0)
		b.Cell("S", 2+i, 4).Value = start.AddDate(0, i, 0).Year()
	}
	d := draftOf(t, b)
	requireSteps(t, d, map[string]string{"End": "Start Months translated", "Year": "End translated"})
	if d.Reading.Range != "A1:D" {
		t.Errorf("rows that are added to %s would not be read", d.Reading.Range)
	}
}

func TestCheckNoticesChangedFormulas(t *testing.T) {
	formulas := []string{"=IF(E~>=90,2,IF(E~>=35,1,0))", "=C~*2", "=STDEV(C~:D~)"}
	drafted := quotes(formulas...)
	drafted.Calculate(t)
	d := draftOf(t, drafted, "Risk")
	w := load(t, d)
	for _, c := range []struct {
		column        int
		formula, want string
	}{
		{column: 6, formula: "=IF(E~<35,0,IF(E~<90,1,2))"},
		{column: 7, formula: "=C~*2+E~*0", want: `column G ("f1") reads "Risk"`},
		{column: 6, formula: "=IF(E~>=90,2,IF(E~>=35,1,IF(E~<21,-1,0)))", want: "computes something else"},
		{column: 8, formula: "=STDEV(C$4:D~)", want: "reads other rows"},
		{column: 4, formula: "=Rates!$A$1+B~", want: "no step computes it"},
	} {
		changed := quotes(formulas...)
		for row := 4; row <= 23; row++ {
			changed.Row("Quotes", row, c.column, c.formula)
		}
		changed.Calculate(t)
		err := Check(t.Context(), w, save(t, changed), d.Reading)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s: %v", c.formula, err)
		}
	}
	d.Reading.Range = "B3:H20"
	if err := Check(t.Context(), w, save(t, drafted), d.Reading); err == nil ||
		!strings.Contains(err.Error(), "row 21") {
		t.Errorf("with rows below the range: %v", err)
	}
}

func TestAColumnFromThePrivateOnesHelperCellsDependsOnIt(t *testing.T) {
	b := quotes("=Model!A~", "=Model!B~", "=Model!C~")
	for row := 4; row <= 23; row++ {
		b.Row("Model", row, 1, row*row%17, "=A~*100", row)
		b.Row("Quotes", row, 6, "=Model!A~+C~")
	}
	b.Calculate(t)
	requireSteps(t, draftOf(t, b, "f0"), map[string]string{"f1": "f0 random", "f2": "random"})
}

func TestAFormulaThatRepeatsThePrivateOneDependsOnIt(t *testing.T) {
	b := quotes("=2*ROUND($C~/2 + D~*$U$4+11,0)", "=C~*3", "=1+C~*3", "=C~*35")
	b.Calculate(t)
	d := draftOf(t, b, "Risk", "f1")
	requireSteps(t, d, map[string]string{"f0": "Age Claims Risk opaque", "f2": "Age f1 opaque", "f3": "Age translated"})
	if strings.Contains(string(d.YAML()), "7.3125") {
		t.Errorf("the draft has the private weight:\n%s", d.YAML())
	}
}
