# A pump has broken, and the line must run again within 12 days. Costs are in hundreds.
name: A spare part for the pump
deadline: 12
goals: [restart]
tasks:
  order locally:            # cheap, but it may be slow, or turn out to be the wrong part
    cost: 4
    reliability: 0.8
    outcomes:
      - {duration: 2, probability: 0.5}
      - {duration: 5, probability: 0.3}
      - {duration: 10, probability: 0.2}
  fly one in: {duration: 4, cost: 40, reliability: 0.9}
  part: {after: {any: [order locally, fly one in]}}
  fit by day:
    after: part
    cost: 3
    outcomes:
      - {duration: 4, probability: 0.7}
      - {duration: 6, probability: 0.3}
  fit round the clock: {after: part, duration: 2, cost: 14}
  restart: {after: {any: [fit by day, fit round the clock]}, duration: 1, cost: 1}
exclusive: [[fit by day, fit round the clock]]
