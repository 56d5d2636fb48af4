format: 1
name: Harbour crane refit
deadline: 20
parameters: {storm: 0.3}
risks:
  storm: {probability: storm, tags: [outdoors], factor: 1.5, cost: 6}
  late parts: {probability: 0.2, tasks: [order parts], delay: {min: 2, likely: 4, max: 8}}
tasks:
  dismantle: {duration: 3, cost: 10}
  order parts: {duration: 7, cost: 20}
  weld on quay: {after: dismantle, duration: {min: 5, likely: 6, max: 9}, cost_rate: 2, tags: [outdoors]}
  paint on quay: {after: weld on quay, duration: 5, cost_rate: 1, tags: [outdoors]}
  move to shed: {after: dismantle, duration: 1, cost: 9}
  weld in shed: {after: move to shed, duration: {min: 5, likely: 6, max: 9}, cost_rate: 2}
  paint in shed: {after: weld in shed, duration: 4, cost_rate: 1}
  assemble: {after: [order parts, {any: [paint on quay, paint in shed]}], duration: 2, cost: 8}
