version: 1
name: paper-upstream-safety
runs: closure.csv
data:
  a1:
    values: [0, 1]
  a2:
    values: [0, 1]
  a3:
    values: [0, 1]
  a4:
    values: [0, 1]
  a5:
    values: [0, 1]
  a6:
    values: [0, 1]
    cost: 5
steps:
  m1:
    visibility: private
    inputs: [a1, a2]
    outputs: [a3, a4]
    gamma: 2
  m2:
    visibility: public
    inputs: [a3, a4]
    outputs: [a5]
    table:
    - [0, 0, 0]
    - [0, 1, 1]
    - [1, 0, 1]
    - [1, 1, 1]
  m3:
    visibility: private
    inputs: [a5]
    outputs: [a6]
    gamma: 1
