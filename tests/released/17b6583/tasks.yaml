format: 1
start: "2027-01-04"
tasks:
  "1": {label: Survey the site, duration: {min: 2, likely: 3, max: 5}, cost: 1200}
  "2": {label: Get the permit, after: "1", duration: {min: 5, likely: 8, max: 20}, cost: 400}
  "3": {label: Pour a slab, after: "1", duration: {min: 4, likely: 5, max: 9}, cost: 5200}
  "4": {label: Drive screw piles, after: "1", duration: {min: 1, likely: 2, max: 3}, cost: 6100}
  "5":
    label: Raise the frame
    after: ["2", {any: ["3", "4"]}]
    duration: {min: 4, likely: 5, max: 8}
    cost: 9000
