# Every key that a workflow file could have.
version: 1
name: every key
runs: [keys.csv]
gamma: 3
data:
  id:      {show: always}
  region:  {values: [north, south, null], column: "Sales Region"}
  day:     {size: unbounded}
  note:    {cost: 0.5}
  owner:   {show: never}
  first:   {range: [0, 9], nullable: true, cost: 2}
  second:  {range: [0, 9], nullable: true}
  half:    {range: [0, 4.5], step: 0.5, nullable: true}
  zone:    {}
  members: {size: 1000}
steps:
  rank:       {visibility: private, function: ranking, inputs: [region], outputs: [first]}
  rank_again: {visibility: private, function: ranking, inputs: [note], outputs: [second], gamma: 4}
  halve:      {visibility: public, inputs: [first], outputs: [half], expr: {half: 'first == nil ? nil : first / 2'}}
  zoning:     {visibility: public, inputs: [region], outputs: [zone], table: [[north, 1], [south, 2], [null, 0]]}
  spread:     {visibility: private, scatter: true, inputs: [id], outputs: [members]}
  label:      {visibility: public, inputs: [second, day], outputs: [tag, stamp], depends: {stamp: [day]}}
