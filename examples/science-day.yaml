# A rover's day, in the spirit of Bresina and others (2002). Times are minutes from waking.
name: Science day
deadline: 150
goals: [uplink]
optional: {spectrum: 120, panorama: 70}   # what leaving each out costs
exclusive: [[dig, panorama]]              # the battery lasts for only one
tasks:
  drive:
    outcomes:
      - {duration: 30, probability: 0.5}
      - {duration: 45, probability: 0.3}
      - {duration: 70, probability: 0.2}
    cost: 10
  dig:
    after: drive
    outcomes: [{duration: 20, probability: 0.8}, {duration: 30, probability: 0.2}]
    cost: 12
  spectrum:
    after: dig
    duration: 25
    cost: 5
    periods:                              # in the heat, the instrument must cool between readings
      - {from: 70, duration: 70, cost: 15}
  panorama:
    after: drive
    duration: 15
    cost: 6
    windows: [[20, 50], [85, 110]]        # the sun must be low or behind the ridge
  uplink:
    after: drive
    duration: 10
    windows: [[40, 60], [100, 115]]       # the orbiter's passes
