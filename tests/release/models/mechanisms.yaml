# A gap is one event: of length k, it costs 3 + (k - 1) / 2.
format: mealign-model
version: 1
temperature: 0.5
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
      - {from: s, to: s, x: ., weight: -0.5}
      - {from: s, to: f, x: ., weight: -3}
  insertion:
    start: s
    final: f
    arcs:
      - {from: s, to: s, y: ., weight: -0.5}
      - {from: s, to: f, y: ., weight: -3}
