# When does the quantum estimator win? docs/advantage.md reads the results.
format: 1
state_prep: junction-tree
oracle: arithmetic
optimize: true
budget_unit: queries
verdict: {relative_error: 0.1, gate_time: 1us}
seed: 1

studies:
  - name: rarity-treewidth-noise
    description: >-
      The exact pipeline against the best classical methods, on clique chains of about 40 nodes and
      treewidth 1, 3 and 5, for events from 1e-2 to 1e-9.
    model: {family: clique-chain, nodes: 41, block_size: [2, 4, 6], cost_levels: 5}
    threshold: {quantile: [0.99, 0.999, 0.9999, 0.99999, 0.9999999, 0.999999999]}
    noise: {cx_error: [0, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3]}
    estimators:
      - {plugin: mlae, schedule: exponential, budgets: [250, 1k, 4k, 16k, 64k, 256k, 1M, 4M, 16M]}
      - {plugin: cross-entropy, budgets: [500, 1k, 2k, 4k, 8k, 16k]}
      - {plugin: subset, budgets: [4k, 16k, 64k]}
      - {plugin: gmc, budgets: [4k, 16k, 64k, 256k]}
    repetitions: 64

  - name: tight-target
    description: The same question at 1% error, where the quadratic rate has more room.
    model: {family: clique-chain, nodes: 41, block_size: 4, cost_levels: 5}
    threshold: {quantile: [0.99, 0.999, 0.9999, 0.99999, 0.9999999, 0.999999999]}
    noise: {cx_error: [0, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4]}
    estimators:
      - {plugin: mlae, schedule: exponential, budgets: [4k, 16k, 64k, 256k, 1M, 4M, 16M, 64M]}
      - {plugin: cross-entropy, budgets: [16k, 64k, 256k]}
    repetitions: 100
    verdict: {relative_error: 0.01, gate_time: 1us}

  - name: loops-and-size
    description: Models that a tilted tree fits badly, or that leave it 1,000 fields to learn.
    model:
      - {family: k-tree, k: [4, 7], nodes: 40, probability: 0.04, coupling: 0.6, cost_levels: 5}
      - {family: supply-chain, layers: 4, width: 220, hubs: 120, probability: 0.03, coupling: 0.6,
         cost_levels: 5}
    threshold: {quantile: [0.99, 0.999, 0.9999, 0.99999, 0.9999999]}
    noise: {cx_error: [0, 1e-7, 1e-6, 1e-5, 1e-4]}
    estimators:
      - {plugin: mlae, schedule: exponential, budgets: [250, 1k, 4k, 16k, 64k, 256k, 1M]}
      - {plugin: cross-entropy, budgets: [1k, 4k, 16k, 64k]}
      - {plugin: subset, budgets: [8k, 32k]}
      - {plugin: gmc, budgets: [8k, 32k, 128k]}
    repetitions: 64

  - name: scm20-rivals
    description: The paper's fixed schedule against a per-node proposal with known Z.
    model: models/scm20.yaml
    threshold: [{quantile: 0.975}, structural]
    estimators:
      - {plugin: mlae, label: mlae-fixed}
      - {plugin: mlae, schedule: exponential}
      - fis
      - cross-entropy
      - subset
    budgets: [250, 1k, 4k, 16k, 64k]
    repetitions: 400
