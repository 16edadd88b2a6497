"""Sequences in, a multiple alignment out."""

from collections.abc import Iterable, Mapping
from numbers import Real

import numpy as np

from mealign.aligner import check_threads
from mealign.alphabet import Alphabet
from mealign.chunks import SequenceLike, name_of, residues_in
from mealign.decoding import DECODERS
from mealign.engine.memory import Size, memory_limit
from mealign.errors import MealignError
from mealign.loading import DEFAULT_MODEL, ModelLike, load_model, require_tools
from mealign.model.kinds import takes_corridor
from mealign.msa.limits import check_size
from mealign.msa.method import Method
from mealign.msa.result import MultipleAlignment
from mealign.structure.model import LONGEST_GENE


class _Unchosen(str):
    """A model's name that the caller did not give."""


FAMILY_MODEL = _Unchosen("rna-structure")


def msa(
    sequences: Iterable[SequenceLike] | Mapping[str, SequenceLike],
    model: ModelLike = FAMILY_MODEL,
    *,
    gamma: float | None = None,
    threads: int = 1,
    decoder: str = "mea",
    max_memory: Size = None,
    progress: bool = False,
    exact: bool = False,
) -> MultipleAlignment:
    """Align a family: strings, Biopython `Seq`s or `SeqRecord`s, or a dict of them by name.

    By default the alignment is compact. With `gamma`, at most 1, residues share a column only
    where their mean probability is above 1 - gamma; a low one is careful, and wide. With
    `decoder="viterbi"` it is built from each pair's best path, rather than from its posterior.
    Unless a model is named, genomes are aligned under `rna`. Long pairs keep to a corridor of their
    table, unless `exact`.

    >>> msa(["GGGCUUCGGCCC", "GGGCGAAAGCCC", "GGCUUCGGCC"]).rows
    ('GGGCUUCGGCCC', 'GGGCGAAAGCCC', '-GGCUUCGGCC-')
    """
    from mealign.msa.steps import aligned_columns  # numba takes a while to import

    loaded, limit = load_model(model), memory_limit(max_memory)
    check_threads(threads)
    require_tools(loaded)
    if decoder not in DECODERS:
        raise MealignError(f"decoder {decoder!r} is not one of {', '.join(DECODERS)}")
    check_gamma(gamma)
    names, texts = _named(sequences, loaded.alphabet)
    keys = [loaded.alphabet.encode(text).tobytes() for text in texts]
    distinct = sorted(set(keys))  # so the order of the input cannot matter
    notes, longest = [], max(map(len, distinct))
    if model is FAMILY_MODEL and longest > LONGEST_GENE:
        loaded = load_model(DEFAULT_MODEL)
        notes.append(
            f"With a sequence of {longest:,} nt, the model is {DEFAULT_MODEL}, which does not fold "
            f"and is far faster. Name {FAMILY_MODEL} as the model to fold all the same."
        )
    exact = exact or decoder == "viterbi" or not takes_corridor(loaded)
    check_size(exact, names, texts, [len(key) for key in distinct], limit)
    each = [np.frombuffer(key, np.uint8) for key in distinct]
    found = aligned_columns(each, Method(loaded, decoder, gamma, exact, threads, limit, progress))
    by_key = dict(zip(distinct, found, strict=True))
    return MultipleAlignment.of(names, texts, [by_key[key] for key in keys], loaded, limit, notes)


def check_gamma(gamma: float | None) -> None:
    if gamma is not None and not (isinstance(gamma, Real) and 0 < gamma <= 1):
        raise MealignError(f"gamma must be above 0 and at most 1, not {gamma!r}")


def _named(
    sequences: Iterable[SequenceLike] | Mapping[str, SequenceLike], alphabet: Alphabet
) -> tuple[list[str], list[str]]:
    if isinstance(sequences, str) or hasattr(sequences, "upper"):
        raise TypeError("give a list of sequences, not one sequence")
    if isinstance(sequences, Mapping):
        given = [(str(name), sequence) for name, sequence in sequences.items()]
    else:
        given = [
            (name_of(sequence, f"seq{k}"), sequence) for k, sequence in enumerate(sequences, 1)
        ]
    if not given:
        raise MealignError("there are no sequences to align")
    texts = []
    for name, sequence in given:
        try:
            texts.append(residues_in(sequence, alphabet))
        except MealignError as error:
            raise MealignError(f"sequence {name}: {error}") from None
    return [name for name, _ in given], texts
