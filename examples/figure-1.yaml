# The part of Figure 1 of Baki and Bouzid (2005) that their text names. The figure gives the
# tasks and arcs; the durations, costs and windows here are made up.
name: Figure 1
goals: [t18]
tasks:
  t1:
    latest: 5
    outcomes:
      - {duration: 2, probability: 0.7, cost: 4}
      - {duration: 3, probability: 0.3, cost: 5}
  t2: {earliest: 1, duration: 2, cost: 3}
  t6:
    after: t1
    outcomes:
      - {duration: 3, probability: 0.6, cost: 2}
      - {duration: 4, probability: 0.4, cost: 4}
  t7:
    after: t2
    outcomes:
      - {duration: 2, probability: 0.5, cost: 3}
      - {duration: 5, probability: 0.5, cost: 5}
  t10: {after: [t6, t7], duration: 2, cost: 4}
  t14: {after: t10, duration: 1, cost: 3}
  t15: {after: t14, duration: 2, cost: 4}
  t16:
    after: t10
    outcomes:
      - {duration: 2, probability: 0.6, cost: 1}
      - {duration: 7, probability: 0.4, cost: 2}
  t18: {after: {any: [t15, t16]}, latest: 15, duration: 1, cost: 2}
