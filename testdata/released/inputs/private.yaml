version: 1
name: paper-all-private
runs: private.csv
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
  a7:
    values: [0, 1]
steps:
  m1:
    visibility: private
    inputs: [a1, a2]
    outputs: [a3, a4, a5]
    gamma: 2
  m2:
    visibility: private
    inputs: [a3, a4]
    outputs: [a6]
    gamma: 2
  m3:
    visibility: private
    inputs: [a4, a5]
    outputs: [a7]
    gamma: 2
