format: 1
name: my-plugin-study
model: {family: clique-chain, block_size: [2, 3, 4], nodes: 13}
threshold: {quantile: 0.98}
state_prep: [my-plugin, {plugin: bp-chow-liu, label: "bp-chow-liu (paper)"}]
oracle: arithmetic
