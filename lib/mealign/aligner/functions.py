"""Sequences in, alignments out: the functions that `import mealign` offers."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from mealign.aligner.batches import align_pairs, align_settings
from mealign.aligner.choices import batch_of_one
from mealign.aligner.chunks import Pairs, SequenceLike
from mealign.aligner.one_pair import align_one_pair
from mealign.alignment import Alignment
from mealign.arrays import Floats
from mealign.decoding import grid
from mealign.engine.batch import Detail
from mealign.engine.memory import Size
from mealign.errors import MealignError, PairError
from mealign.loading import AUTO, DEFAULT_MODEL, ModelLike, load_model, runnable


def align(
    x: SequenceLike,
    y: SequenceLike,
    model: ModelLike = AUTO,
    decoder: str | None = None,
    scheme: str | None = None,
    gamma: float | None = None,
    *,
    max_memory: Size = None,
    strand: str = "forward",
    exact: bool = False,
) -> Alignment:
    """Align two sequences. Gaps, spaces and position numbers in them are ignored.

    `model` is a built-in name, a path or a model object; under "auto" the pair chooses its own.
    `decoder` is "mea" or "viterbi", and MEA's `scheme` is "power", "threshold", "probcons" or
    "log_odds". What is left out comes from the model's defaults. With `strand="both"`, y's reverse
    complement is aligned if it fits better, and with "auto" if only it fits. MEA on long nucleotide
    sequences keeps to a corridor of the table, unless `exact`.

    >>> a = align("GGGCUAUUAGCUCAGUUGG", "GGGCCUGUAGCUCAGG", model="study")
    >>> a.rows
    ('GGGCUAUUAGCUCAGUUGG', 'GGGCCUGUAGCUCAG---G')
    >>> a.pairs[:2].tolist(), a.confidence.shape
    ([[0, 0], [1, 1]], (16,))
    """
    if model != AUTO:
        model = load_model(model)
    if strand == "forward" and max_memory is None:
        alignment = align_one_pair(x, y, model, decoder, scheme, gamma)
        if alignment:
            return alignment

    try:
        alignments = align_many(
            [(x, y)],
            model=model,
            decoder=decoder,
            scheme=scheme,
            gamma=gamma,
            max_memory=max_memory,
            strand=strand,
            exact=exact,
        )
        return next(alignments)
    except PairError as error:
        raise error.without_number() from None


def align_many(
    pairs: Pairs,
    threads: int = 1,
    model: ModelLike = AUTO,
    decoder: str | None = None,
    scheme: str | None = None,
    gamma: float | None = None,
    *,
    max_memory: Size = None,
    strand: str = "forward",
    exact: bool = False,
) -> Iterator[Alignment]:
    """Align (x, y) pairs, in order, faster than one by one. Options are `align`'s.

    It is an iterator, and reads only a few thousand pairs ahead. A pair's result depends neither
    on the other pairs nor on `threads`.

    >>> [a.cigar for a in align_many([("ACGUACGU", "ACGUACGU"), ("GGCAUCC", "GGCAUCC")])]
    ['8M', '7M']
    """
    options = (decoder, scheme, gamma)
    return align_pairs(pairs, model, options, threads, max_memory, Detail.NONE, strand, exact)


def align_grid(
    pairs: Pairs,
    gammas: Mapping[str, Iterable[float]],
    threads: int = 1,
    model: ModelLike = DEFAULT_MODEL,
    *,
    max_memory: Size = None,
    strand: str = "forward",
    exact: bool = False,
) -> Iterator[dict[tuple[str, float], Alignment]]:
    """For each pair, its MEA alignment by (scheme, γ). One posterior serves them all.

    >>> result, = align_grid([("GGCAUCC", "GGCUCC")], {"threshold": [0.01, 0.9]}, model="study")
    >>> len(result["threshold", 0.01].pairs) < len(result["threshold", 0.9].pairs)
    True
    """
    settings = grid(gammas)
    if not settings:
        raise MealignError("gammas holds no γ")
    keys: list[Any] = [(setting.scheme, setting.gamma) for setting in settings]
    alignments = align_settings(
        pairs,
        load_model(model),
        settings,
        threads,
        max_memory,
        strand=strand,
        exact=exact,
        is_contest=False,
    )
    by_pair = zip(*[alignments] * len(keys), strict=True)  # takes so many alignments at a time
    return (dict(zip(keys, by_setting, strict=True)) for by_setting in by_pair)


def posterior(
    x: SequenceLike, y: SequenceLike, model: ModelLike = DEFAULT_MODEL, *, max_memory: Size = None
) -> Floats:
    """(len(x), len(y)): the probability that each residue of x is aligned to each of y.

    >>> posterior("ACGUA", "ACGU").shape
    (5, 4)
    """
    from mealign.engine import run

    loaded = load_model(model)
    return run.posterior(runnable(loaded), batch_of_one(x, y, loaded), max_memory)


def log_likelihood(
    x: SequenceLike, y: SequenceLike, model: ModelLike = DEFAULT_MODEL, *, max_memory: Size = None
) -> float:
    """The natural log of the total weight of all alignments: log P(x, y), or log Z.

    >>> round(log_likelihood("ACGU", "ACGU", model="study"), 2)
    -1.93
    """
    from mealign.engine import run

    loaded = load_model(model)
    return run.log_likelihood(runnable(loaded), batch_of_one(x, y, loaded), max_memory)
