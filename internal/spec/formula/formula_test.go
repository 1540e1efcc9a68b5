package formula

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
)

// The formulas of these tests stand in F5. Row 5 has the inputs, and the sheet Rates a look-up.
var (
	here   = Cell{Row: 5, Column: 6}
	inputs = []Operand{
		{Input: "n"},
		{Input: "gap", Blank: true},
		{Input: "code", Kind: Text},
		{Input: "start", Kind: Date},
		{Input: "price", Errors: []string{missingError}},
	}
	row   = []string{"7", "", "ab-12", "2024-01-31", "#N/A"}
	rates = [][]string{{"AB-12", "0", "1.5"}, {"cd", "5", "2.5"}, {"ef", "10", "3.5"}}
)

type testBook struct{}

func (testBook) Name(_, name string) (string, bool) {
	text, ok := map[string]string{"tax": "Rates!$C$1", "loop": "loop+1", "moving": "Rates!A1"}[strings.ToLower(name)]
	return text, ok
}

func (testBook) Table(name string) (Table, bool) {
	return Table{
		Sheet: "Runs", Area: Area{Top: 1, Left: 1, Bottom: 10, Right: 3}, HeaderRows: 1, TotalsRows: 1,
		Columns: []string{"N", "Gap [x]", "Code"},
	}, name == "Sales"
}

func testCells(r Reference) (grid [][]Operand, err error) {
	area := r.Area(here.Column, here.Row, here.Row)
	if r.Sheet == "" && r.OwnRow() && area.Right <= len(inputs) {
		return [][]Operand{inputs[area.Left-1 : area.Right]}, nil
	}
	if r.Sheet != "Rates" || area.Right > 3 || area.Top > 3 {
		return nil, errors.New("no such cells")
	}
	for _, texts := range rates[area.Top-1 : min(area.Bottom, 3)] {
		operands := []Operand{{Value: texts[0], Kind: Text}, {Value: texts[1]}, {Value: texts[2]}}
		grid = append(grid, operands[area.Left-1:area.Right])
	}
	return grid, nil
}

func evaluate(text string) (value.Value, error) {
	translation, err := Parse(text, "Runs", here, testBook{}).Translate(testCells, Number)
	if err != nil {
		return value.Value{}, err
	}
	var names []string
	var values []value.Value
	for i, input := range inputs {
		names = append(names, input.Input)
		values = append(values, value.Parse(row[i]))
	}
	tree, problem := expr.Parse(translation.Expr, expr.Options{Inputs: names})
	if problem != nil {
		return value.Value{}, fmt.Errorf("%s: %w", translation.Expr, problem)
	}
	return tree.Eval(values)
}

// The results are those that Excel's documentation defines.
func TestResults(t *testing.T) {
	for text, want := range map[string]string{
		`-2^2`: "4", `2^3^2`: "64", `1+A5*2%`: "1.14", `2-(3-A5)`: "6", `14/(A5*2)`: "1", `--(A5>1)`: "1",
		`1+2&A5`: "37", `"a""b"&TRUE`: `a"bTRUE`, `C5="AB-12"`: "true", `EXACT(C5,"AB-12")`: "false",
		`B5`: "0", `B5=""`: "true", `B5=0`: "true", `ISBLANK(B5)`: "true", `ISNUMBER(B5)`: "false", `B5&"x"`: "x",
		`AVERAGE(A5:C5)`: "7", `MIN(A5:B5)`: "7", `MAX(B5)`: "0", `COUNT(A5:C5,1)`: "2", `SUM(A5:C5,1)`: "8",
		`AVERAGE(B5)`: "#DIV/0!", `PRODUCT(A5:B5,2)`: "14", `SUMPRODUCT(A5:B5,{2,3})`: "14",

		`1/B5`: "#DIV/0!", `E5+1`: "#N/A", `IF(A5>9,1/B5,2)`: "2", `IFERROR(1/B5,E5)`: "#N/A",
		`IFNA(1/B5,1)`: "#DIV/0!",
		`IFNA(E5,3)`:   "3", `ISERR(E5)`: "false", `SQRT(-A5)`: "#NUM!", `(-A5)^0.5`: "#NUM!", `IF(A5>9,1)`: "false",
		`IFS(A5>9,1,A5>8,2)`: "#N/A", `_xlfn.SWITCH(A5,1,"a",7,"b","c")`: "b", `CHOOSE(A5-5,4,5)`: "5",
		`_xlfn.LET(_xlpm.x,A5+1,_xlpm.x*_xlpm.x)`: "64", `XOR(TRUE,A5,A5)`: "true",

		`ROUND(-A5/2,0)`: "-4", `ROUNDUP(-A5/3,1)`: "-2.4", `ROUNDDOWN(A5*111,-2)`: "700", `INT(-A5/2)`: "-4",
		`MOD(-A5,3)`: "2", `MROUND(A5,5)`: "5", `CEILING(A5,5)`: "10", `FLOOR(-A5,5)`: "-10", `LOG(A5+1,2)`: "3",

		`UPPER(LEFT(C5,2))`: "AB", `MID(C5,4,9)+1`: "13", `RIGHT(C5)`: "2", `FIND("z",C5)`: "#VALUE!",
		`ISNUMBER(SEARCH("B",C5))`: "true", `SUBSTITUTE(C5,"-","")`: "ab12", `CONCAT(A5,A5)`: "77",

		`D5`: "45322", `YEAR(D5+366)`: "2025", `DAY(EDATE(D5,1))`: "29", `EOMONTH(D5,-1)-D5`: "-31",
		`WEEKDAY(D5)`: "4", `WEEKDAY(D5,2)`: "3", `DATE(2024,A5+6,1)-D5`: "336",

		`VLOOKUP(C5,Rates!A:C,3,FALSE)`: "1.5", `VLOOKUP("zz",Rates!A1:C3,3,0)`: "#N/A",
		`VLOOKUP(A5,Rates!B1:C3,2)`: "2.5", `VLOOKUP(-A5,Rates!B1:C3,2)`: "#N/A",
		`VLOOKUP(C5,Rates!A1:C3,A5-4,0)`: "1.5", `VLOOKUP(C5,Rates!A1:C3,A5,0)`: "#REF!",
		`INDEX(Rates!A1:A3,MATCH(A5,Rates!B1:B3))`: "cd", `MATCH(A5+3,Rates!B1:B3,0)`: "3",
		`INDEX(Rates!A1:C3,A5-5,3)`: "2.5", `LOOKUP(A5,{0,7,8},{"a","b","c"})`: "b",
		`HLOOKUP(A5,{1,7;"a","b"},2,0)`: "b", `XLOOKUP(A5,Rates!B1:B3,Rates!A1:A3,"none")`: "none",
		`XLOOKUP(A5,Rates!B1:B3,Rates!A1:A3,,1)`: "ef", `XLOOKUP(E5,Rates!B1:B3,Rates!A1:A3,"none")`: "#N/A",

		`ROUND(PMT(0.08/12,A5+3,10000),2)`: "-1037.03", `PMT(B5,10,100)`: "-10",
		`ROUND(IPMT(0.1,3,3,8000),2)`: "-292.45", `ROUND(PPMT(0.1/12,1,24,2000),2)`: "-75.62",
		`ROUND(FV(0.06/12,10,-200,-500,1),2)`: "2581.4",

		`Tax*2`: "3", `Sales[[#This Row],[N]]`: "7", `Sales[@N]+Sales[@[Gap '[x']]]`: "7", `Runs!A5`: "7",
	} {
		got, err := evaluate(text)
		if err != nil || got != value.Parse(want) {
			t.Errorf("%s gives %v, %v; want %s", text, got, err, want)
		}
	}
}

func TestWhatIsNotTranslated(t *testing.T) {
	for _, text := range []string{
		`RANK(A5,Rates!B1:B3)`, `A5:B5`, `[1]Other!A1`, `VLOOKUP(A5,{2,"a";1,"b"},2)`, `IF()`, `1+`, `RAND()`,
	} {
		if got, err := evaluate(text); err == nil {
			t.Errorf("%s gives %v", text, got)
		}
	}
}

func TestReferences(t *testing.T) {
	for text, want := range map[string][]string{
		`A5+$B$2`:                 {"!A5:A9", "!B2:B2"},
		`SUM(A$2:A4)`:             {"!A2:A8"},
		`'It''s'!C:D`:             {"It's!C1:D1048576"},
		`SUM(2:$3)+LOG10(Q1!b7)`:  {"!A2:XFD6", "Q1!B7:B11"},
		`"A1"&Tax`:                {"Rates!C1:C1"},
		`SUM(Sales[[N]:[Code]])`:  {"!A2:C9"},
		`Sales[[#Totals],[Code]]`: {"!C10:C10"},
		`[2]Other!$A$1`:           nil,
	} {
		f := Parse(text, "Runs", here, testBook{})
		var got []string
		for _, r := range f.References {
			a := r.Area(here.Column, 5, 9)
			got = append(got, fmt.Sprintf("%s!%v:%v",
				r.Sheet, Cell{Row: a.Top, Column: a.Left}, Cell{Row: a.Bottom, Column: a.Right}))
		}
		if f.Unknown || !slices.Equal(got, want) {
			t.Errorf("%s reads %v, want %v", text, got, want)
		}
	}
}

func TestDoubtfulFormulasReadAnything(t *testing.T) {
	for _, text := range []string{
		`INDIRECT("A"&5)`, `SUM(OFFSET(A5,0,1))`, `SUM(A1:INDEX(B:B,3))`, `SUM(Jan:Dec!A5)`, `SUM('Jan 1:Dec 1'!A5)`,
		`SUM(A1:C3 B2:D4)`, `SUM((A1,B2))`, `SUMIF(A1:A9,1,B1)`, `_xlfn.ANCHORARRAY(A1)`, `Missing+1`, `loop`, `moving`,
		`Other[N]`, `(`, strings.Repeat("(", 300) + "1" + strings.Repeat(")", 300), strings.Repeat("1+", 5000) + "1",
	} {
		if !Parse(text, "Runs", here, testBook{}).Unknown {
			t.Errorf("%.40s is taken to have known references", text)
		}
	}
}

func TestCopiesShareAKey(t *testing.T) {
	f := Parse(`IF(A5>B$2,"A5",$C4)`, "Runs", here, testBook{})
	there := Cell{Row: 10, Column: 7}
	copied := string(f.AppendText(nil, there))
	if copied != `IF(B10>C$2,"A5",$C9)` || Parse(copied, "Runs", there, testBook{}).Key() != f.Key() {
		t.Errorf("the copy is %s", copied)
	}
	if Parse(copied, "Runs", here, testBook{}).Key() == f.Key() {
		t.Error("another formula has the same key")
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		`IFERROR(VLOOKUP(C5,Rates!$A$1:$C$3,A5,0),-1)%`, `Sales[[#This Row],[N]]^2&"x"`,
		`INDEX({1,2;3,4},A5,MATCH(B5,{1,2}))`,
		`PMT(A5,B5,Tax)`, `_xlfn.LET(_xlpm.a,D5,EDATE(_xlpm.a,1))`, `AVERAGE(A5:E5)<>'Rates'!B2`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		parsed := Parse(text, "Runs", here, testBook{})
		again := string(parsed.AppendText(nil, here))
		if Parse(again, "Runs", here, testBook{}).Key() != parsed.Key() {
			t.Errorf("%q is written back as %q", text, again)
		}
		translation, err := parsed.Translate(testCells, Number)
		if err != nil {
			return
		}
		_, problem := expr.Parse(translation.Expr, expr.Options{Inputs: []string{"n", "gap", "code", "start", "price"}})
		if problem != nil && len(translation.Expr) < 1000 {
			t.Errorf("%q becomes %q: %v", text, translation.Expr, problem)
		}
	})
}
