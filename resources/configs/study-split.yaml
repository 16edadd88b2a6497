# The study's 547 pairs, split by family into train and test like any other data set.
# Results go to results/study_split/.
#   snakemake --cores N --configfile resources/configs/study-split.yaml
datasets: [study_split]
own_datasets:
  study_split:
    source: study
