# The state is how far x is ahead of y, modulo 3. Pairs score best in frame 0, which a later gap
# can restore. The sequences may start in any frame. A match in frame is marked |, and others +.
format: mealign-model
version: 2
start: begin
final: [frame0, frame1, frame2]
arcs:
  - {from: begin, to: frame0}
  - {from: begin, to: frame1}
  - {from: begin, to: frame2}
  - {from: frame0, to: frame0, x: a, y: a, weight: 1, mark: "|"}
  - {from: frame0, to: frame0, x: ., y: ., differ: true, weight: -1}
  - {from: frame0, to: frame1, x: ., weight: -2}
  - {from: frame0, to: frame2, y: ., weight: -2}
  - {from: frame1, to: frame1, x: a, y: a, weight: 0.25, mark: "+"}
  - {from: frame1, to: frame1, x: ., y: ., differ: true, weight: -1.5}
  - {from: frame1, to: frame2, x: ., weight: -2}
  - {from: frame1, to: frame0, y: ., weight: -2}
  - {from: frame2, to: frame2, x: a, y: a, weight: 0.25, mark: "+"}
  - {from: frame2, to: frame2, x: ., y: ., differ: true, weight: -1.5}
  - {from: frame2, to: frame0, x: ., weight: -2}
  - {from: frame2, to: frame1, y: ., weight: -2}
