# A lender publishes its decisions, and keeps its scorecard to itself. The rows are made up.
name: credit-score
runs: runs.csv

data:
  applicant:     {show: always}
  income:        {range: [20000, 199000], step: 1000}
  debt_percent:  {range: [0, 59]}
  late_payments: {range: [0, 5]}
  score:         {range: [300, 850], spread: 50}   # the possible scores must span at least 50 points
  default_risk:  {step: 0.01}
  grade:         {values: [A, B, C, D], show: always}

steps:
  scorecard:
    visibility: private
    inputs: [income, debt_percent, late_payments]
    outputs: [score]
    gamma: 50          # at least 50 scores must stay possible for each applicant
    max_learned: 50%   # a rival's model may explain at most half of the score
  rating:
    visibility: public
    inputs: [score]
    outputs: [default_risk, grade]
    expr:
      default_risk: 0.5 + (850 - score) * 0.04
      grade: 'score >= 740 ? "A" : score >= 680 ? "B" : score >= 600 ? "C" : "D"'
