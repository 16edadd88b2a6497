# Every pair within every Rfam family: Viterbi against one MEA setting, which rfam_all in
# config.yaml names. Results go to results/rfam_all/. After a kill, run it again with
# --unlock and then with --rerun-incomplete; finished shards are kept.
#   snakemake --cores N --configfile resources/configs/all-rfam.yaml
datasets: [rfam_all]
