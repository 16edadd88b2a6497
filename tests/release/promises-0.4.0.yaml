# Recorded from mealign 0.4.0.
built_in: [affine, coding, edit-distance, frame-maintenance, frame-sensitive, local, microsatellite, rna,
  rna-structure, rna-viterbi, study]
calls:
  Alignment:
  - [x, POSITIONAL_OR_KEYWORD, null]
  - [y, POSITIONAL_OR_KEYWORD, null]
  - [moves, POSITIONAL_OR_KEYWORD, null]
  - [score, POSITIONAL_OR_KEYWORD, nan]
  - [confidence, POSITIONAL_OR_KEYWORD, None]
  - [names, POSITIONAL_OR_KEYWORD, '(''x'', ''y'')']
  - [route, POSITIONAL_OR_KEYWORD, None]
  Alignment.cigar: null
  Alignment.columns: null
  Alignment.confidence: null
  Alignment.confidence_line: null
  Alignment.expected_accuracy: null
  Alignment.from_rows:
  - [row_x, POSITIONAL_OR_KEYWORD, null]
  - [row_y, POSITIONAL_OR_KEYWORD, null]
  - [names, POSITIONAL_OR_KEYWORD, '(''x'', ''y'')']
  Alignment.has_confidence: null
  Alignment.identity: null
  Alignment.identity_line: null
  Alignment.mark_line: null
  Alignment.moves: null
  Alignment.names: null
  Alignment.pairs: null
  Alignment.rows: null
  Alignment.score: null
  Alignment.states: null
  Alignment.strand: null
  Alignment.to_biopython:
  - [self, POSITIONAL_OR_KEYWORD, null]
  Alignment.view:
  - [self, POSITIONAL_OR_KEYWORD, null]
  - [width, POSITIONAL_OR_KEYWORD, '60']
  - [colour, POSITIONAL_OR_KEYWORD, 'False']
  Alignment.with_moves:
  - [self, POSITIONAL_OR_KEYWORD, null]
  - [moves, POSITIONAL_OR_KEYWORD, null]
  - [confidence, POSITIONAL_OR_KEYWORD, None]
  Alignment.x: null
  Alignment.y: null
  Arc:
  - [source, POSITIONAL_OR_KEYWORD, null]
  - [target, POSITIONAL_OR_KEYWORD, null]
  - [x, POSITIONAL_OR_KEYWORD, '''''']
  - [y, POSITIONAL_OR_KEYWORD, '''''']
  - [weight, POSITIONAL_OR_KEYWORD, '0.0']
  - [differ, POSITIONAL_OR_KEYWORD, 'False']
  - [mark, POSITIONAL_OR_KEYWORD, '''''']
  Arc.differ: null
  Arc.is_silent: null
  Arc.mark: null
  Arc.shared_variables: null
  Arc.source: null
  Arc.steps: null
  Arc.target: null
  Arc.weight: null
  Arc.x: null
  Arc.y: null
  Automaton:
  - [name, POSITIONAL_OR_KEYWORD, null]
  - [start, POSITIONAL_OR_KEYWORD, null]
  - [final, POSITIONAL_OR_KEYWORD, null]
  - [arcs, POSITIONAL_OR_KEYWORD, null]
  - [alphabet, POSITIONAL_OR_KEYWORD, 'Alphabet(letters=''ACGURYSWKMBDHVN'', ambiguous=())']
  - [temperature, POSITIONAL_OR_KEYWORD, '1.0']
  - [defaults, POSITIONAL_OR_KEYWORD, 'Defaults(decoder=''viterbi'', scheme=''power'', gamma=1.0)']
  - [provenance, POSITIONAL_OR_KEYWORD, <factory>]
  - [layout, POSITIONAL_OR_KEYWORD, <factory>]
  Automaton.alphabet: null
  Automaton.as_machine: null
  Automaton.defaults: null
  Automaton.states: null
  Automaton.temperature: null
  Insertion:
  - [name, POSITIONAL_OR_KEYWORD, null]
  - [after_column, POSITIONAL_OR_KEYWORD, null]
  - [bases, POSITIONAL_OR_KEYWORD, null]
  Insertion.after_column: null
  Insertion.bases: null
  Insertion.name: null
  Machine:
  - [name, POSITIONAL_OR_KEYWORD, null]
  - [states, POSITIONAL_OR_KEYWORD, null]
  - [moves, POSITIONAL_OR_KEYWORD, null]
  - [start, POSITIONAL_OR_KEYWORD, null]
  - [transitions, POSITIONAL_OR_KEYWORD, null]
  - [end, POSITIONAL_OR_KEYWORD, null]
  - [emissions, POSITIONAL_OR_KEYWORD, null]
  - [terminal, POSITIONAL_OR_KEYWORD, None]
  - [alphabet, POSITIONAL_OR_KEYWORD, 'Alphabet(letters=''ACGU'', ambiguous=((''R'', ''AG''), (''Y'',
      ''CU''), (''S'', ''CG''), (''W'', ''AU''), (''K'', ''GU''), (''M'', ''AC''), (''B'', ''CGU''), (''D'',
      ''AGU''), (''H'', ''ACU''), (''V'', ''ACG''), (''N'', ''ACGU'')))']
  - [temperature, POSITIONAL_OR_KEYWORD, '1.0']
  - [defaults, POSITIONAL_OR_KEYWORD, 'Defaults(decoder=''mea'', scheme=''power'', gamma=1.0)']
  - [provenance, POSITIONAL_OR_KEYWORD, <factory>]
  - [layout, POSITIONAL_OR_KEYWORD, <factory>]
  Machine.alphabet: null
  Machine.defaults: null
  Machine.emission_table: null
  Machine.is_large: null
  Machine.temperature: null
  Machine.terminal: null
  Machine.terminal_weights: null
  MealignError: null
  Member:
  - [name, POSITIONAL_OR_KEYWORD, null]
  - [strand, POSITIONAL_OR_KEYWORD, null]
  - [start, POSITIONAL_OR_KEYWORD, null]
  - [end, POSITIONAL_OR_KEYWORD, null]
  - [is_related, POSITIONAL_OR_KEYWORD, null]
  - [mean_confidence, POSITIONAL_OR_KEYWORD, null]
  - [length, POSITIONAL_OR_KEYWORD, null]
  - [left_out, POSITIONAL_OR_KEYWORD, '0']
  Member.end: null
  Member.has_flanks: null
  Member.is_related: null
  Member.left_out: null
  Member.length: null
  Member.mean_confidence: null
  Member.name: null
  Member.start: null
  Member.strand: null
  MultipleAlignment:
  - [names, POSITIONAL_OR_KEYWORD, null]
  - [rows, POSITIONAL_OR_KEYWORD, null]
  - [confidence, POSITIONAL_OR_KEYWORD, null]
  - [_folder, POSITIONAL_OR_KEYWORD, None]
  - [_limit, POSITIONAL_OR_KEYWORD, None]
  - [notes, POSITIONAL_OR_KEYWORD, ()]
  - [members, POSITIONAL_OR_KEYWORD, ()]
  - [_is_family, POSITIONAL_OR_KEYWORD, None]
  - [_unfolded, POSITIONAL_OR_KEYWORD, ()]
  - [old_rows, POSITIONAL_OR_KEYWORD, '0']
  - [_markup, POSITIONAL_OR_KEYWORD, <factory>]
  - [insertions, POSITIONAL_OR_KEYWORD, ()]
  MultipleAlignment.column_confidence: null
  MultipleAlignment.confidence: null
  MultipleAlignment.consensus: null
  MultipleAlignment.family_columns: null
  MultipleAlignment.insertions: null
  MultipleAlignment.is_nucleotide: null
  MultipleAlignment.marks: null
  MultipleAlignment.masked:
  - [self, POSITIONAL_OR_KEYWORD, null]
  - [least, POSITIONAL_OR_KEYWORD, null]
  MultipleAlignment.members: null
  MultipleAlignment.notes: null
  MultipleAlignment.of:
  - [names, POSITIONAL_OR_KEYWORD, null]
  - [texts, POSITIONAL_OR_KEYWORD, null]
  - [placed, POSITIONAL_OR_KEYWORD, null]
  - [model, POSITIONAL_OR_KEYWORD, null]
  - [limit, POSITIONAL_OR_KEYWORD, None]
  MultipleAlignment.old_rows: null
  MultipleAlignment.page:
  - [self, POSITIONAL_OR_KEYWORD, null]
  - [title, POSITIONAL_OR_KEYWORD, '''family''']
  - [colour, POSITIONAL_OR_KEYWORD, '''confidence''']
  MultipleAlignment.spelled:
  - [self, POSITIONAL_OR_KEYWORD, null]
  - [letters, POSITIONAL_OR_KEYWORD, null]
  MultipleAlignment.stockholm:
  - [self, POSITIONAL_OR_KEYWORD, null]
  - [title, POSITIONAL_OR_KEYWORD, '''family''']
  - [words, POSITIONAL_OR_KEYWORD, None]
  MultipleAlignment.structure: null
  MultipleAlignment.svg:
  - [self, POSITIONAL_OR_KEYWORD, null]
  - [colour, POSITIONAL_OR_KEYWORD, '''confidence''']
  MultipleAlignment.to_biopython:
  - [self, POSITIONAL_OR_KEYWORD, null]
  MultipleAlignment.view:
  - [self, POSITIONAL_OR_KEYWORD, null]
  - [width, POSITIONAL_OR_KEYWORD, '60']
  - [colour, POSITIONAL_OR_KEYWORD, 'False']
  MultipleAlignment.without_rows:
  - [self, POSITIONAL_OR_KEYWORD, null]
  - [left_out, POSITIONAL_OR_KEYWORD, null]
  MultiwayAlignment:
  - [rows, POSITIONAL_OR_KEYWORD, null]
  - [spans, POSITIONAL_OR_KEYWORD, null]
  - [score, POSITIONAL_OR_KEYWORD, null]
  - [log_partition, POSITIONAL_OR_KEYWORD, None]
  - [probabilities, POSITIONAL_OR_KEYWORD, None]
  MultiwayAlignment.log_partition: null
  MultiwayAlignment.probabilities: null
  Profile:
  - [scores, POSITIONAL_OR_KEYWORD, null]
  - [columns, POSITIONAL_OR_KEYWORD, null]
  - [alphabet, POSITIONAL_OR_KEYWORD, 'Alphabet(letters=''ACGU'', ambiguous=((''R'', ''AG''), (''Y'',
      ''CU''), (''S'', ''CG''), (''W'', ''AU''), (''K'', ''GU''), (''M'', ''AC''), (''B'', ''CGU''), (''D'',
      ''AGU''), (''H'', ''ACU''), (''V'', ''ACG''), (''N'', ''ACGU'')))']
  Profile.alphabet: null
  Profile.from_alignment:
  - [rows, POSITIONAL_OR_KEYWORD, null]
  - [pseudocount, POSITIONAL_OR_KEYWORD, '0.5']
  - [background, POSITIONAL_OR_KEYWORD, '(0.25, 0.25, 0.25, 0.25)']
  - [alphabet, KEYWORD_ONLY, None]
  Profile.scan:
  - [self, POSITIONAL_OR_KEYWORD, null]
  - [sequence, POSITIONAL_OR_KEYWORD, null]
  Profile.score:
  - [self, POSITIONAL_OR_KEYWORD, null]
  - [sequence, POSITIONAL_OR_KEYWORD, null]
  RandomModel:
  - [x, POSITIONAL_OR_KEYWORD, null]
  - [y, POSITIONAL_OR_KEYWORD, null]
  - [stop, POSITIONAL_OR_KEYWORD, '0.01']
  RandomModel.log_probability:
  - [self, POSITIONAL_OR_KEYWORD, null]
  - [x, POSITIONAL_OR_KEYWORD, null]
  - [y, POSITIONAL_OR_KEYWORD, null]
  RandomModel.stop: null
  Relatedness:
  - [bits, POSITIONAL_OR_KEYWORD, null]
  - [p_value, POSITIONAL_OR_KEYWORD, null]
  Relatedness.bits: null
  Relatedness.p_value: null
  TooLargeError: null
  __version__: null
  add:
  - [alignment, POSITIONAL_OR_KEYWORD, null]
  - [sequences, POSITIONAL_OR_KEYWORD, null]
  - [model, POSITIONAL_OR_KEYWORD, '''rna-structure''']
  - [family, KEYWORD_ONLY, None]
  - [keep_columns, KEYWORD_ONLY, 'False']
  - [gamma, KEYWORD_ONLY, None]
  - [threads, KEYWORD_ONLY, '1']
  - [decoder, KEYWORD_ONLY, '''mea''']
  - [max_memory, KEYWORD_ONLY, None]
  - [progress, KEYWORD_ONLY, 'False']
  - [exact, KEYWORD_ONLY, 'False']
  - [strand, KEYWORD_ONLY, '''forward''']
  - [trim, KEYWORD_ONLY, 'False']
  - [drop_unrelated, KEYWORD_ONLY, 'False']
  - [align_insertions, KEYWORD_ONLY, 'False']
  - [letters, KEYWORD_ONLY, None]
  align:
  - [x, POSITIONAL_OR_KEYWORD, null]
  - [y, POSITIONAL_OR_KEYWORD, null]
  - [model, POSITIONAL_OR_KEYWORD, '''rna''']
  - [decoder, POSITIONAL_OR_KEYWORD, None]
  - [scheme, POSITIONAL_OR_KEYWORD, None]
  - [gamma, POSITIONAL_OR_KEYWORD, None]
  - [max_memory, KEYWORD_ONLY, None]
  - [strand, KEYWORD_ONLY, '''forward''']
  - [exact, KEYWORD_ONLY, 'False']
  align_grid:
  - [pairs, POSITIONAL_OR_KEYWORD, null]
  - [gammas, POSITIONAL_OR_KEYWORD, null]
  - [threads, POSITIONAL_OR_KEYWORD, '1']
  - [model, POSITIONAL_OR_KEYWORD, '''rna''']
  - [max_memory, KEYWORD_ONLY, None]
  - [strand, KEYWORD_ONLY, '''forward''']
  - [exact, KEYWORD_ONLY, 'False']
  align_many:
  - [pairs, POSITIONAL_OR_KEYWORD, null]
  - [threads, POSITIONAL_OR_KEYWORD, '1']
  - [model, POSITIONAL_OR_KEYWORD, '''rna''']
  - [decoder, POSITIONAL_OR_KEYWORD, None]
  - [scheme, POSITIONAL_OR_KEYWORD, None]
  - [gamma, POSITIONAL_OR_KEYWORD, None]
  - [max_memory, KEYWORD_ONLY, None]
  - [strand, KEYWORD_ONLY, '''forward''']
  - [exact, KEYWORD_ONLY, 'False']
  align_multiway:
  - [sequences, POSITIONAL_OR_KEYWORD, null]
  - [ends, POSITIONAL_OR_KEYWORD, '''global''']
  - [match, POSITIONAL_OR_KEYWORD, '5.0']
  - [mismatch, POSITIONAL_OR_KEYWORD, '-4.0']
  - [gap_open, POSITIONAL_OR_KEYWORD, '-10.0']
  - [gap_extend, POSITIONAL_OR_KEYWORD, '-1.0']
  - [gaps, KEYWORD_ONLY, '''simple''']
  - [matrix, KEYWORD_ONLY, None]
  - [temperature, KEYWORD_ONLY, None]
  - [max_memory, KEYWORD_ONLY, None]
  classic:
  - [match, POSITIONAL_OR_KEYWORD, '5.0']
  - [mismatch, POSITIONAL_OR_KEYWORD, '-4.0']
  - [gap_open, POSITIONAL_OR_KEYWORD, '-10.0']
  - [gap_extend, POSITIONAL_OR_KEYWORD, '-1.0']
  - [mode, POSITIONAL_OR_KEYWORD, '''global''']
  - [matrix, KEYWORD_ONLY, None]
  - [temperature, KEYWORD_ONLY, '1.0']
  editor:
  - [mutator, POSITIONAL_OR_KEYWORD, null]
  load_model:
  - [name_or_path, POSITIONAL_OR_KEYWORD, '''rna''']
  log_likelihood:
  - [x, POSITIONAL_OR_KEYWORD, null]
  - [y, POSITIONAL_OR_KEYWORD, null]
  - [model, POSITIONAL_OR_KEYWORD, '''rna''']
  - [max_memory, KEYWORD_ONLY, None]
  log_odds:
  - [hmm, POSITIONAL_OR_KEYWORD, null]
  - [random, POSITIONAL_OR_KEYWORD, None]
  merge:
  - [alignments, POSITIONAL_OR_KEYWORD, null]
  - [model, POSITIONAL_OR_KEYWORD, '''rna-structure''']
  - [gamma, KEYWORD_ONLY, None]
  - [threads, KEYWORD_ONLY, '1']
  - [max_memory, KEYWORD_ONLY, None]
  - [progress, KEYWORD_ONLY, 'False']
  - [exact, KEYWORD_ONLY, 'False']
  - [letters, KEYWORD_ONLY, None]
  msa:
  - [sequences, POSITIONAL_OR_KEYWORD, null]
  - [model, POSITIONAL_OR_KEYWORD, '''rna-structure''']
  - [gamma, KEYWORD_ONLY, None]
  - [threads, KEYWORD_ONLY, '1']
  - [decoder, KEYWORD_ONLY, '''mea''']
  - [max_memory, KEYWORD_ONLY, None]
  - [progress, KEYWORD_ONLY, 'False']
  - [exact, KEYWORD_ONLY, 'False']
  - [strand, KEYWORD_ONLY, '''forward''']
  - [trim, KEYWORD_ONLY, 'False']
  - [drop_unrelated, KEYWORD_ONLY, 'False']
  - [backbone, KEYWORD_ONLY, None]
  - [letters, KEYWORD_ONLY, None]
  mutator:
  - [mechanisms, POSITIONAL_OR_KEYWORD, null]
  posterior:
  - [x, POSITIONAL_OR_KEYWORD, null]
  - [y, POSITIONAL_OR_KEYWORD, null]
  - [model, POSITIONAL_OR_KEYWORD, '''rna''']
  - [max_memory, KEYWORD_ONLY, None]
  relatedness:
  - [x, POSITIONAL_OR_KEYWORD, null]
  - [y, POSITIONAL_OR_KEYWORD, null]
  save_model:
  - [model, POSITIONAL_OR_KEYWORD, null]
  - [path, POSITIONAL_OR_KEYWORD, null]
columns:
  demo/bands.tsv: [model, band, n, f1_viterbi, f1_mea, delta_f1, delta_f1_low, delta_f1_high]
  demo/calibration.tsv: [model, bin, n, stated, observed]
  demo/chosen.tsv: [model, decoder, scheme, gamma, chosen_on]
  demo/comparison.tsv: [subset, model, decoder, scheme, gamma, n, f1, over_baseline, over_baseline_low,
    over_baseline_high, over_other, over_other_low, over_other_high, best_other]
  demo/contest.tsv: [subset, contest, viterbi_model, mea_model, scheme, gamma, n, f1_viterbi, f1_mea,
    delta_f1, delta_f1_low, delta_f1_high]
  demo/failures.tsv: [model, pair, failure]
  demo/families.tsv: [model, family, n, f1_viterbi, f1_mea, delta_f1, delta_f1_low, delta_f1_high]
  demo/families/adding.tsv: [subset, method, n, failed, f1, seconds, delta_f1, delta_f1_low, delta_f1_high,
    calibration_error]
  demo/families/adding_scores.tsv: [set, family, group, method, seconds, failure, f1, row, nearest]
  demo/families/conditions.tsv: [condition, method, n, failed, f1, seconds, delta_f1, delta_f1_low, delta_f1_high,
    width, widest, worst_set, worst_f1]
  demo/families/conditions_scores.tsv: [set, family, group, method, seconds, failure, f1, condition, width]
  demo/families/scaling.tsv: [method, size, f1, width, seconds, failure]
  demo/families/scores.tsv: [set, model, decoder, precision, recall, f1, columns, width, seconds, failure,
    structure_f1]
  demo/families/sets.tsv: [set, family, group, title, size, length, identity, structure, rows]
  demo/families/summary.tsv: [size, subset, model, decoder, n, failed, precision, recall, f1, columns,
    width, seconds, structure_f1, calibration_error, f1_low, f1_high, over_viterbi, over_viterbi_low,
    over_viterbi_high, over_best_viterbi, over_best_viterbi_low, over_best_viterbi_high, over_other, over_other_low,
    over_other_high, best_other]
  demo/gains.tsv: [pair, band, f1_viterbi, f1_mea, delta_f1]
  demo/jackknife.tsv: [model, family, refitted, n, f1_viterbi, f1_mea, delta_f1]
  demo/mass.tsv: [model, pair, aligned_viterbi, aligned_mea, mass_viterbi, mass_mea, mass_shared, expected_accuracy,
    accuracy]
  demo/pairs.tsv: [pair, family, group, split, name_x, name_y, len_x, len_y, identity, title, rna_type,
    row_x, row_y]
  demo/scores.tsv.gz: [pair, model, decoder, scheme, gamma, precision, recall, f1, column_score]
  demo/summary.tsv: [split, model, decoder, scheme, gamma, n, precision, recall, f1, column_score, delta_f1,
    delta_f1_low, delta_f1_high, seconds, failed]
  demo/types.tsv: [model, rna_type, n, f1_viterbi, f1_mea, delta_f1, delta_f1_low, delta_f1_high]
  families/adding.tsv: [subset, method, n, failed, f1, seconds, delta_f1, delta_f1_low, delta_f1_high,
    calibration_error]
  families/adding_scores.tsv: [set, family, group, method, seconds, failure, f1, row, nearest]
  families/conditions.tsv: [condition, method, n, failed, f1, seconds, delta_f1, delta_f1_low, delta_f1_high,
    width, widest, worst_set, worst_f1]
  families/conditions_scores.tsv: [set, family, group, method, seconds, failure, f1, condition, width]
  families/scaling.tsv: [method, size, f1, width, seconds, failure]
  families/scores.tsv: [set, model, decoder, precision, recall, f1, columns, width, seconds, failure,
    structure_f1]
  families/sets.tsv: [set, family, group, title, size, length, identity, structure, rows]
  families/summary.tsv: [size, subset, model, decoder, n, failed, precision, recall, f1, columns, width,
    seconds, structure_f1, calibration_error, f1_low, f1_high, over_viterbi, over_viterbi_low, over_viterbi_high,
    over_best_viterbi, over_best_viterbi_low, over_best_viterbi_high, over_other, over_other_low, over_other_high,
    best_other]
  synthetic/bands.tsv: [model, band, n, f1_viterbi, f1_mea, delta_f1, delta_f1_low, delta_f1_high]
  synthetic/calibration.tsv: [model, bin, n, stated, observed]
  synthetic/chosen.tsv: [model, decoder, scheme, gamma, chosen_on]
  synthetic/comparison.tsv: [subset, model, decoder, scheme, gamma, n, f1, over_baseline, over_baseline_low,
    over_baseline_high, over_other, over_other_low, over_other_high, best_other]
  synthetic/contest.tsv: [subset, contest, viterbi_model, mea_model, scheme, gamma, n, f1_viterbi, f1_mea,
    delta_f1, delta_f1_low, delta_f1_high]
  synthetic/failures.tsv: [model, pair, failure]
  synthetic/families.tsv: [model, family, n, f1_viterbi, f1_mea, delta_f1, delta_f1_low, delta_f1_high]
  synthetic/gains.tsv: [pair, band, f1_viterbi, f1_mea, delta_f1]
  synthetic/jackknife.tsv: [model, family, refitted, n, f1_viterbi, f1_mea, delta_f1]
  synthetic/mass.tsv: [model, pair, aligned_viterbi, aligned_mea, mass_viterbi, mass_mea, mass_shared,
    expected_accuracy, accuracy]
  synthetic/pairs.tsv: [pair, family, group, split, name_x, name_y, len_x, len_y, identity, title, rna_type,
    row_x, row_y]
  synthetic/recovery.tsv: [family, divergence, delta, epsilon, fitted_divergence, fitted_delta, fitted_epsilon,
    n, f1_viterbi, f1_mea, delta_f1, delta_f1_low, delta_f1_high]
  synthetic/scores.tsv.gz: [pair, model, decoder, scheme, gamma, precision, recall, f1, column_score]
  synthetic/summary.tsv: [split, model, decoder, scheme, gamma, n, precision, recall, f1, column_score,
    delta_f1, delta_f1_low, delta_f1_high, seconds, failed]
  synthetic/types.tsv: [model, rna_type, n, f1_viterbi, f1_mea, delta_f1, delta_f1_low, delta_f1_high]
config:
  align: null
  align_options: {backbone: null, drop_unrelated: false, gamma: null, max_memory: null, model: null, strand: forward,
    trim: false}
  aligner_timeout: 120
  aligners: []
  bootstrap: 2000
  coding_source: null
  crw_source: null
  datasets: [rfam, synthetic]
  download: {attempts: 4, timeout: 60}
  families:
    adding:
      aligners: []
      max_length: 400
      most: null
      new: 5
      old: 20
    conditions: [clean, ragged, unknown, copies, fragments, flanks, hits, all, close, diverged, insertion,
      dropouts, deep]
    models: [rna-structure, rna]
    pattern: '*'
    scaling: [30, 100, 300, 1000]
    sets:
    - {max_length: 1000, most: null, size: 10}
    - {max_length: 400, most: null, size: 100}
    source: rfam
    timeout: 3600
  gammas:
    log_odds: [0.01, 0.1, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 0.95]
    power: [0.01, 0.1, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 0.95, 1.5, 2.0, 5.0]
    probcons: [0.625, 0.75, 0.875, 0.95, 1.5, 2.0, 5.0]
    threshold: [0.01, 0.1, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 0.95]
  jackknife: true
  models: [conditional, joint, trained, trained_viterbi, gotoh, smith_waterman, rna, rna-viterbi, rna-structure]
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
figures: [demo/families/figures/adding.png, demo/families/figures/adding.svg, demo/families/figures/conditions.png,
  demo/families/figures/conditions.svg, demo/families/figures/contest.png, demo/families/figures/contest.svg,
  demo/families/figures/cost.png, demo/families/figures/cost.svg, demo/families/figures/methods.png, demo/families/figures/methods.svg,
  demo/families/figures/scaling.png, demo/families/figures/scaling.svg, demo/figures/calibration.png,
  demo/figures/calibration.svg, demo/figures/column_score.png, demo/figures/column_score.svg, demo/figures/contest.png,
  demo/figures/contest.svg, demo/figures/dataset.png, demo/figures/dataset.svg, demo/figures/delta_f1.png,
  demo/figures/delta_f1.svg, demo/figures/families.png, demo/figures/families.svg, demo/figures/frontier.png,
  demo/figures/frontier.svg, demo/figures/heat_maps.png, demo/figures/heat_maps.svg, demo/figures/identity_bands.png,
  demo/figures/identity_bands.svg, demo/figures/jackknife.png, demo/figures/jackknife.svg, demo/figures/mass.png,
  demo/figures/mass.svg, demo/figures/methods.png, demo/figures/methods.svg, demo/figures/parameters.png,
  demo/figures/parameters.svg, demo/figures/precision_recall_f1.png, demo/figures/precision_recall_f1.svg,
  families/figures/adding.png, families/figures/adding.svg, families/figures/conditions.png, families/figures/conditions.svg,
  families/figures/contest.png, families/figures/contest.svg, families/figures/cost.png, families/figures/cost.svg,
  families/figures/methods.png, families/figures/methods.svg, families/figures/scaling.png, families/figures/scaling.svg,
  synthetic/figures/calibration.png, synthetic/figures/calibration.svg, synthetic/figures/column_score.png,
  synthetic/figures/column_score.svg, synthetic/figures/contest.png, synthetic/figures/contest.svg, synthetic/figures/dataset.png,
  synthetic/figures/dataset.svg, synthetic/figures/delta_f1.png, synthetic/figures/delta_f1.svg, synthetic/figures/divergence.png,
  synthetic/figures/divergence.svg, synthetic/figures/families.png, synthetic/figures/families.svg, synthetic/figures/frontier.png,
  synthetic/figures/frontier.svg, synthetic/figures/heat_maps.png, synthetic/figures/heat_maps.svg, synthetic/figures/identity_bands.png,
  synthetic/figures/identity_bands.svg, synthetic/figures/jackknife.png, synthetic/figures/jackknife.svg,
  synthetic/figures/mass.png, synthetic/figures/mass.svg, synthetic/figures/methods.png, synthetic/figures/methods.svg,
  synthetic/figures/parameters.png, synthetic/figures/parameters.svg, synthetic/figures/precision_recall_f1.png,
  synthetic/figures/precision_recall_f1.svg, synthetic/figures/recovery.png, synthetic/figures/recovery.svg]
flags:
  add --align-insertions: []
  add --clean: []
  add --colour: [confidence, base, helix]
  add --drop-unrelated: []
  add --exact: []
  add --family: []
  add --format: [view, fasta, stockholm, clustal, phylip, nexus, a2m, html, svg]
  add --gamma: []
  add --help: []
  add --insertions: []
  add --keep-columns: []
  add --letters: [dna, rna]
  add --max-memory: []
  add --min-confidence: []
  add --model: []
  add --new-only: []
  add --output: []
  add --quiet: []
  add --safe-names: []
  add --strand: [forward, both]
  add --summary: []
  add --threads: []
  add --trim: []
  add -h: []
  add -o: []
  add -q: []
  add alignment: []
  add file: []
  align --all-pairs: []
  align --consecutive: []
  align --decoder: [mea, viterbi]
  align --exact: []
  align --format: [view, fasta, stockholm, clustal, tsv]
  align --gamma: []
  align --gap-extend: []
  align --gap-open: []
  align --heatmap: []
  align --help: []
  align --match: []
  align --matrix: []
  align --max-memory: []
  align --mismatch: []
  align --mode: [global, local, overlap, semiglobal]
  align --model: []
  align --output: []
  align --posterior: []
  align --quiet: []
  align --relatedness: []
  align --scheme: [power, threshold, probcons, log_odds]
  align --strand: [forward, both]
  align --temperature: []
  align --threads: []
  align -h: []
  align -o: []
  align -q: []
  align file: []
  align file2: []
  compile --help: []
  compile --threads: []
  compile -h: []
  edit --help: []
  edit --no-browser: []
  edit --output: []
  edit --port: []
  edit -h: []
  edit -o: []
  edit model: []
  evaluate --decoder: [mea, viterbi]
  evaluate --gamma: []
  evaluate --gap-extend: []
  evaluate --gap-open: []
  evaluate --help: []
  evaluate --match: []
  evaluate --matrix: []
  evaluate --mismatch: []
  evaluate --mode: [global, local, overlap, semiglobal]
  evaluate --model: []
  evaluate --output: []
  evaluate --pairs: []
  evaluate --per-family: []
  evaluate --per-pair: []
  evaluate --scheme: [power, threshold, probcons, log_odds]
  evaluate --seed: []
  evaluate --temperature: []
  evaluate --threads: []
  evaluate -h: []
  evaluate -o: []
  evaluate alignments: []
  fit --help: []
  fit --method: [conditional, joint, trained, trained_viterbi, gotoh, smith_waterman]
  fit --output: []
  fit --pairs: []
  fit --per-family: []
  fit --pseudocount: []
  fit --seed: []
  fit --start: []
  fit --threads: []
  fit -h: []
  fit -o: []
  fit alignments: []
  init --help: []
  init -h: []
  init folder: []
  merge --colour: [confidence, base, helix]
  merge --exact: []
  merge --format: [view, fasta, stockholm, clustal, phylip, nexus, a2m, html, svg]
  merge --gamma: []
  merge --help: []
  merge --letters: [dna, rna]
  merge --max-memory: []
  merge --min-confidence: []
  merge --model: []
  merge --output: []
  merge --quiet: []
  merge --safe-names: []
  merge --threads: []
  merge -h: []
  merge -o: []
  merge -q: []
  merge file: []
  msa --backbone: []
  msa --clean: []
  msa --colour: [confidence, base, helix]
  msa --drop-unrelated: []
  msa --exact: []
  msa --format: [view, fasta, stockholm, clustal, phylip, nexus, a2m, html, svg]
  msa --gamma: []
  msa --help: []
  msa --letters: [dna, rna]
  msa --max-memory: []
  msa --min-confidence: []
  msa --model: []
  msa --output: []
  msa --quiet: []
  msa --safe-names: []
  msa --strand: [forward, both]
  msa --summary: []
  msa --threads: []
  msa --trim: []
  msa -h: []
  msa -o: []
  msa -q: []
  msa file: []
  multiway --ends: []
  multiway --format: [view, fasta]
  multiway --gap-extend: []
  multiway --gap-open: []
  multiway --gap-scores: []
  multiway --gaps: [simple, exact]
  multiway --help: []
  multiway --match: []
  multiway --matrix: []
  multiway --max-memory: []
  multiway --mismatch: []
  multiway --output: []
  multiway --temperature: []
  multiway -h: []
  multiway -o: []
  multiway file: []
  score --consecutive: []
  score --help: []
  score --output: []
  score --per-pair: []
  score -h: []
  score -o: []
  score predicted: []
  score reference: []
  show --diagram: []
  show --help: []
  show -h: []
  show -o: []
  show model: []
scores:
  arcs.yaml: [2.5, 30.797557830810547, 9.73852567445191, 25.5, 459.89039592444897, 140.55944133469427]
  counted.yaml: [-52.712365085671784, 44.94103240966797, -51.71899134659301, -740.0005680329283, 692.4170950055122,
    -727.1254590411947]
  drawn-arcs.yaml: [2.5, 30.797557830810547, 9.73852567445191, 25.5, 459.89039592444897, 140.55944133469427]
  drawn-states.yaml: [-54.221201773315435, 45.33909606933594, -53.426268286457116, -715.1981728753892,
    697.5045489668846, -704.8854232952671]
  local.yaml: [94.0, 31.648971557617188, 50.898182485601474, 1762.0, 553.9575654640794, 924.7180617453799]
  mechanisms.yaml: [-17.0, 44.96430587768555, -33.040230807643795, -221.0, 692.5269367694855, -429.5200737422295]
  protein.yaml: [55.0, 14.805915832519531, 20.79522143917362]
  rounds.yaml: [124.07907223701477, 85.39590454101562, 137.50286056936713, 1748.012088754291, 1306.3354731202126,
    1926.867623449019]
  scalar.yaml: [-16.0, 43.99746972322464, -30.680417422269453, -208.0, 679.741169989109, -398.72613121586653]
  structure.yaml: [38.335486352443695, 26.922502517700195, 50.236511188480755, 694.8373900942593, 417.4664039313793,
    838.1463469843775]
  trained.yaml: [13.41796753449371, 32.748809814453125, 16.292774414126164, 263.6812108481184, 506.63412514328957,
    296.153768222801]
