# Supply chains from 20 to 1,000 nodes. The truth stays exact, by elimination.
format: 1
name: scale
description: Four layers with shock hubs and both kinds of rule. Node costs are 1 to 5.
model:
  - &chain {family: supply-chain, layers: 4, width: 4, hubs: 4, probability: 0.03, coupling: 0.6,
            cost_levels: 5}
  - {<<: *chain, width: 11, hubs: 6}
  - {<<: *chain, width: 22, hubs: 12}
  - {<<: *chain, width: 66, hubs: 36}
  - {<<: *chain, width: 220, hubs: 120}
threshold: {quantile: 0.999}
state_prep: [bp-chow-liu, junction-tree]
oracle: arithmetic
optimize: true
estimators: [gmc, cross-entropy, {plugin: mlae, schedule: exponential}]
budgets: [2k, 8k, 32k]
budget_unit: queries
repetitions: 64
seed: 1
