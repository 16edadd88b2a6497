# Multiple alignments beside MUSCLE 5, MAFFT and ProbCons, on as many sets as those finish in
# a few hours; most of that goes to the sets with flanks.
# Results go to results/families/.
#   snakemake --cores N --configfile resources/configs/families.yaml
datasets: [families]
families:
  sets:
    - {size: 10, most: 400, max_length: 400}
    - {size: 100, most: 16, max_length: 110}
  scaling: [30, 100, 300]
  adding: {aligners: [cmalign, mafft_add]}
aligners: [muscle, mafft, mafft_auto, mafft_linsi, kalign, probcons]
