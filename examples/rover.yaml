# A rover must bring a rock sample home and report it before the relay orbiter sets.
# Times are in minutes, and costs in watt-hours.
name: Rover sample run
deadline: 34
goals: [transmit]
parameters:
  dry: 0.7      # the chance that the ridge is firm
  soft: 0.6     # the chance that the rock is soft
tasks:
  wake: {duration: 2, cost: 1}
  ridge:
    after: wake
    tags: [rough]
    outcomes:
      - {duration: 5, probability: dry, cost: 6}
      - {duration: 16, probability: 1 - dry, cost: 12}
  valley:
    after: wake
    outcomes:
      - {duration: 9, probability: 0.8, cost: 10}
      - {duration: 11, probability: 0.2, cost: 12}
  arrive:
    after: {any: [ridge, valley]}
  photograph:
    after: arrive
    duration: 3
    cost: 2
  scoop:
    after: arrive
    reliability: 0.85
    duration: 6
    cost: 3
  drill:
    after: arrive
    outcomes:
      - {duration: 6, probability: soft, cost: 5}
      - {duration: 14, probability: 1 - soft, cost: 9}
  analyse:
    after: [photograph, {any: [scoop, drill]}]
    duration: 4
    cost: 4
  transmit:
    after: analyse
    earliest: 20    # the orbiter rises
    duration: 3
    cost: 5
