# The paper's pipeline on SCM-20, whose error stalls 3% from the truth, beside one with no bias.
format: 1
model: models/scm20.yaml
threshold: structural
estimators: [mlae]
budgets: [1k, 4k, 16k, 64k, 256k, 1024k]
repetitions: 200
seed: 1

studies:
  - name: paper-pipeline
    description: A Chow-Liu tree and the structural oracle, built as the paper builds them.
    state_prep: bp-chow-liu
    oracle: structural
    expect:
      - {figure: bias_floor, at_least: 0.029, at_most: 0.031}

  - name: paper-pipeline-optimised
    description: The same flag probabilities from fewer gates.
    state_prep: bp-chow-liu
    oracle: structural
    optimize: true

  - name: exact-pipeline
    description: The junction-tree preparation and the arithmetic oracle, optimised.
    threshold: [{quantile: 0.975}, structural]
    state_prep: junction-tree
    oracle: arithmetic
    optimize: true
    expect:
      - {figure: bias_floor, at_most: 1e-10}
      - {figure: slope, estimator: mlae, at_most: -0.45}

  - name: quadratic-rate
    description: With no bias floor, schedules that deepen with the budget approach a slope of -1.
    threshold: {quantile: 0.975}
    state_prep: junction-tree
    oracle: arithmetic
    optimize: true
    estimators:
      - mlae
      - {plugin: mlae, label: mlae-linear, schedule: linear}
      - {plugin: mlae, label: mlae-exponential, schedule: exponential}
      - iqae
    budgets: [4k, 16k, 64k, 256k, 1024k, 4096k]
    budget_unit: queries
    expect:
      - {figure: slope, estimator: mlae-exponential, at_most: -0.9}
      - {figure: error_95_slope, estimator: iqae, at_most: -0.9}
