aligner_timeout: 120
aligners: []
bootstrap: 2000
datasets: [rfam, synthetic]
download: {attempts: 4, timeout: 60}
gammas:
  log_odds: [0.01, 0.1, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 0.95]
  power: [0.01, 0.1, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 0.95, 1.5, 2.0, 5.0]
  probcons: [0.625, 0.75, 0.875, 0.95, 1.5, 2.0, 5.0]
  threshold: [0.01, 0.1, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 0.95]
jackknife: true
models: [conditional, joint, trained, gotoh, smith_waterman, rna]
own_aligners: {}
own_datasets: {}
pseudocount: 0.5
rfam_all: {gamma: 0.5, model: conditional, scheme: threshold, shards: 32}
rfam_release: '15.0'
rfam_sha256: null
rfam_source: null
sample: {max_identity: 1.0, max_length: 1000, min_identity: 0.0, min_length: 1, pairs: 547, per_family: 5}
seed: 1
shards: 1
study_source: null
synthetic:
  delta: [0.02, 0.05, 0.1]
  divergence: [0.05, 0.15, 0.25, 0.35, 0.45]
  epsilon: 0.6
  mean_length: 120
  pairs_per_cell: 60
test_fraction: 0.5
