format: 1
name: my-plugin-study
model: {family: ring, nodes: 12, field: -2.5, cost_levels: 5, pair_cost: 1}
threshold: {quantile: 0.98}
state_prep: junction-tree
oracle: [my-plugin, {plugin: arithmetic, label: "arithmetic (exact)"}]
estimators: [mlae, gmc]
budgets: [1k, 4k, 16k]
repetitions: 100
seed: 1
