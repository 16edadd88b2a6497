# Up to four pairs from every Rfam family that has two different sequences, at any length,
# beside the other aligners. Results go to results/large/.
#   snakemake --cores N --configfile resources/configs/large.yaml
datasets: [large]
own_datasets:
  large:
    source: rfam
    sample: {pairs: null, per_family: 4, max_length: null}
aligners: [probcons, muscle, mafft, clustalw, fsa, biopython]
shards: 4
