"""Sequences in, a multiple alignment out. Its steps are in this order:

1. `groups` parts unrelated groups of rows. Mostly there is one, and each takes the next steps.
2. `core` screens a sample of the rows (`screen`), corrects them as asked (`corrections`), chooses
   a model (`choose_model`), and aligns the rows that stand for the family (`backbone`).
3. `shards` screens and corrects any other rows in the same way, and places them (`place`).
4. `assembly` joins the two, and writes the rows.
"""

from mealign.engine.memory import Size
from mealign.loading import AUTO, ModelLike
from mealign.msa.corrections import Corrections
from mealign.msa.given import Given, SequencesLike
from mealign.msa.method import method_for
from mealign.msa.result import MultipleAlignment
from mealign.msa.spelling import check_letters


def msa(
    sequences: SequencesLike,
    model: ModelLike = AUTO,
    *,
    gamma: float | None = None,
    threads: int = 1,
    decoder: str = "mea",
    max_memory: Size = None,
    progress: bool = False,
    exact: bool = False,
    strand: str = "auto",
    trim: bool = False,
    drop_unrelated: bool = False,
    backbone: int | None = None,
    letters: str | None = None,
    code: int | None = None,
) -> MultipleAlignment:
    """Align a family: a file's path, strings, `Seq`s or `SeqRecord`s, or a dict of them by name.

    Unless a model is named, the sequences choose one, which `model` names. By default the alignment
    is compact. With `gamma`, at most 1, residues share a column only where their mean probability
    is above 1 - gamma; a low one is careful, and wide. With `decoder="viterbi"` it is built from
    best paths, rather than from posteriors. Long pairs keep to a corridor of their table, unless
    `exact`. At most `backbone` rows are aligned all against all, and the others placed on them.

    Nucleotides are screened, and `members` and `notes` say what was found. A row that plainly
    lies on the other strand than the majority is reversed: with `strand="both"` also on less
    evidence, and with "forward" never. `trim` cuts flanking sequence, and `drop_unrelated` drops
    unrelated sequences. Unrelated groups, such as two genes, are aligned apart and stand side by
    side. `letters`, "dna" or "rna", spells every row with T or with U. `code` is NCBI's number of
    the genetic code, if a gene has an unusual one.

    >>> msa(["GGGCUUCGGCCC", "GGGCGAAAGCCC", "GGCUUCGGCC"]).rows
    ('GGGCUUCGGCCC', 'GGGCGAAAGCCC', '-GGCUUCGGCC-')
    """
    work = exact, threads, max_memory, progress
    method = method_for(model, decoder, gamma, *work, backbone, strand, code)
    corrections = Corrections.of(method, trim, drop_unrelated)
    check_letters(letters, method.alphabet)
    given = Given.of(sequences, method.model.alphabet)

    from mealign.msa.groups import aligned_groups, groups_of  # numba takes a while to import

    groups = groups_of(given, method, corrections)
    shards = [group.shard(corrections) for group in groups]
    return aligned_groups(groups, [shards], corrections).spelled(letters)
