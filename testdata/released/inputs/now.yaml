version: 1
name: safe-for-now
runs: now.csv
data:
  x:
    values: [0, 1, 2, 3, 4, 5]
    show: always
  score:
    values: [0, 1, 2, 3, 4, 5]
  band:
    values: [0, 1]
    show: always
steps:
  p:
    visibility: private
    inputs: [x]
    outputs: [score]
    gamma: 3
  cut:
    visibility: public
    inputs: [score]
    outputs: [band]
    table:
    - [0, 0]
    - [1, 0]
    - [2, 0]
    - [3, 0]
    - [4, 0]
    - [5, 1]
