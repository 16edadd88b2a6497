# Every key is optional; the values here are the defaults. docs/config.md is the reference.

# What `snakemake --cores N` runs: rfam, synthetic, demo, study, crw, coding, rfam_all, families,
# trees, published, align, or a name from own_datasets. Each writes results/<name>/.
datasets: [rfam, synthetic]

# The γ values of each MEA weighting of the posterior P. An empty list turns a scheme off.
# Editing a list reruns only that scheme.
gammas:
  # P^γ, for γ > 0. Every weight is positive, so it aligns all that it can.
  power: [0.01, 0.1, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 0.95, 1.5, 2.0, 5.0]
  # P − (1 − γ), for 0 < γ ≤ 1. Only pairs with P above 1 − γ align: a small γ buys precision.
  threshold: [0.01, 0.1, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 0.95]
  # 2γP − 1, for γ > 0.5. The same decoder as threshold at 1 − 1/(2γ).
  probcons: [0.625, 0.75, 0.875, 0.95, 1.5, 2.0, 5.0]
  # logit(P) + logit(γ), for 0 < γ < 1.
  log_odds: [0.01, 0.1, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 0.95]

# The report looks closely at the first, and sets the best for MEA against the best for Viterbi.
# conditional must be listed.
#   fitted on the train pairs: conditional, joint, trained, trained_viterbi, gotoh, smith_waterman
#   built in: rna, rna-viterbi, rna-structure, study, and the others in docs/models.md
#   your own: the path of a model file
models:
  [conditional, joint, trained, trained_viterbi, gotoh, smith_waterman, rna, rna-viterbi, rna-structure]
pseudocount: 0.5 # added to every count of conditional and joint

# Other aligners: probcons, muscle, mafft, mafft_linsi, mafft_auto, mafft_plain, kalign,
# kalign4, kalign4_accurate, clustalw, fsa, biopython, locarna, or a name from own_aligners. One whose
# program is not on the PATH is left out, and named.
aligners: []
# name: command. {input} is a FASTA file; without {output}, standard output is read.
own_aligners: {} # for example {famsa: "famsa {input} {output}"}
focus: null # the aligner or model that the reports are about; by default the first model
aligner_timeout: 120 # seconds for one pair; a slower one counts as a failure

rfam_release: "15.0" # in quotes, since YAML reads 14.10 as 14.1
rfam_source: null # a local Rfam.seed.gz, or a URL, in place of the download
rfam_sha256: null # the digest to expect, in place of the known one
study_source: null # a local copy of the study's archive, or a URL
crw_source: null # likewise for the CRW alignments of rRNA
coding_source: null # and for the alignment of HIV-1 env genes
local_sources: null # a folder to look in before any download; resources/datasets.yaml has the names
download:
  attempts: 4
  timeout: 60 # seconds of silence before an attempt is given up

# The pairs drawn from Rfam. For pairs, per_family and max_length, null means no limit.
sample:
  pairs: 547 # exactly this many; intervals narrow with the number of families
  per_family: 5
  min_length: 1
  max_length: 1000 # longer pairs take most of the time
  min_identity: 0.0
  max_identity: 1.0 # lower it to look at distant pairs, where decoders differ

# Your own reference alignments; see resources/configs/own-data.yaml.
own_datasets: {}

# The seed fixes the sample, the split, training and the bootstrap. With another seed or
# test_fraction, the built-in rna models meet test families that they were trained on.
seed: 1
test_fraction: 0.5

# Pairs from a known three-state model, for each divergence and δ.
synthetic:
  divergence: [0.05, 0.15, 0.25, 0.35, 0.45] # the chance that an aligned pair differs
  delta: [0.02, 0.05, 0.1] # the chance that a gap opens
  epsilon: 0.6 # the chance that it goes on
  mean_length: 120
  pairs_per_cell: 60

# Every pair of every family; see resources/configs/all-rfam.yaml.
rfam_all:
  model: conditional # as fitted on the rfam data set's train pairs
  scheme: threshold
  gamma: 0.5
  shards: 32 # a killed run keeps the shards that it finished

# The benchmark of multiple alignments: snakemake --cores N families. It runs `aligners` too.
families:
  source: rfam # its test side; or a file or folder of your own alignments, all of which count
  pattern: "*" # in a folder, which files to read
  # A set is `size` different sequences of one family. `most` caps the number of families.
  sets:
    - {size: 10, most: null, max_length: 1000}
    - {size: 100, most: null, max_length: 400}
  models: [rna-structure, rna] # built in, or model files
  # Under the first model: the sets of the first size with each fault, and simulated families.
  conditions:
    [clean, ragged, unknown, copies, fragments, flanks, hits, all, close, diverged, insertion, dropouts, deep]
  scaling: [30, 100, 300, 1000] # rows of simulated amplicons, for accuracy against time
  # `new` rows are held out of a family's alignment, and added to `old` others again.
  # aligners may list cmalign and mafft_add.
  adding: {old: 20, new: 5, most: null, max_length: 400, aligners: []}
  timeout: 3600 # seconds for another aligner on one set

# Trees from each method's alignments, under each mask: snakemake --cores N trees. It needs INDELible.
trees:
  loci: [intron, deep_intron] # or spacer, captured, gene
  families: 50 # of each; intervals narrow with their number
  rows: 20
  length: 400 # bases
  gammas: [0.5, 0.9] # MEA runs at these, beside its default
  aligners: [mafft_auto, kalign] # as under aligners
  builder: fasttree # or iqtree

# Your own sequences, as mealign msa aligns them but in shards: snakemake --cores N align
align: null # the file; or a folder, each file of which is a family
align_options: # as the command's; null leaves the choice to it
  model: null
  gamma: null
  backbone: null
  strand: auto
  trim: false
  drop_unrelated: false
  max_memory: null

shards: 1 # jobs for each scheme, or for align's rows; raise it to spread the work over cores or nodes
bootstrap: 2000 # replicates behind each interval
jackknife: true # refit with each family left out, to see how firm the result is
