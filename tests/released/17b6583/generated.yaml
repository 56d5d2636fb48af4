format: 1
name: Generated from seed 3
goals: [t20]
tasks:
  t1: {outcomes: [{duration: 2, probability: 0.34, cost: 17}, {duration: 5, probability: 0.66, cost: 20}]}
  t2: {outcomes: [{duration: 5, probability: 0.7, cost: 14}, {duration: 6, probability: 0.3, cost: 15}]}
  t3:
    after: {any: [t1, t2]}
    outcomes: [{duration: 9, probability: 0.82, cost: 3}, {duration: 12, probability: 0.18, cost: 6}]
    latest: 14
  t4: {outcomes: [{duration: 7, probability: 0.98, cost: 7}, {duration: 8, probability: 0.02, cost: 8}]}
  t5:
    after: [t3, t4]
    outcomes: [{duration: 1, probability: 0.61, cost: 19}, {duration: 2, probability: 0.39, cost: 20}]
  t6:
    after: [t3, t4]
    outcomes: [{duration: 10, probability: 0.18, cost: 8}, {duration: 11, probability: 0.82, cost: 9}]
  t7:
    after: [t3, t4]
    outcomes: [{duration: 2, probability: 0.28, cost: 15}, {duration: 3, probability: 0.72, cost: 16}]
  t8:
    after: {any: [t6, t7]}
    outcomes: [{duration: 9, probability: 0.5, cost: 9}, {duration: 10, probability: 0.5, cost: 10}]
    latest: 32
  t9:
    after: [t3]
    outcomes: [{duration: 9, probability: 0.75, cost: 9}, {duration: 10, probability: 0.25, cost: 10}]
  t10:
    after: [t3]
    outcomes: [{duration: 6, probability: 0.9, cost: 7}, {duration: 7, probability: 0.1, cost: 8}]
  t11:
    after: {any: [t9, t10]}
    outcomes: [{duration: 3, probability: 0.37, cost: 14}, {duration: 4, probability: 0.63, cost: 15}]
    latest: 26
  t12:
    after: [t4, t5, t11]
    outcomes: [{duration: 2, probability: 0.45, cost: 13}, {duration: 5, probability: 0.55, cost: 16}]
  t13:
    after: [t3, t8]
    outcomes: [{duration: 7, probability: 0.55, cost: 6}, {duration: 8, probability: 0.45, cost: 7}]
  t14:
    after: [t3, t8]
    outcomes: [{duration: 2, probability: 0.92, cost: 17}, {duration: 3, probability: 0.08, cost: 18}]
  t15:
    after: [t3, t8]
    outcomes: [{duration: 8, probability: 0.31, cost: 7}, {duration: 10, probability: 0.69, cost: 9}]
  t16:
    after: {any: [t13, t14, t15]}
    outcomes: [{duration: 5, probability: 0.77, cost: 11}, {duration: 6, probability: 0.23, cost: 12}]
    latest: 45
  t17:
    after: [t4, t11]
    outcomes: [{duration: 2, probability: 0.79, cost: 18}, {duration: 3, probability: 0.21, cost: 19}]
  t18:
    after: [t4, t11]
    outcomes: [{duration: 3, probability: 0.47, cost: 12}, {duration: 4, probability: 0.53, cost: 13}]
  t19:
    after: {any: [t17, t18]}
    outcomes: [{duration: 10, probability: 0.83, cost: 10}, {duration: 11, probability: 0.17, cost: 11}]
    latest: 40
  t20:
    after: [t12, t16, t19]
    outcomes: [{duration: 4, probability: 0.56, cost: 20}, {duration: 6, probability: 0.44, cost: 22}]
    latest: 50
