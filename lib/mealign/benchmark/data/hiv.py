"""The Los Alamos alignment of HIV-1 env genes, as a reference that codes for protein."""

from mealign.benchmark.data.held_out import HeldOut

ENV = HeldOut(
    url="https://raw.githubusercontent.com/NCBI-Codeathons/Virus_Graphs/"
    "45146238d5fc10a7c0fc0a4350a9347804b3a2fe/data/HIV1_REF_2010_env_DNA.fasta",
    sha256="e8b529d01ca5d175ce510ec3b23329b05887387a698df503f32301a0d9d59c46",
    rna_type="mRNA",
    note="The test side is one alignment of HIV-1 env genes. Its intervals resample sequences, not "
    "families; see Method.",
    credit="The test alignment is the 2010 subtype reference alignment, curated by the Los Alamos "
    "HIV Sequence Database, https://www.hiv.lanl.gov.",
    method="Models are fitted, and settings chosen, on Rfam's train side, and the model coding on "
    "other viruses; all of env is test. Each sequence is in one pair, and each pair is a group, so "
    "the intervals tell of this gene and not of others. A frame-breaking gap is an inner run of "
    "gaps in one row whose length is no multiple of three.",
)
