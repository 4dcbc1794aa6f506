format: 1
name: "seed"
unit: EUR
spins: {energy_sign: -1, inverse_temperature: 0.5}
log_constant: 2
nodes:
  - &first {name: a, probability: 4.6%, cost: 1_000}
  - {<<: *first, name: 'b'}
  - name: c
    field: -1e0
couplings: [{between: [a, b], strength: 0.5}]
pair_costs: [{between: [a, c], cost: 8k}]
rules:
  - {name: two, at_least: 2, of: [a, b, c], cost: 0.5}
  - any_of_each: [[a], [b, c]]
