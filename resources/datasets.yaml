# Every file that the workflow downloads. `local_sources` is looked in first, for `file`.
#   sha256: of the file, or of what it unpacks to
#   residues_sha256: of its sequences, sorted, where the server may change the rest
#   saved_as: its name under resources/downloads/
# Nothing is fitted or chosen on any of them, unless its preparation says so.

rfam:
  file: Rfam-{release}.seed.gz
  saved_as: Rfam-{release}.seed.gz
  address: https://ftp.ebi.ac.uk/pub/databases/Rfam/{release}/Rfam.seed.gz
  # Rfam publishes no checksum for this file, so these are second-hand.
  releases:
    "15.0":
      - b06ac74d772609e863c5e1906eb491d699e9d325c5f22f4fc78126a808ad0bed
      - d1de2d95442965fcbfd7f082b3f2d7830f1e13220b329e8977a551a5c60fcf13
    "15.1":
      - 41f014f4ab5628620935f089b1bb77987ebc162fda7c72bff368a32c9cccabac
  credit: Rfam's seed alignments were curated by the Rfam team and each family's authors (CC0).
  preparation: Split by clan. The built-in models were trained on the train side.

study:
  file: study-pairs.tar.gz
  saved_as: study-archive.tar.gz
  address: https://github.com/joucebox/cs4775-final-project/archive/d767233150995e869dfe1d30a285850002c3a9c3.tar.gz
  residues_sha256: 4238c6c4e9c0eaeb8327605ff30a69585c841df1b5475bea1f1c9c6e8a093fab
  credit: Granda, Shen, Goswami and Ochalek drew these pairs from Rfam for "Beyond Viterbi".
  preparation: Only the pairs and the result tables are read. The model `study` is fitted on them.

crw:
  file: ssu-align-0p1.stk.gz
  saved_as: crw-ssu.stk
  address: https://raw.githubusercontent.com/EddyRivasLab/ssu-align/8d53196891cbaf742945e01fcc6fa59c7b12f988/trunk/models/ssu-align-0p1.stk
  sha256: 67aab192bacb41ffd8f0e26e88db9185eb3735acc70b9bcf7224aafb039f12d0
  credit: >-
    The test alignments were made by comparative analysis at the Gutell laboratory's Comparative
    RNA Web (CRW) Site, http://www.rna.ccbb.utexas.edu (Cannone et al., BMC Bioinformatics 3:2,
    2002). Eric Nawrocki chose and converted them for SSU-ALIGN.
  preparation: Three alignments, of archaea, bacteria and eukarya.

coding:
  file: hiv-env.afa.gz
  saved_as: coding-env.afa
  address: https://raw.githubusercontent.com/NCBI-Codeathons/Virus_Graphs/45146238d5fc10a7c0fc0a4350a9347804b3a2fe/data/HIV1_REF_2010_env_DNA.fasta
  sha256: e8b529d01ca5d175ce510ec3b23329b05887387a698df503f32301a0d9d59c46
  credit: >-
    The test alignment is the 2010 subtype reference alignment, curated by the Los Alamos HIV
    Sequence Database, https://www.hiv.lanl.gov.
  preparation: As it is.

mothur_v4:
  file: mothur-v4.afa.gz
  saved_as: mothur-v4.afa
  address: https://raw.githubusercontent.com/mothur/strollur/25ab19479312ee669eeaad55efedcb010b011d79/inst/extdata/final.fasta.gz
  sha256: 755c07ab841fcf6b3c49f6a6a08553e9a13c620cc286249f5f747b5fefd8b830
  credit: V4 amplicons of the Schloss laboratory's MiSeq tutorial, as mothur aligned them to SILVA.
  preparation: Empty columns are removed.

rnasim:
  file: rnasim.afa.gz
  saved_as: rnasim.afa
  address: https://raw.githubusercontent.com/balabanmetin/apples/40fa08f1c92516c0155191e7f8ed990532e9651d/data/extended_ref.fa
  sha256: 070b21ac589f175e6c28371b17db3657c6589a75abfb63a334ed8e89c98ea73a
  credit: Guo, Wang and Kim simulated these rRNAs with RNASim. APPLES has them without gappy columns.
  preparation: As it is.

ssu_ends:
  file: 16S.E.afa.gz
  saved_as: 16S.E.afa
  address: https://raw.githubusercontent.com/smirarab/pasta/b68e626ce35bcdc6976c8bbfcc5e0bdd09f1f0b2/data/16S.E.ALL.referene.fasta
  sha256: 57d2744d2993d9869d32b65206da39842b33407bb412c15cbe96440caf976493
  credit: The 5′ ends of the Comparative RNA Web's eukaryotic small subunits, as PASTA ships them.
  preparation: Case is ignored.

rose:
  file: 1000M1.afa.gz
  saved_as: 1000M1.afa
  address: https://raw.githubusercontent.com/c5shen/CS581HW3/434708331a5553466697b617eaf94eebb22418e8/FastME-TaxAdd_BalME/1000M1/1000M1/data/R0/rose.aln.true.fasta
  sha256: 6cbdec4f3d0f03ab823230cd39950b5fad3671a055abf66d0399bb7839e0863a
  credit: Liu et al. simulated 1000M1 with ROSE, for SATé (Science 324, 2009).
  preparation: The smallest clade of the true tree that holds SFJI and SEHF is `rose-deep`.

rose_tree:
  file: 1000M1.nwk
  saved_as: 1000M1-tree.nwk
  address: https://raw.githubusercontent.com/c5shen/CS581HW3/434708331a5553466697b617eaf94eebb22418e8/FastME-TaxAdd_BalME/1000M1/1000M1/data/R0/rose.tt
  sha256: 15a2290137ae0cfa728c51ec4d9de8bfe2cb8a94db2b50358b706d5b08250a47
  credit: The true tree of 1000M1, by the same authors.
  preparation: As it is.

zika:
  file: zika.fa.gz
  saved_as: zika.fa
  address: https://raw.githubusercontent.com/nextstrain/zika-tutorial/1c7f5936b03be478463174c60f166cb8e4426d70/data/sequences.fasta
  sha256: e1739c4f4d1000d9c626e57559395045c834a520bb1f4d6e6312d36c2a3910e9
  credit: Zika genomes from GenBank, as Nextstrain's tutorial has them.
  preparation: There is no reference alignment, so they are only timed.

noroviruses:
  file: noroviruses.fa.gz
  saved_as: noroviruses.fa
  address: https://raw.githubusercontent.com/ncbi/vadr/c919b790b73e78eb1b77b578fb296073f8205255/t/data/noro.20.fa
  sha256: a08deb7167af2b7454533812fad36f80f33ed0f1ebb11bb88ec744c3ecb089b3
  credit: Norovirus genomes from GenBank, as NCBI's VADR has them.
  preparation: Only timed. The model `coding` was fitted on their genes.

coronaviruses:
  file: coronaviruses.fa.gz
  saved_as: coronaviruses.fa
  address: https://eutils.ncbi.nlm.nih.gov/entrez/eutils/efetch.fcgi?db=nuccore&rettype=fasta&retmode=text&id=MG772934.1,NC_045512.2,AY515512.1,AY297028.1,DQ182595.1,AY274119.3,GU553363.1,DQ022305.2,DQ648857.1
  residues_sha256: 32ba003db0fd595a11064f5fb94b90641fdeb2d382e9bd973538aa8e46358c8d
  credit: SARS-related coronaviruses from GenBank.
  preparation: Only timed. The model `coding` was fitted on their genes.
