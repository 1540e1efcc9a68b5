# A lender shows auditors how each loan was priced, and keeps its scorecard to itself.
# The rows are made up.
version: 1
name: loan-pricing
runs: loans.csv
gamma: 40

data:
  loan_id:       {show: always}
  income:        {range: [20000, 200000], step: 1000, cost: 4}
  debt_percent:  {range: [0, 60], cost: 4}
  late_payments: {range: [0, 5], cost: 4}
  amount:        {range: [2500, 40000], step: 2500, show: always}
  score:         {range: [300, 850], cost: 2}
  default_risk:  {step: 0.01}
  reserve:       {range: [0, 4050], step: 0.01}
  grade:         {values: [A, B, C, D], cost: 5}
  term_months:   {values: [36, 60]}
  rate:          {cost: 8}
  instalment:    {step: 0.01, cost: 8}

steps:
  scorecard:
    visibility: private
    inputs: [income, debt_percent, late_payments]
    outputs: [score]

  # Every score has a risk of its own, so the risk gives the score back...
  risk_curve:
    visibility: public
    inputs: [score]
    outputs: [default_risk]
    expr: {default_risk: '0.5 + (850 - score) * 0.04'}

  # ...and so does the reserve, to anyone who sees the amount.
  provisioning:
    visibility: public
    inputs: [default_risk, amount]
    outputs: [reserve]
    expr: {reserve: 'amount * default_risk / 100 * 0.45'}

  # A grade stands for 60 scores or more, so it can be shown, with all that follows from it.
  banding:
    visibility: public
    inputs: [score]
    outputs: [grade]
    expr: {grade: 'score >= 740 ? "A" : score >= 680 ? "B" : score >= 600 ? "C" : "D"'}

  pricing:
    visibility: public
    inputs: [grade, term_months]
    outputs: [rate]
    table: rates.csv

  repayment:
    visibility: public
    inputs: [amount, rate, term_months]
    outputs: [instalment]
    expr:
      instalment: 'let r = rate / 1200; amount * r / (1 - (1 + r) ** -term_months)'
