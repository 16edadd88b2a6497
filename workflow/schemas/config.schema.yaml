$schema: https://json-schema.org/draft/2020-12/schema
description: The config of the mealign workflow. config.yaml explains each key.
type: object
additionalProperties: false
properties:
  datasets:
    {type: array, minItems: 1, uniqueItems: true, items: {type: string}, default: [rfam, synthetic]}
  gammas:
    type: object
    default: {}
    additionalProperties: false
    properties:
      power:
        <<: &grid {type: array, uniqueItems: true, items: {type: number}}
        default: [0.01, 0.1, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 0.95, 1.5, 2.0, 5.0]
      threshold:
        <<: *grid
        default: [0.01, 0.1, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 0.95]
      probcons:
        <<: *grid
        default: [0.625, 0.75, 0.875, 0.95, 1.5, 2.0, 5.0]
      log_odds:
        <<: *grid
        default: [0.01, 0.1, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 0.95]
  models:
    type: array
    uniqueItems: true
    items: {type: string}
    default: [conditional, joint, trained, trained_viterbi, gotoh, smith_waterman, rna, rna-viterbi, rna-structure]
  pseudocount: {type: number, minimum: 0, default: 0.5}
  aligners: {type: array, uniqueItems: true, items: {type: string}, default: []}
  own_aligners:
    type: object
    default: {}
    propertyNames: &name
      type: string
      pattern: '^[A-Za-z0-9][A-Za-z0-9_-]*$'
      title: a name of letters, digits, _ and -
    additionalProperties:
      {type: string, pattern: '\{input\}', title: 'a command that holds {input}'}
  focus: {type: [string, "null"], default: null}
  aligner_timeout: {type: number, exclusiveMinimum: 0, default: 120}
  rfam_release:
    {type: string, pattern: '^(\d+\.\d+|CURRENT)$', title: a release such as "15.0", default: "15.0"}
  rfam_source: {type: [string, "null"], default: null}
  rfam_sha256:
    type: [string, "null"]
    pattern: '^[0-9a-fA-F]{64}$'
    title: a SHA-256 digest of 64 hexadecimal digits
    default: null
  study_source: {type: [string, "null"], default: null}
  crw_source: {type: [string, "null"], default: null}
  coding_source: {type: [string, "null"], default: null}
  local_sources: {type: [string, "null"], default: null}
  align: {type: [string, "null"], default: null}
  align_options:
    type: object
    default: {}
    additionalProperties: false
    properties:
      model: {type: [string, "null"], default: null}
      gamma: {type: [number, "null"], default: null}
      backbone: {type: [integer, "null"], default: null}
      strand: {type: string, enum: [auto, forward, both], default: auto}
      trim: {type: boolean, default: false}
      drop_unrelated: {type: boolean, default: false}
      max_memory: {type: [string, "null"], default: null}
  download:
    type: object
    default: {}
    additionalProperties: false
    properties:
      attempts: {type: integer, minimum: 1, default: 4}
      timeout: {type: number, exclusiveMinimum: 0, default: 60}
  sample:
    type: object
    default: {}
    additionalProperties: false
    properties:
      pairs: {<<: &count {type: [integer, "null"], minimum: 2}, default: 547}
      per_family: {<<: &cap {type: [integer, "null"], minimum: 1}, default: 5}
      min_length: {<<: &positive {type: integer, minimum: 1}, default: 1}
      max_length: {<<: *cap, default: 1000}
      min_identity: {<<: &fraction {type: number, minimum: 0, maximum: 1}, default: 0.0}
      max_identity: {<<: *fraction, default: 1.0}
  own_datasets:
    type: object
    default: {}
    propertyNames: *name
    additionalProperties:
      type: object
      required: [source]
      additionalProperties: false
      properties:
        source: {type: string}
        pattern: {type: string, default: "*"}
        split: {type: boolean, default: true}
        sample:
          type: object
          default: {}
          additionalProperties: false
          properties:
            pairs: {<<: *count, default: null}
            per_family: {<<: *cap, default: 50}
            min_length: *positive
            max_length: {<<: *cap, default: null}
            min_identity: *fraction
            max_identity: *fraction
  seed: {type: integer, minimum: 0, default: 1}
  test_fraction: {<<: &inside {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}, default: 0.5}
  synthetic:
    type: object
    default: {}
    additionalProperties: false
    properties:
      divergence:
        <<: &rates {type: array, minItems: 1, uniqueItems: true, items: *inside}
        default: [0.05, 0.15, 0.25, 0.35, 0.45]
      delta: {<<: *rates, default: [0.02, 0.05, 0.1]}
      epsilon: {type: number, minimum: 0, maximum: 0.99, default: 0.6}
      mean_length: {type: integer, minimum: 10, default: 120}
      pairs_per_cell: {type: integer, minimum: 2, default: 60}
  rfam_all:
    type: object
    default: {}
    additionalProperties: false
    properties:
      model: {type: string, default: conditional}
      scheme: {type: string, enum: [power, threshold, probcons, log_odds], default: threshold}
      gamma: {type: number, default: 0.5}
      shards: {<<: *positive, default: 32}
  families:
    type: object
    default: {}
    additionalProperties: false
    properties:
      source: {type: string, default: rfam}
      pattern: {type: string, default: "*"}
      sets:
        type: array
        minItems: 1
        default: [{size: 10, most: null, max_length: 1000}, {size: 100, most: null, max_length: 400}]
        items:
          type: object
          required: [size]
          additionalProperties: false
          properties:
            size: {type: integer, minimum: 2, maximum: 1000}
            most: {<<: *cap, default: null}
            max_length: {<<: *positive, maximum: 10000, default: 1000}
      models:
        {type: array, minItems: 1, uniqueItems: true, items: {type: string}, default: [rna-structure, rna]}
      conditions:
        type: array
        uniqueItems: true
        items:
          type: string
          enum: &conditions
            [clean, ragged, unknown, copies, fragments, flanks, hits, all, close, diverged, insertion, dropouts, deep]
        default: *conditions
      scaling:
        type: array
        uniqueItems: true
        items: {type: integer, minimum: 2, maximum: 100000}
        default: [30, 100, 300, 1000]
      adding:
        type: object
        default: {}
        additionalProperties: false
        properties:
          old: {<<: *positive, maximum: 1000, default: 20}
          new: {<<: *positive, maximum: 1000, default: 5}
          most: {<<: *cap, default: null}
          max_length: {<<: *positive, maximum: 10000, default: 400}
          aligners:
            {type: array, uniqueItems: true, items: {type: string, enum: [cmalign, mafft_add]}, default: []}
      timeout: {type: number, exclusiveMinimum: 0, default: 3600}
  trees:
    type: object
    default: {}
    additionalProperties: false
    properties:
      loci:
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: string, enum: [intron, deep_intron, spacer, captured, gene]}
        default: [intron, deep_intron]
      families: {<<: *positive, default: 50}
      rows: {type: integer, minimum: 4, maximum: 1000, default: 20}
      length: {type: integer, minimum: 60, maximum: 10000, default: 400}
      gammas:
        {type: array, uniqueItems: true, items: {type: number, exclusiveMinimum: 0, maximum: 1}, default: [0.5, 0.9]}
      aligners: {type: array, uniqueItems: true, items: {type: string}, default: [mafft_auto, kalign]}
      builder: {type: string, enum: [fasttree, iqtree], default: fasttree}
  shards: {<<: *positive, default: 1}
  bootstrap: {type: integer, minimum: 100, default: 2000}
  jackknife: {type: boolean, default: true}
