format: 1
name: A spare part for the pump
deadline: 12
goals: [restart]
exclusive: [[fit by day, fit round the clock]]
tasks:
  order locally:
    outcomes:
      - {duration: 2, probability: 0.5}
      - {duration: 5, probability: 0.3}
      - {duration: 10, probability: 0.2}
    cost: 4
    reliability: 0.8
  fly one in: {duration: 4, cost: 40, reliability: 0.9}
  part: {after: {any: [order locally, fly one in]}}
  fit by day:
    after: part
    outcomes: [{duration: 4, probability: 0.7}, {duration: 6, probability: 0.3}]
    cost: 3
  fit round the clock: {after: part, duration: 2, cost: 14}
  restart: {after: {any: [fit by day, fit round the clock]}, duration: 1, cost: 1}
