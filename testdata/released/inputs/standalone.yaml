version: 1
name: paper-standalone
runs: standalone.csv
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
steps:
  m1:
    visibility: private
    inputs: [a1, a2]
    outputs: [a3, a4, a5]
    gamma: 4
