# Local alignment: scan past a prefix of each sequence, align, and scan past the rest.
# The scans read x and then y, so that they do so in one way only.
format: mealign-model
version: 1
start: before_x
final: [after_y, before_y] # the second is the empty alignment
arcs:
  - {from: before_x, to: before_x, x: .}
  - {from: before_x, to: before_y}
  - {from: before_y, to: before_y, y: .}
  - {from: before_y, to: align, x: a, y: a, weight: 1}
  - {from: align, to: align, x: a, y: a, weight: 1}
  - {from: align, to: align, x: ., y: ., differ: true, weight: -0.3333333333333333}
  - {from: align, to: align, x: ., weight: -1.3333333333333333}
  - {from: align, to: align, y: ., weight: -1.3333333333333333}
  - {from: align, to: after_x}
  - {from: after_x, to: after_x, x: .}
  - {from: after_x, to: after_y}
  - {from: after_y, to: after_y, y: .}
