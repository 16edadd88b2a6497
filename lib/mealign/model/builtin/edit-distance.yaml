# The score is minus the edit distance.
format: mealign-model
version: 1
mechanisms:
  substitution:
    start: s
    final: f
    arcs:
      - {from: s, to: f, x: ., y: ., differ: true, weight: -1}
  deletion:
    start: s
    final: f
    arcs:
      - {from: s, to: f, x: ., weight: -1}
  insertion:
    start: s
    final: f
    arcs:
      - {from: s, to: f, y: ., weight: -1}
