version: 1
data: {id: {}, ms: {}, ns: {}, many: {}}
steps:
  p: {visibility: private, gamma: 1, inputs: [id], outputs: []}
