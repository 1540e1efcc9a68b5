package fromsheet

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/testkit/workbooks"
)

const (
	secretWeight = 7.3125
	riskFormula  = "=ROUND(B~/2+C~*Rates!$B$2+11,0)"
	tierFormula  = `=IF(E~>60,"high","low")`
)

// scores has ID, Age, Claims, Cover and the private Risk in A to E, and then the given columns,
// in rows 2 to 41. The sheet Rates has a name and a number in each of its three rows.
func scores(risk string, others ...any) *workbooks.Book {
	random := rand.New(rand.NewPCG(1, 1))
	b := &workbooks.Book{}
	b.Row("S", 1, 1, "ID", "Age", "Claims", "Cover", "Risk")
	for k := range others {
		b.Row("S", 1, 6+k, fmt.Sprint("f", k))
	}
	for i, id := range random.Perm(40) {
		b.Row("S", 2+i, 1, fmt.Sprint("n", id), 18+random.IntN(70), random.IntN(8), 100+random.IntN(900), risk)
		b.Row("S", 2+i, 6, others...)
	}
	b.Row("Rates", 1, 1, "tax", 0.19)
	b.Row("Rates", 2, 1, "weight", secretWeight)
	b.Row("Rates", 3, 1, "fee", 35)
	return b
}

// safeDraft drafts a workbook, and requires the draft to match it and to lack the private weight.
func safeDraft(t *testing.T, b *workbooks.Book) *draft.Workflow {
	t.Helper()
	d := draftOf(t, b, "Risk")
	if strings.Contains(string(d.YAML())+strings.Join(d.Assumptions, ""), fmt.Sprint(secretWeight)) {
		t.Errorf("the draft has the private weight:\n%s", d.YAML())
	}
	if err := Check(t.Context(), load(t, d), save(t, b), d.Reading); err != nil {
		t.Error(err)
	}
	return d
}

func requireWithheld(t *testing.T, d *draft.Workflow, want ...string) {
	t.Helper()
	var got []string
	for _, it := range d.Items {
		if it.Show == draft.Never {
			got = append(got, it.Name)
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("%v are withheld, want %v:\n%s", got, want, d.YAML())
	}
}

// paste replaces a column's formulas with their results.
func paste(b *workbooks.Book, column int) {
	for row := 2; row <= 41; row++ {
		b.Cell("S", row, column).Formula = ""
	}
}

func TestALookupShowsNoParameterOfThePrivateFormula(t *testing.T) {
	for _, risk := range []string{riskFormula, `=B~/2+C~*VLOOKUP("weight",Rates!$A$1:$B$3,2,FALSE)`} {
		b := scores(risk,
			`=D~*VLOOKUP("tax",Rates!$A$1:$B$3,2,FALSE)`,
			`=D~+INDEX(Rates!$B$1:$B$3,MATCH("fee",Rates!$A$1:$A$3,0))`,
			`=VLOOKUP(IF(D~>500,"tax","fee"),Rates!$A$1:$B$3,2,FALSE)`,
			`=D~*IFERROR(VLOOKUP("none",Rates!$A$1:$B$3,2,FALSE),2)`,
			`=D~*VLOOKUP(15,Rates!$D$1:$E$3,2)`)
		b.Row("Rates", 1, 4, 0, secretWeight)
		b.Row("Rates", 2, 4, 10, 3)
		b.Row("Rates", 3, 4, 20, secretWeight)
		b.Calculate(t)
		requireSteps(t, safeDraft(t, b), map[string]string{
			"f0": "Cover translated", "f1": "Cover translated", "f2": "Cover opaque", "f3": "Cover translated",
			"f4": "Cover translated",
		})
	}
}

func TestANearCopyOfThePrivateFormulaDependsOnIt(t *testing.T) {
	b := scores(riskFormula,
		"=B~/2+C~*Rates!$B$2+11",
		"=D~*(11+(Weight*C~+B~/2))",
		"=(B~+22+C~*14.625)*3",
		tierFormula,
		`=IF(I~="low",1,2)*D~*ROUND(B~/2+C~*Rates!$B$2+11,0)`,
		"=B~/2+D~",
		"=B~*C~")
	b.Names = map[string]string{"Weight": "Rates!$B$2"}
	b.Calculate(t)
	requireSteps(t, safeDraft(t, b), map[string]string{
		"f0": "Age Claims Risk opaque", "f1": "Age Claims Cover Risk opaque", "f2": "Age Claims Risk opaque",
		"f3": "Risk translated", "f4": "Age Claims Cover f3 Risk opaque", "f5": "Age Cover translated",
		"f6": "Age Claims translated",
	})
}

func TestAColumnThatLooksUpThePrivateOnesResultsDependsOnIt(t *testing.T) {
	b := scores("=VLOOKUP(A~,Model!$A$1:$B$40,2,FALSE)",
		"=D~*INDEX(Model!$C$1:$C$40,MATCH(A~,Model!$A$1:$A$40,0))",
		"=VLOOKUP(A~,Archive!$A$1:$B$40,2,FALSE)")
	for i := range 40 {
		score := secretWeight + float64(i*i%41)
		b.Row("Model", 1+i, 1, fmt.Sprint("n", i), score, "=B~+0")
		b.Row("Archive", 1+i, 1, fmt.Sprint("n", i), score)
	}
	b.Calculate(t)
	requireSteps(t, safeDraft(t, b), map[string]string{"f0": "ID Cover Risk opaque", "f1": "ID Risk opaque"})
}

func TestParametersInsideTheTableAreWithheld(t *testing.T) {
	t.Run("between its columns", func(t *testing.T) {
		b := scores("=B~/2+C~*$F$3", nil, "=E~*2")
		b.Row("S", 3, 6, secretWeight)
		b.Calculate(t)
		requireWithheld(t, safeDraft(t, b), "f0")
	})
	t.Run("computed", func(t *testing.T) {
		b := scores("=B~/2+C~*$G$3", secretWeight, "=F~*2", "=E~*2+D~")
		b.Calculate(t)
		requireWithheld(t, safeDraft(t, b), "f0", "f1")
	})
	for name, label := range map[string]any{"under its header": nil, "under its header, with a label": "weights"} {
		t.Run(name, func(t *testing.T) {
			b := scores("=B~*B$2+C~*C$2", "=D~*2")
			b.Row("S", 2, 1, nil, 0.5, secretWeight, label, nil, nil)
			b.Calculate(t)
			requireWithheld(t, safeDraft(t, b), "Age", "Claims")
		})
	}
	t.Run("but not for a total", func(t *testing.T) {
		b := scores("=B~/SUM($B$2:$B$41)+C~/$C$2")
		b.Calculate(t)
		requireWithheld(t, safeDraft(t, b))
	})
}

func TestAColumnThatTheSheetHidesIsWithheld(t *testing.T) {
	b := scores("=ROUND(F~+B~,0)", "=C~*Rates!$B$2", "=D~*2")
	b.Calculate(t)
	said := strings.Join(draftOf(t, b, "Risk").Assumptions, "\n")
	if !strings.Contains(said, "lead up to Risk are public: f0.") {
		t.Errorf("the helper column is not pointed out:\n%s", said)
	}
	b.Hidden = map[string]int{"S": 6}
	requireWithheld(t, safeDraft(t, b), "f0")
}

func TestAWidenedRangeDoesNotShowWhichRowsAreAtACap(t *testing.T) {
	b := scores("=MIN(71,B~+C~)", `=IF(E~>=71,"capped","free")`, `=IF(E~>=50,"high","low")`, "=E~*2")
	b.Calculate(t)
	requireSteps(t, safeDraft(t, b), map[string]string{
		"f0": "Risk opaque", "f1": "Risk translated", "f2": "Risk translated",
	})
}

func TestAFewFormulasDoNotPublishATypedColumn(t *testing.T) {
	b := scores(riskFormula, "=E~*D~", "=F~+1", 0)
	b.Calculate(t)
	paste(b, 6)
	b.Cell("S", 5, 6).Formula = fmt.Sprint(b.Cell("S", 5, 6).Value, "+0")
	*b.Cell("S", 5, 8) = workbooks.Cell{Formula: "1200+350", Value: 1550}
	d := safeDraft(t, b)
	if !slices.Contains(stepOf(t, d, "f0").Inputs, "Risk") {
		t.Errorf("the pasted column is not linked:\n%s", d.YAML())
	}
	requireWithheld(t, d, "Cover", "f2")
}

func TestAPastedColumnIsNotShownBecauseItsInputIs(t *testing.T) {
	b := scores(riskFormula, "=IF(E~>60,5,1)", "=F~*B~+E~/1000")
	b.Calculate(t)
	paste(b, 7)
	requireSteps(t, safeDraft(t, b), map[string]string{"f1": "f0 Age Risk opaque"})
}
