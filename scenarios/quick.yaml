# A first look, and the study behind the baseline in results/baseline that gates CI.
format: 1
name: quick
model: models/scm20.yaml
threshold: structural
state_prep: bp-chow-liu
oracle: structural
optimize: true
estimators: [gmc, fis, cross-entropy, mlae]
budgets: [4k, 16k]
budget_unit: queries
repetitions: 100
seed: 1
expect:
  - {figure: kl, at_most: 1e-3}
  - {figure: rmse, estimator: mlae, at_most: 0.7, of: gmc, at_equal: queries}
