# A flood has cut off a village. The injured must be out within 12 hours.
# Times are in hours, and costs in thousands.
name: Flood rescue
deadline: 12
goals: [evacuate]
exclusive:
  - [drone_survey, helicopter]    # they cannot share the airspace
tasks:
  alert: {duration: 0.5, cost: 1}
  drone_survey:
    after: alert
    tags: [air]
    reliability: 0.95
    duration: 1
    cost: 2
  foot_survey:
    after: alert
    duration: {min: 2, likely: 2.5, max: 5}
    cost_rate: 0.5
  clear_road:
    after: {any: [drone_survey, foot_survey]}
    outcomes:
      - {duration: 4, probability: 60%, cost: 4}
      - {duration: 9, probability: 40%, cost: 7}
  boats:
    after: {any: [drone_survey, foot_survey]}
    outcomes:
      - {duration: 4, probability: 70%, cost: 9}
      - {duration: 6, probability: 30%, cost: 11}
  helicopter:
    after: {any: [drone_survey, foot_survey]}
    tags: [air]
    earliest: 3     # the fog lifts
    reliability: 0.9
    duration: 1.5
    cost: 30
  field_clinic:
    after: alert
    latest: 8
    duration: {min: 3, likely: 4, max: 7}
    cost: 5
  evacuate:
    after: [field_clinic, {any: [clear_road, boats, helicopter]}]
    delays: {boats: 0.5}
    duration: 3
    cost: 4
resolution: 0.5
