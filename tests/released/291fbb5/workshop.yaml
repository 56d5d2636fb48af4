format: 1
name: Boat refit
deadline: 17
resources: {fitters: 2, crane: 1}
tasks:
  haul: {duration: 1, cost: 2, uses: {fitters: 1, crane: 1}}
  engine:
    after: haul
    outcomes: [{duration: 4, probability: 0.7, cost: 8}, {duration: 8, probability: 0.3, cost: 12}]
    uses: {fitters: 1, crane: 1}
  hull:
    after: haul
    outcomes: [{duration: 5, probability: 0.5, cost: 5}, {duration: 7, probability: 0.5, cost: 6}]
    uses: {fitters: 1}
  mast: {after: haul, duration: 4, cost: 3, uses: {fitters: 1, crane: 1}}
  hired: {after: haul, duration: 3, cost: 9}
  wiring: {after: engine, duration: 3, cost: 3, uses: {fitters: 1}}
  paint: {after: hull, duration: 2, cost: 2, uses: {fitters: 1}}
  launch: {after: [wiring, paint, {any: [mast, hired]}], duration: 1, cost: 2, uses: {fitters: 2, crane: 1}}
