# A mealign model. Weights are natural logarithms, or scores.
format: mealign-model
version: 1
name: microsatellite
alphabet: nucleotides
temperature: 0.5
defaults: {decoder: viterbi, scheme: power, gamma: 1.0}
start: scan
final: {scan: 0.0}
arcs:
- {from: scan, to: scan, x: a, y: a}
- {from: scan, to: substitution.s}
- {from: substitution.s, to: substitution.f, x: ., y: ., weight: -1.0, differ: true}
- {from: substitution.f, to: scan}
- {from: scan, to: indel.s}
- {from: indel.s, to: indel.f, x: ., weight: -2.0}
- {from: indel.s, to: indel.f, y: ., weight: -2.0}
- {from: indel.f, to: scan}
- {from: scan, to: repeat1.s}
- {from: repeat1.s, to: repeat1.r, x: aaaa, y: aaaa}
- {from: repeat1.r, to: repeat1.f, x: a|a, weight: -0.25}
- {from: repeat1.r, to: repeat1.f, y: a|a, weight: -0.25}
- {from: repeat1.f, to: repeat1.r}
- {from: repeat1.f, to: scan}
- {from: scan, to: repeat2.s}
- {from: repeat2.s, to: repeat2.r, x: abababab, y: abababab}
- {from: repeat2.r, to: repeat2.f, x: ab|ab, weight: -0.25}
- {from: repeat2.r, to: repeat2.f, y: ab|ab, weight: -0.25}
- {from: repeat2.f, to: repeat2.r}
- {from: repeat2.f, to: scan}
- {from: scan, to: repeat3.s}
- {from: repeat3.s, to: repeat3.r, x: abcabcabcabc, y: abcabcabcabc}
- {from: repeat3.r, to: repeat3.f, x: abc|abc, weight: -0.25}
- {from: repeat3.r, to: repeat3.f, y: abc|abc, weight: -0.25}
- {from: repeat3.f, to: repeat3.r}
- {from: repeat3.f, to: scan}
- {from: scan, to: repeat4.s}
- {from: repeat4.s, to: repeat4.r, x: abcdabcdabcdabcd, y: abcdabcdabcdabcd}
- {from: repeat4.r, to: repeat4.f, x: abcd|abcd, weight: -0.25}
- {from: repeat4.r, to: repeat4.f, y: abcd|abcd, weight: -0.25}
- {from: repeat4.f, to: repeat4.r}
- {from: repeat4.f, to: scan}
provenance: {}
