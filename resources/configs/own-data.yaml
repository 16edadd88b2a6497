# Your own reference alignments. Copy this file and change the source.
#   snakemake --cores N --configfile resources/configs/own-data.yaml
datasets: [mine]
own_datasets:
  mine: # results go to results/mine/
    # A file or a folder of Stockholm, aligned FASTA or Clustal, gzipped or not. Each
    # subfolder is a family.
    source: resources/families
    pattern: "*" # in a folder, which files to read, such as "*.ref.fa"
    split: true # false makes every pair test, and fits the models on Rfam's train side
    sample: # the keys of `sample` in config.yaml
      pairs: null # as many as there are
      per_family: 50
