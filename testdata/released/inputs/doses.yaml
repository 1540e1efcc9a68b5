# A lab shares how it gets from a genotype to a starting dose, and keeps two steps to itself.
# The gene, the drug and the rows are made up: this is no guide to dosing.
version: 1
name: genotype-to-dose
runs: doses.csv

data:
  sample_id: {show: always}
  patient:   {show: never}
  allele_1:  {values: [normal, reduced, absent, doubled]}
  allele_2:  {values: [normal, reduced, absent, doubled]}
  inhibitor: {values: [true, false]}
  weight_kg: {range: [40, 140], step: 5}
  activity:  {range: [0, 3], step: 0.25}
  clearance: {step: 0.1}
  dose_mg:   {range: [5, 160], step: 0.5, cost: 2}
  pack:      {values: [small, medium, large], show: always}

steps:
  activity_model:
    visibility: private
    gamma: 10
    inputs: [allele_1, allele_2, inhibitor]
    outputs: [activity]

  # A published formula, which anyone can turn round.
  kinetics:
    visibility: public
    inputs: [activity]
    outputs: [clearance]
    expr: {clearance: '2 + 6.4 * activity'}

  # Nobody outside knows this step, so the hiding of activity can stop here.
  dosing_model:
    visibility: private
    gamma: 20
    inputs: [clearance, weight_kg]
    outputs: [dose_mg]

  dispensing:
    visibility: public
    inputs: [dose_mg]
    outputs: [pack]
    expr: {pack: 'dose_mg <= 30 ? "small" : dose_mg <= 70 ? "medium" : "large"'}
