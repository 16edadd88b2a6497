# snakemake --profile workflow/profiles/slurm
executor: slurm
jobs: 50
retries: 1 # with twice the memory and time
latency-wait: 60 # seconds for a shared file system to show a job's files
cores: 8 # the most that one submitted job asks for
# If your site needs them:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
