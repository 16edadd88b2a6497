# A gap of length k costs k / 2, and 3 more unless it keeps the reading frame.
# A longer gap is whole codons, which follow one another at no extra cost, and a rest.
# A gap's residues are marked with their places in its codons.
format: mealign-model
version: 2
temperature: 0.5
mechanisms:
  substitution:
    start: s
    final: f
    arcs:
      - {from: s, to: f, x: ., y: ., differ: true, weight: -1}
  deletion:
    start: s
    final: {one: -3, two: -3, three: 0} # by the gap's length modulo 3
    arcs:
      - {from: s, to: one, x: ., weight: -0.5, mark: "1"}
      - {from: one, to: two, x: ., weight: -0.5, mark: "2"}
      - {from: two, to: three, x: ., weight: -0.5, mark: "3"}
  insertion:
    start: s
    final: {one: -3, two: -3, three: 0} # by the gap's length modulo 3
    arcs:
      - {from: s, to: one, y: ., weight: -0.5, mark: "1"}
      - {from: one, to: two, y: ., weight: -0.5, mark: "2"}
      - {from: two, to: three, y: ., weight: -0.5, mark: "3"}
