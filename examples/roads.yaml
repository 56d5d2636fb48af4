name: Medicine for the clinic
goals: [clinic]
deadline: 13
tasks:
  # A place is reached by any of the roads into it. Between mill, ford and pass they run both ways.
  depot: {}
  mill: {after: {any: [depot-mill, ford-mill]}}
  ford: {after: {any: [depot-ford, mill-ford, pass-ford]}}
  pass: {after: {any: [mill-pass, ford-pass]}}
  clinic: {after: {any: [ford-clinic, pass-clinic]}}

  depot-mill: {after: depot, duration: 3, cost: 3}
  depot-ford:
    after: depot
    cost: 4
    outcomes: [{duration: 4, probability: 0.6}, {duration: 9, probability: 0.4}]
  mill-ford: {after: mill, duration: 2, cost: 2}
  ford-mill: {after: ford, duration: 2, cost: 2}
  mill-pass: {after: mill, duration: 5, cost: 7}
  ford-pass: {after: ford, duration: 3, cost: 3}
  pass-ford: {after: pass, duration: 3, cost: 3}
  ford-clinic:
    after: ford
    cost: 5
    outcomes: [{duration: 5, probability: 0.8}, {duration: 9, probability: 0.2}]
  pass-clinic: {after: pass, duration: 4, cost: 4}
