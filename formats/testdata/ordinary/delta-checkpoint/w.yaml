version: 1
data: {id: {}, region: {}}
steps:
  p: {visibility: private, gamma: 1, inputs: [id], outputs: []}
