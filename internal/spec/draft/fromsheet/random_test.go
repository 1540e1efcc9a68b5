package fromsheet

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/testkit/workbooks"
)

// A random workbook has numbers in columns A to C, a code in D, and formulas from E on.
const (
	typedColumns   = 4
	randomColumns  = 10
	randomRows     = 6
	firstRandomRow = 2
)

var codes = []string{"ab", "cd", "ef"}

// In these forms, X is a number, Q a condition, and V a column of numbers in the same row.
// They avoid errors, and the cases in which excelize is known to differ from Excel.
var (
	numberForms = []string{
		"(X+X)", "(X-X)", "(X*V)", "(X/(ABS(X)+1))", "(V*15%)", "(V^2)", "IF(Q,X,X)", "ROUND(X/7,1)", "ROUNDUP(V/7,1)",
		"ROUNDDOWN(V/7,1)", "INT(X/7)", "MOD(V,7)", "SUM(A~:C~,X)", "AVERAGE(A~:C~)", "MIN(X,X)", "MAX(A~:C~,X)",
		"SQRT(ABS(X))", "LN(ABS(X)+1)", "IFERROR(V/(A~-A~),X)", "_xlfn.IFS(Q,X,TRUE,X)", "LEN(D~&A~)", "SIGN(V)",
		"VLOOKUP(D~,Rates!$A$1:$C$3,3,FALSE)", "VLOOKUP(A~,Rates!$B$1:$C$3,2,TRUE)", "CEILING(A~,5)",
		"INDEX(Rates!$C$1:$C$3,MATCH(D~,Rates!$A$1:$A$3,0))", "_xlfn.XLOOKUP(D~,Rates!$A$1:$A$3,Rates!$B$1:$B$3)",
		"PMT(A~/1200,12,X)", "IPMT(A~/1200,3,12,1000)", "(Rates!$C$2*X)", "MONTH(DATE(2024,1,A~))",
	}
	conditionForms = []string{"X>X", "V<=20", `LEFT(D~,1)="a"`, "AND(V>5,V<40)", `OR(V>30,UPPER(D~)="CD")`, "NOT(V=B~)"}
	// Here # is a column's letter. Each of these reads other rows.
	acrossForms = []string{
		"SUM(#$2:#~)", "RANK(#~,#$2:#$7)", "#~/(ABS(#$9)+1)", "V+Rates!$E$1", "#$3+V", `INDIRECT("A3")`, "N(#^^)",
	}
)

type generator struct {
	*rand.Rand
	columns int // those to the left, which may be read
}

func (g generator) letter() string {
	c := g.IntN(g.columns - 1)
	if c >= typedColumns-1 {
		c++
	}
	return string(rune('A' + c))
}

func (g generator) fill(forms []string, depth int) string {
	form := strings.ReplaceAll(forms[g.IntN(len(forms))], "#", g.letter())
	var text strings.Builder
	for i, c := range form {
		isCapital := func(i int) bool { return i >= 0 && i < len(form) && form[i] >= 'A' && form[i] <= 'Z' }
		switch {
		case !strings.ContainsRune("XQV", c) || isCapital(i-1) || isCapital(i+1):
			text.WriteRune(c)
		case c == 'Q':
			text.WriteString(g.fill(conditionForms, depth-1))
		case c == 'X' && depth > 0 && g.IntN(2) == 0:
			text.WriteString(g.fill(numberForms, depth-1))
		default:
			text.WriteString(g.letter() + "~")
		}
	}
	return text.String()
}

func (g generator) setInputs(b *workbooks.Book, row int) {
	b.Row("S", row, 1, 1+g.IntN(50), float64(g.IntN(400)-100)/8, g.IntN(9), codes[g.IntN(len(codes))])
}

// randomBook returns a calculated workbook. If across is set, some columns read other rows.
func randomBook(t *testing.T, random *rand.Rand, across bool) *workbooks.Book {
	b := &workbooks.Book{}
	for c := range randomColumns {
		b.Row("S", 1, 1+c, fmt.Sprint("c", c))
		if c < typedColumns {
			continue
		}
		g := generator{Rand: random, columns: c}
		formula := g.fill(numberForms, 2)
		if across && random.IntN(3) == 0 {
			formula = g.fill(acrossForms, 0)
		}
		for i := range randomRows {
			b.Row("S", firstRandomRow+i, 1+c, "="+formula+"+0*A~")
		}
	}
	for i := range randomRows {
		generator{Rand: random}.setInputs(b, firstRandomRow+i)
	}
	for i, code := range codes {
		b.Row("Rates", 1+i, 1, code, 17*i, 1.25+float64(i))
	}
	for c := 0; across && c < randomColumns; c++ {
		b.Row("S", 9, 1+c, fmt.Sprintf("=SUM(%c2:%[1]c7)", 'A'+c))
	}
	if across {
		b.Row("Rates", 1, 5, "=S!B9*2")
	}
	b.Calculate(t)
	return b
}

func cellOf(b *workbooks.Book, row int, item string) *workbooks.Cell {
	var c int
	fmt.Sscanf(item, "c%d", &c)
	return b.Cell("S", row, 1+c)
}

// The draft has only seen the first inputs, so its expressions are tested on others.
func TestTranslationsAgreeWithExcelize(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 1))
		b := randomBook(t, random, false)
		d := draftOf(t, b)
		for i := range randomRows {
			generator{Rand: random}.setInputs(b, firstRandomRow+i)
		}
		b.Calculate(t)
		for _, step := range d.Steps {
			if step.Expr == nil {
				t.Errorf("seed %d: %+v: %s", seed, *cellOf(b, firstRandomRow, step.Name), step.Comment)
				continue
			}
			tree, _ := expr.Parse(step.Expr[step.Name], expr.Options{Inputs: step.Inputs})
			for row := firstRandomRow; row < firstRandomRow+randomRows; row++ {
				var inputs []value.Value
				for _, name := range step.Inputs {
					inputs = append(inputs, value.Parse(fmt.Sprint(cellOf(b, row, name).Value)))
				}
				got, err := tree.Eval(inputs)
				want, ok := cellOf(b, row, step.Name).Value.(float64)
				if err != nil || !ok || math.Abs(got.Float()-want) > 1e-9*max(1, math.Abs(want)) {
					t.Errorf("seed %d: %+v, but its translation gives %v, %v",
						seed, *cellOf(b, row, step.Name), got, err)
					break
				}
			}
		}
	}
}

func TestAChangedCellMovesOnlyWhatDependsOnIt(t *testing.T) {
	moved := 0
	for seed := range uint64(16) {
		random := rand.New(rand.NewPCG(seed, 2))
		b := randomBook(t, random, true)
		d := draftOf(t, b)
		for column := range typedColumns - 1 {
			changed := fmt.Sprint("c", column)
			inOwnRow, inAnyRow := dependants(d, changed)
			before := snapshot(b)
			row := firstRandomRow + random.IntN(randomRows)
			cellOf(b, row, changed).Value = 51 + random.IntN(40)
			b.Calculate(t)
			for at, now := range snapshot(b) {
				if now == before[at] {
					continue
				}
				moved++
				if !slices.Contains(inAnyRow, at.item) && (at.row != row || !slices.Contains(inOwnRow, at.item)) {
					t.Fatalf("seed %d: row %d of %s moves %+v\n%s", seed, row, changed, at, d.YAML())
				}
			}
		}
	}
	if moved < 200 {
		t.Errorf("only %d cells moved", moved)
	}
}

type itemInRow struct {
	item string
	row  int
}

func snapshot(b *workbooks.Book) map[itemInRow]any {
	values := map[itemInRow]any{}
	for c := range randomColumns {
		for row := firstRandomRow; row < firstRandomRow+randomRows; row++ {
			values[itemInRow{item: fmt.Sprint("c", c), row: row}] = b.Cell("S", row, 1+c).Value
		}
	}
	return values
}

// dependants returns the items that the draft lets a change to an item move in the same row,
// and those that it may move in any row.
func dependants(d *draft.Workflow, item string) (inOwnRow, inAnyRow []string) {
	var across []string
	readers := func(item string) (outputs []string) {
		for _, step := range d.Steps {
			if slices.Contains(step.Inputs, item) {
				outputs = append(outputs, step.Outputs...)
				if step.AcrossRows {
					across = append(across, step.Outputs...)
				}
			}
		}
		return outputs
	}
	inOwnRow = graph.Reach([]string{item}, readers)
	return inOwnRow, graph.Reach(slices.Clone(across), readers)
}
