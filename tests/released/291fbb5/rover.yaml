format: 1
name: Rover sample run
deadline: 34
goals: [transmit]
parameters: {dry: 0.7, soft: 0.6}
tasks:
  wake: {duration: 2, cost: 1}
  ridge:
    after: wake
    outcomes: [{duration: 5, probability: dry, cost: 6}, {duration: 16, probability: "1 - dry", cost: 12}]
    tags: [rough]
  valley:
    after: wake
    outcomes: [{duration: 9, probability: 0.8, cost: 10}, {duration: 11, probability: 0.2, cost: 12}]
  arrive: {after: {any: [ridge, valley]}}
  photograph: {after: arrive, duration: 3, cost: 2}
  scoop: {after: arrive, duration: 6, cost: 3, reliability: 0.85}
  drill:
    after: arrive
    outcomes: [{duration: 6, probability: soft, cost: 5}, {duration: 14, probability: "1 - soft", cost: 9}]
  analyse: {after: [photograph, {any: [scoop, drill]}], duration: 4, cost: 4}
  transmit: {after: analyse, duration: 3, cost: 5, earliest: 20}
