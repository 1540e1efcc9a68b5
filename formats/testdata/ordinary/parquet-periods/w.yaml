version: 1
data: {id: {}, year: {}, quarter: {}, month: {}, day: {}, hour: {}}
steps:
  p: {visibility: private, gamma: 1, inputs: [id], outputs: []}
