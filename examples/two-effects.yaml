# Where the published sums part from expectations. docs/paper.md works through it.
name: Two effects
goals: [deliver]
tasks:
  ferry:
    outcomes:
      - {duration: 2, probability: 0.9, cost: 2}
      - {duration: 3, probability: 0.1, cost: 2}
  road: {duration: 4, cost: 4}
  deliver: {after: {any: [ferry, road]}, duration: 5, cost: 5}
