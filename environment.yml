# conda env create -f environment.yml && conda activate mealign && pip install --no-deps -e .
# For the other aligners, add from bioconda: probconsrna muscle mafft clustalw fsa
name: mealign
channels: [conda-forge, bioconda]
dependencies:
  - python>=3.11
  - pip
  - biopython>=1.84
  - filelock>=3.13
  - jinja2>=3.1
  - jsonschema>=4.18
  - matplotlib>=3.9
  - llvmlite>=0.45
  - numba>=0.62
  - numpy>=2.0
  - pandas>=2.2
  - platformdirs>=4
  - pygments>=2.17
  - pyyaml>=6
  - seaborn>=0.13
  - snakemake>=9
  - snakemake-executor-plugin-slurm>=2.0.3
  - tenacity>=9
  - tqdm>=4.66
  - urllib3>=2
  - webencodings>=0.5.1
  - xopen>=2.1
