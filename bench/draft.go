package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/scrim/scrim/internal/testkit/workbooks"
)

func init() { register(benchmark{name: "init", order: 17, run: benchInit}) }

// benchInit times the drafting of a workflow, beside a check of the finished draft on the same runs.
func benchInit(s *session) error {
	rows := sized(s, 100_000, 1000)
	book, err := s.input(fmt.Sprintf("quotes-%d.xlsx", rows), func(path string) error {
		return os.WriteFile(path, quotesWorkbook(rows), 0o644)
	})
	if err != nil {
		return err
	}
	title := fmt.Sprintf("`init`, xlsx, %d rows of 10 columns, 5 with formulas", rows)
	if err := s.timeInit(title, "Loading", book, "--private", "Risk"); err != nil {
		return err
	}
	loans, err := s.shared("tables/loans/runs.csv.gz")
	if err != nil {
		return err
	}
	return s.timeInit("`init`, Lending Club, 10,000 rows of 55 columns", "grade",
		loans[0], "--private", "sub_grade", "--inputs", "annual_income*,num_*,total_*,loan_amount,term")
}

// timeInit fails unless the draft would hide a column that follows from the private one.
func (s *session) timeInit(title, follows string, args ...string) error {
	draft := slices.Concat([]string{s.scrim, "init", "-o", "draft.yaml", "--force", "--json"}, args)
	if _, err := s.process(draft...)(); err != nil {
		return err
	}
	got, err := s.measure(func(round []sample) error {
		var answer struct{ Hidden []string }
		if err := json.Unmarshal(round[0].stdout, &answer); err != nil {
			return err
		}
		if !slices.Contains(answer.Hidden, follows) {
			return fmt.Errorf("the draft hides %v, and not %s", answer.Hidden, follows)
		}
		return nil
	}, s.process(draft...), s.process(s.scrim, "check", "draft.yaml"))
	if err != nil {
		return err
	}
	s.reportSpeed(title, got[0], "`check` of the draft", got[1])
	return nil
}

// quotesWorkbook writes each formula out in full, which is slower to read than Excel's shared ones.
func quotesWorkbook(rows int) []byte {
	r := rand.New(rand.NewPCG(1, 2))
	b := &workbooks.Book{}
	b.Row("Quotes", 1, 1, "Customer", "Age", "Claims", "Region", "Cover", "Risk", "Tier", "Loading", "Premium", "Tax")
	for row := 2; row <= rows+1; row++ {
		age := 18 + r.IntN(62)
		claims := r.IntN(4)
		cover := 5000 + 500*r.IntN(51)
		b.Row("Quotes", row, 1, fmt.Sprint("C", row), age, claims, fmt.Sprint("region ", r.IntN(9)), cover,
			"=ABS(B~-48)+C~*14", "=VLOOKUP(F~,Rates!$A$1:$B$3,2)", "=F~*2.5",
			"=ROUND(E~*VLOOKUP(G~,Rates!$B$1:$C$3,2,FALSE),2)", "=IF(I~>500,I~/8,0)")
		risk := math.Abs(float64(age-48)) + float64(14*claims)
		tier := min(int(risk)/30, 2)
		premium := float64(cover * (2 + 2*tier) / 100)
		tax := 0.0
		if premium > 500 {
			tax = premium / 8
		}
		for i, result := range []any{risk, fmt.Sprint("tier ", tier), 2.5 * risk, premium, tax} {
			b.Cell("Quotes", row, 6+i).Value = result
		}
	}
	for tier := range 3 {
		b.Row("Rates", 1+tier, 1, 30*tier, fmt.Sprint("tier ", tier), float64(2+2*tier)/100)
	}
	return b.Bytes()
}
