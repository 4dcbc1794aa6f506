# A model whose tables come from a spreadsheet. The figures are invented.
format: 1
name: warehouse
unit: EUR
nodes: nodes.csv
couplings: couplings.csv
pair_costs: pair_costs.csv
rules:
  - {name: no_route_out, at_least: 2, of: [Köln depot, Rhine barge, A3 motorway], cost: 250_000}
