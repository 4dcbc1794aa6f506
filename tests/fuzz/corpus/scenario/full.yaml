format: 1
model: [{family: k-tree, k: [1, 2], instances: 2}, {nodes: [{name: a, field: 0}]}]
threshold: [2, {quantile: 0.9}]
state_prep: [{plugin: junction-tree, max_parents: 1}, bp-chow-liu]
oracle: {plugin: arithmetic, precision: 0.5}
optimize: true
noise: {cx_error: [0, 1e-4]}
estimators: [{plugin: ice, event: oracle, rounds: 2}, {plugin: mlae, label: m, schedule: [0, 2], split: [1, 2]}]
budgets: [1k]
budget_unit: queries
verdict: {relative_error: 0.1, gate_time: 1us}
expect: [{figure: rmse, estimator: m, of: ice, at_most: 1, at_equal: shots}]
studies:
  - {name: a, seed: 2, truth: {reference_samples: 1M}, simulator: rotation}
  - {name: b, model: {family: supply-chain}, threshold: structural, repetitions: 3, truth: 0.1}
