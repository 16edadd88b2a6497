# Edit distance with dear gaps, except in tandem repeats: after four aligned copies of a unit of
# one to four residues, each further copy in x or in y costs a quarter.
format: mealign-model
version: 1
temperature: 0.5
mechanisms:
  substitution:
    start: s
    final: f
    arcs:
      - {from: s, to: f, x: ., y: ., differ: true, weight: -1}
  indel:
    start: s
    final: f
    arcs:
      - {from: s, to: f, x: ., weight: -2}
      - {from: s, to: f, y: ., weight: -2}
  repeat1: # a|a consumes a residue if it is the same as the one before
    start: s
    final: f
    arcs:
      - {from: s, to: r, x: aaaa, y: aaaa}
      - {from: r, to: f, x: "a|a", weight: -0.25}
      - {from: r, to: f, y: "a|a", weight: -0.25}
      - {from: f, to: r}
  repeat2:
    start: s
    final: f
    arcs:
      - {from: s, to: r, x: abababab, y: abababab}
      - {from: r, to: f, x: "ab|ab", weight: -0.25}
      - {from: r, to: f, y: "ab|ab", weight: -0.25}
      - {from: f, to: r}
  repeat3:
    start: s
    final: f
    arcs:
      - {from: s, to: r, x: abcabcabcabc, y: abcabcabcabc}
      - {from: r, to: f, x: "abc|abc", weight: -0.25}
      - {from: r, to: f, y: "abc|abc", weight: -0.25}
      - {from: f, to: r}
  repeat4:
    start: s
    final: f
    arcs:
      - {from: s, to: r, x: abcdabcdabcdabcd, y: abcdabcdabcdabcd}
      - {from: r, to: f, x: "abcd|abcd", weight: -0.25}
      - {from: r, to: f, y: "abcd|abcd", weight: -0.25}
      - {from: f, to: r}
