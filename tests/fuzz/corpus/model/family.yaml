{family: supply-chain, layers: 3, width: 4, probability: 0.1, frustration: 0.5}
