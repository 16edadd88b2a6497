"""Sequences in, a multiple alignment out."""

from collections.abc import Sequence
from typing import Any

from mealign.engine.memory import Size
from mealign.errors import MealignError
from mealign.io.text import label
from mealign.loading import AUTO, ModelLike
from mealign.msa.method import method_for
from mealign.msa.result.alignment import MultipleAlignment
from mealign.msa.result.spelling import check_letters
from mealign.msa.step1_read.given import SequencesLike, read_family
from mealign.msa.step2_screen.corrections import Corrections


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
    method = method_for(
        model,
        decoder=decoder,
        gamma=gamma,
        exact=exact,
        threads=threads,
        max_memory=max_memory,
        progress=progress,
        backbone=backbone,
        strand=strand,
        code=code,
    )
    corrections = Corrections.of(method, trim, drop_unrelated)
    check_letters(letters, method.alphabet)

    from mealign.msa.steps import align_family  # numba takes a while to import

    return align_family(sequences, method, corrections).spelled(letters)


def aligned_files(paths: Sequence[str], *, model: ModelLike, **options: Any) -> MultipleAlignment:
    """All their sequences as one family. The options are those of `msa`."""
    sequences = read_family(paths, method_for(model).model.alphabet)
    try:
        return msa(sequences, model, **options)
    except MealignError as error:
        raise MealignError(f"{', '.join(map(label, paths))}: {error}") from None
