# A position fix from three instruments. With rules/two-of-three.pl, two of them must agree.
name: Position fix
deadline: 10
tasks:
  stars: {duration: 7, cost: 1, reliability: 0.9}
  sun: {duration: 3, cost: 2, reliability: 0.95}
  radio: {duration: 5, cost: 6}
  fix:
    after: {any: [stars, sun, radio]}
    tags: [two_of_three]
    duration: 1
