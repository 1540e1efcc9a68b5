package main

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
)

// loansWorkflow names all 20 columns of the made-up loans that the table benchmarks publish.
const loansWorkflow = `
name: loans
gamma: 1000
data:
  loan_id:    {show: always}
  account:    {show: never}
  issued:     {show: always}
  employer:   {show: always}
  note:       {show: always}
  region:     {values: [north, south, east, west, central]}
  purpose:    {values: [car, debt consolidation, education, home improvement, medical, other]}
  home:       {values: [rent, mortgage, own]}
  verified:   {values: [true, false]}
  income:     {range: [10000, 500000]}
  debt_ratio: {range: [0, 60], step: 0.01}
  history:    {range: [0, 600]}
  amount:     {range: [1000, 40000], step: 500}
  term:       {values: [36, 60]}
  score:      {range: [300, 850]}
  risk:       {range: [0, 0.0999], step: 0.0001}
  reserve:    {range: [0, 50], step: 0.01}
  grade:      {values: [A, B, C, D], show: always}
  instalment: {step: 0.01}
steps:
  scorecard:
    visibility: private
    inputs: [income, debt_ratio, history, home]
    outputs: [score, risk]
    gamma: 50000
  provision:
    visibility: public
    inputs: [risk]
    outputs: [reserve]
    expr: {reserve: 500 * risk}
  banding:
    visibility: public
    inputs: [score]
    outputs: [grade]
    expr: {grade: 'score >= 750 ? "A" : score >= 650 ? "B" : score >= 500 ? "C" : "D"'}
  pricing:
    visibility: public
    inputs: [grade, term]
    outputs: [rate]
    table: [[A, 36, 6], [A, 60, 7.5], [B, 36, 9], [B, 60, 10.5], [C, 36, 12], [C, 60, 13.5], [D, 36, 18], [D, 60, 19.5]]
  repayment:
    visibility: public
    inputs: [amount, rate, term]
    outputs: [instalment]
    expr: {instalment: amount * (1 + rate / 100 * term / 12) / term}
`

const loansHeader = "loan_id,account,issued,employer,region,purpose,home,verified,income,debt_ratio,history," +
	"amount,term,score,risk,reserve,grade,rate,instalment,note"

// loansHidden is what the cheapest safe view of the loans hides.
var loansHidden = []string{"account", "score", "risk", "reserve"}

// writeLoans writes at least size bytes of runs. Nearly every row has an input of its own
// for the private step, which is the most work for Scrim.
func writeLoans(path string, size int64) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(f, 1<<20)
	r := rand.New(rand.NewPCG(1, 2))
	fmt.Fprintln(out, loansHeader)
	var written int64
	for id := int64(1); written < size && err == nil; id++ {
		var n int
		n, err = out.WriteString(loan(r, id))
		written += int64(n)
	}
	return errors.Join(err, out.Flush(), f.Sync(), f.Close())
}

var (
	regions   = strings.Split("north,south,east,west,central", ",")
	purposes  = strings.Split("car,debt consolidation,education,home improvement,medical,other", ",")
	homes     = strings.Split("rent,mortgage,own", ",")
	employers = []string{
		"City Hospital", `"Harbour Freight, Inc."`, "County Schools", "self-employed", `"Mill, Stone and Sons"`,
		"Northern Rail",
	}
	notes = []string{
		"", "", "repeat customer", "paid by direct debit", `"called twice, no answer"`,
		`"asked for the ""green"" plan"`,
	}
)

func loan(r *rand.Rand, id int64) string {
	pick := func(of []string) string { return of[r.IntN(len(of))] }
	income := 10000 + r.IntN(490001)
	debt := r.IntN(6001)
	history := r.IntN(601)
	home := r.IntN(len(homes))
	amount := 1000 + 500*r.IntN(79)
	long := r.IntN(2)
	score := 300 + (income/7+3*debt+history+home)%551
	risk := (income + debt + 11*history) % 1000
	band := 0
	for _, least := range []int{750, 650, 500} {
		if score < least {
			band++
		}
	}
	term := float64(36 + 24*long)
	rate := []float64{6, 9, 12, 18}[band] + 1.5*float64(long)
	cents := math.Floor(float64(amount)*(100+rate*term/12)/term + 0.5)
	return fmt.Sprintf("%d,AC%08X,%d-%02d-%02d,%s,%s,%s,%s,%t,%d,%d.%02d,%d,%d,%g,%d,0.%04d,%d.%02d,%c,%g,%.2f,%s\n",
		id, r.Uint32(), 2015+r.IntN(10), 1+r.IntN(12), 1+r.IntN(28), pick(employers), pick(regions), pick(purposes),
		homes[home], r.IntN(2) == 0,
		income, debt/100, debt%100, history, amount, term, score, risk, risk/20, risk%20*5, 'A'+band, rate, cents/100,
		pick(notes))
}

// loans writes workflow.yaml in the scratch folder, and returns the path of its runs, as CSV of a size.
func (s *session) loans(size int64) (string, error) {
	if err := os.WriteFile(s.scratch("workflow.yaml"), []byte(loansWorkflow), 0o644); err != nil {
		return "", err
	}
	return s.input(fmt.Sprintf("loans-%d.csv", size), func(path string) error { return writeLoans(path, size) })
}
