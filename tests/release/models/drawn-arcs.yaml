# A mealign model. Weights are natural logarithms, or scores.
format: mealign-model
version: 2
name: frame-maintenance
alphabet: nucleotides
temperature: 1.0
defaults: {decoder: viterbi, scheme: power, gamma: 1.0}
start: begin
final: {frame0: 0.0, frame1: 0.0, frame2: 0.0}
arcs:
- {from: begin, to: frame0, mark: '!'}
- {from: begin, to: frame1}
- {from: begin, to: frame2}
- {from: frame0, to: frame0, x: a, y: a, weight: 1.0, mark: '|'}
- {from: frame0, to: frame0, x: ., y: ., weight: -1.0, differ: true}
- {from: frame0, to: frame1, x: ., weight: -2.0}
- {from: frame0, to: frame2, y: ., weight: -2.0}
- {from: frame1, to: frame1, x: a, y: a, weight: 0.25, mark: +}
- {from: frame1, to: frame1, x: ., y: ., weight: -1.5, differ: true}
- {from: frame1, to: frame2, x: ., weight: -2.0}
- {from: frame1, to: frame0, y: ., weight: -2.0}
- {from: frame2, to: frame2, x: a, y: a, weight: 0.25, mark: +}
- {from: frame2, to: frame2, x: ., y: ., weight: -1.5, differ: true}
- {from: frame2, to: frame0, x: ., weight: -2.0}
- {from: frame2, to: frame1, y: ., weight: -2.0}
provenance: {}
layout:
  states:
    begin: [0, 40]
    frame0: [120, 40]
    frame1: [240, 40]
    frame2: [360, 40]
  bends:
    1:
    - [30, -25]
