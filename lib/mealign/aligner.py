"""Sequences in, alignments out: the functions that `import mealign` offers."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import import_module
from itertools import chain, cycle, repeat
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mealign.alignment import Alignment, Confidence, DetailedAlignment, Route
from mealign.alphabet import UNKNOWN
from mealign.arrays import Floats, Integers
from mealign.chunks import Chunk, Pairs, SequenceLike, chunk_of, chunks_of, name_of
from mealign.decoding import VITERBI, Setting, grid
from mealign.engine.batch import (
    CONFIDENCE_START,
    LONGEST_SHORT,
    Basis,
    Batch,
    Decoding,
    Detail,
    Part,
    Paths,
)
from mealign.engine.memory import Size, memory_limit
from mealign.errors import MealignError, PairError
from mealign.loading import AUTO, DEFAULT_MODEL, ModelLike, load_model, require_tools, runnable
from mealign.model.automaton import Automaton
from mealign.model.kinds import Model, is_trained, takes_corridor
from mealign.model.machine import Defaults, Machine
from mealign.model.paths import Route as BestPath
from mealign.orientation import oriented
from mealign.strand import check_strand
from mealign.unknown_runs import RUN, pairs_with_runs, with_closed_runs

if TYPE_CHECKING:
    from mealign.engine.short.one_pair import OnePair

_BATCH_CELLS = 2**28  # so that long pairs come out as they are done
_BATCH_COLUMNS = 2**23  # of all settings together; a column's results take up to 8 bytes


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
    options = (model if model == AUTO else load_model(model), decoder, scheme, gamma)
    if strand == "forward" and max_memory is None and (found := align_one_pair(x, y, *options)):
        return found
    try:
        return next(
            align_many([(x, y)], 1, *options, max_memory=max_memory, strand=strand, exact=exact)
        )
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
    runs = zip(*[alignments] * len(keys), strict=True)
    return (dict(zip(keys, run, strict=True)) for run in runs)


def posterior(
    x: SequenceLike, y: SequenceLike, model: ModelLike = DEFAULT_MODEL, *, max_memory: Size = None
) -> Floats:
    """(len(x), len(y)): the probability that each residue of x is aligned to each of y.

    >>> posterior("ACGUA", "ACGU").shape
    (5, 4)
    """
    from mealign.engine import run

    loaded = load_model(model)
    return run.posterior(runnable(loaded), _single(x, y, loaded), max_memory)


def log_likelihood(
    x: SequenceLike, y: SequenceLike, model: ModelLike = DEFAULT_MODEL, *, max_memory: Size = None
) -> float:
    """The natural log of the total weight of all alignments: log P(x, y), or log Z.

    >>> round(log_likelihood("ACGU", "ACGU", model="study"), 2)
    -1.93
    """
    from mealign.engine import run

    loaded = load_model(model)
    return run.log_likelihood(runnable(loaded), _single(x, y, loaded), max_memory)


def model_for(x: SequenceLike, y: SequenceLike, model: ModelLike = AUTO) -> Model:
    """The model that aligns this pair."""
    if model != AUTO:
        return load_model(model)
    from mealign.auto.pairs import choice_for

    return choice_for(_single(x, y, load_model(DEFAULT_MODEL))).machines[0]


def align_one_pair(
    x: SequenceLike,
    y: SequenceLike,
    given: ModelLike,
    decoder: str | None,
    scheme: str | None,
    gamma: float | None,
) -> Alignment | None:
    """The same result with little overhead, for the usual short pair; None for any other."""
    is_auto = given == AUTO
    model = load_model(DEFAULT_MODEL if is_auto else given)
    machine = model.as_machine if isinstance(model, Automaton) else model
    if not isinstance(machine, Machine):
        return None
    names = "x", "y"
    if not (type(x) is type(y) is str):
        if (
            not (hasattr(x, "upper") and hasattr(y, "upper"))
            or isinstance(x, bytes)
            or isinstance(y, bytes)
        ):
            return None
        names, x, y = (
            (name_of(x, "x"), name_of(y, "y")),
            *(str(getattr(s, "seq", s)) for s in (x, y)),
        )
    table = machine.alphabet.table
    of_x, of_y = (
        x.encode("ascii", "replace").translate(table),
        y.encode("ascii", "replace").translate(table),
    )
    if UNKNOWN in of_x or UNKNOWN in of_y or max(len(of_x), len(of_y)) > LONGEST_SHORT:
        return None
    if RUN in of_x or RUN in of_y:
        return None
    one_pair_for, decoded = _compiled()
    if is_auto:
        chosen = _auto().machine_for_one(of_x, of_y)
        if chosen is None:
            return None
        model = machine = chosen
    decoding = _decoding(model.defaults, decoder, scheme, gamma)
    found = one_pair_for(machine, decoding).align(of_x, of_y)
    if found is None:
        return None
    moves, score, confidence = found
    if confidence is None:
        return decoded(x, y, moves, score, _ViterbiConfidence(model, None), names, BestPath(model))
    slides = is_auto and scheme is None and gamma is None and _auto().has_rates(machine)
    if slides and len(moves) > min(len(of_x), len(of_y)):
        moves, confidence = _auto().slid(of_x, of_y, moves, confidence)
    return decoded(x, y, moves, score, confidence, names)


@cache
def _auto() -> ModuleType:
    """As `_compiled`."""
    return import_module("mealign.auto.pairs")


@cache
def _compiled() -> "tuple[Callable[[Machine, Decoding], OnePair], type[Alignment]]":
    """numba takes a while to import, and an import statement takes a microsecond even then."""
    from mealign.engine.compiled_alignment import Decoded
    from mealign.engine.short.one_pair import one_pair_for

    return one_pair_for, Decoded


def _decoding(
    defaults: Defaults, decoder: str | None, scheme: str | None, gamma: float | None
) -> Decoding:
    try:
        return _chosen(defaults, decoder, scheme, gamma)
    except TypeError:  # an option that cannot be hashed gets the usual message
        return Setting.choose(defaults, decoder, scheme, gamma).decoding


@lru_cache(256, typed=True)
def _chosen(defaults: Defaults, *options: Any) -> Decoding:
    return Setting.choose(defaults, *options).decoding


def align_pairs(
    pairs: Pairs,
    model: ModelLike,
    options: tuple[str | None, str | None, float | None],
    threads: int,
    max_memory: Size,
    detail: Detail,
    strand: str,
    exact: bool,
) -> Iterator[Alignment]:
    """`align_many`, with any detail. `options` are the decoder, the scheme and γ."""
    loaded = load_model(DEFAULT_MODEL if model == AUTO else model)
    setting = Setting.choose(loaded.defaults, *options)
    if model != AUTO:
        return align_settings(
            pairs, loaded, [setting], threads, max_memory, detail, strand, exact, is_contest=False
        )
    from mealign.auto.pairs import Choice, choice_for, slide_in_paths
    from mealign.engine import run

    is_viterbi = setting == VITERBI
    slides = not is_viterbi and options[1:] == (None, None)
    detail |= Detail.NONE if is_viterbi else Detail.PAIRS
    exact = exact or is_viterbi
    limit = memory_limit(max_memory)
    chunks = _chunks(pairs, loaded, 1, threads, limit, strand, exact)
    waiting = deque[tuple[Chunk, Choice]]()

    def batches() -> Iterator[tuple[Batch, list[Part]]]:
        for chunk in chunks:
            choice = choice_for(chunk.batch)
            waiting.append((chunk, choice))
            parts = []
            for place, machine in enumerate(choice.machines):
                decoding = _decoding(machine.defaults, *options)
                parts.append(Part(machine, [decoding], np.flatnonzero(choice.which == place)))
            yield chunk.batch, parts

    def alignments(paths: Paths) -> Iterator[Alignment]:
        chunk, choice = waiting.popleft()
        if slides:
            slide_in_paths(chunk.batch, paths, choice)
        confidence = _ViterbiConfidence(AUTO, limit)
        routes: list[Route | None] = [_ChosenRoute() if is_viterbi else None]
        made = _alignments(chunk, paths, None if detail else confidence, routes)
        return _with_closed_runs(made, chunk, [setting], confidence)

    results = run.decode_in_parts(batches(), detail, threads, limit, exact)
    return chain.from_iterable(map(alignments, results))


def align_settings(
    pairs: Pairs,
    model: Model,
    settings: Sequence[Setting],
    threads: int = 1,
    max_memory: Size = None,
    detail: Detail = Detail.NONE,
    strand: str = "forward",
    exact: bool = True,
    is_contest: bool = True,
) -> Iterator[Alignment]:
    """Alignments by pair, and for each pair by setting. In a contest they are the decoders' own,
    and runs of N are not closed.

    Viterbi alone needs no posterior, so its confidence waits for its first use unless asked for.
    """
    from mealign.engine import run  # numba takes a while to import

    require_tools(model)
    if any(setting != VITERBI for setting in settings):
        detail |= Detail.PAIRS
    exact = exact or VITERBI in settings or not takes_corridor(model)
    limit = memory_limit(max_memory)
    chunks = _chunks(pairs, model, len(settings), threads, limit, strand, exact)
    waiting = deque[Chunk]()
    confidence = _ViterbiConfidence(model, limit)
    routes: list[Route | None] = [BestPath(model) if s == VITERBI else None for s in settings]

    def batches() -> Iterator[Batch]:
        for chunk in chunks:
            waiting.append(chunk)
            yield chunk.batch

    def alignments(paths: Paths) -> Iterator[Alignment]:
        chunk = waiting.popleft()
        made = _alignments(chunk, paths, None if detail else confidence, routes)
        if is_contest or not is_trained(model):
            return made
        return _with_closed_runs(made, chunk, settings, confidence)

    decodings = [setting.decoding for setting in settings]
    results = run.decode(
        runnable(model, exact), batches(), decodings, detail, threads, limit, exact
    )
    return chain.from_iterable(map(alignments, results))


def _chunks(
    pairs: Pairs, model: Model, settings: int, threads: int, limit: int, strand: str, exact: bool
) -> Iterator[Chunk]:
    """The options are checked at once, and the pairs as they come."""
    check_threads(threads)
    check_strand(strand, model)
    columns = min(_BATCH_COLUMNS, limit // 64) // settings
    chunks = chunks_of(iter(pairs), model.alphabet, columns, _BATCH_CELLS * threads)
    return (oriented(chunk, strand, model, threads, limit, exact) for chunk in chunks)


def _with_closed_runs(
    made: Iterator[Alignment], chunk: Chunk, settings: Sequence[Setting], confidence: Confidence
) -> Iterator[Alignment]:
    if RUN not in chunk.batch.codes.tobytes():
        return made
    # A threshold above a half promises that only sure pairs are aligned.
    decodings = [setting.decoding for setting in settings]
    is_careful = np.array(
        [d is not None and d.basis != Basis.LOG and d.break_even > 0.5 for d in decodings]
    )
    is_closed = (pairs_with_runs(chunk.batch)[:, None] & ~is_careful).ravel().tolist()
    return (
        with_closed_runs(alignment, confidence) if closes else alignment
        for alignment, closes in zip(made, is_closed, strict=True)
    )


@dataclass(frozen=True)
class _ViterbiConfidence:
    model: ModelLike
    limit: Size

    def __call__(self, alignment: Alignment) -> Floats:
        from mealign.engine import run

        model = model_for(alignment.x, alignment.y, self.model)
        batch = _single(alignment.x, alignment.y, model)
        return run.confidence_of(runnable(model), batch, alignment.moves, self.limit)


class _ChosenRoute:
    """The path under the machine that the pair chose."""

    def states(self, alignment: Alignment) -> tuple[str, ...]:
        return BestPath(model_for(alignment.x, alignment.y)).states(alignment)

    def marks(self, alignment: Alignment) -> list[str]:
        return []


def check_threads(threads: int) -> None:
    if isinstance(threads, bool) or not isinstance(threads, int | np.integer) or threads < 1:
        hint = "; give a model as model=…" if isinstance(threads, str) else ""
        raise MealignError(f"threads must be a whole number from 1, not {threads!r}{hint}")


def _single(x: SequenceLike, y: SequenceLike, model: Model) -> Batch:
    try:
        return chunk_of([(x, y)], model.alphabet, 0).batch
    except PairError as error:
        raise error.without_number() from None


def _alignments(
    chunk: Chunk, paths: Paths, later: _ViterbiConfidence | None, routes: list[Route | None]
) -> Iterator[Alignment]:
    """Made one at a time, so that those a caller drops never burden the garbage collector."""
    settings = paths.scores.shape[1]

    def repeated(values: list[Any]) -> Iterable[Any]:
        return (
            values if settings == 1 else chain.from_iterable(zip(*[values] * settings, strict=True))
        )

    def pieces(values: NDArray[Any], bounds: Integers) -> Iterator[bytes]:
        starts, ends = (bounds * values.itemsize).reshape(-1, 2).T.tolist()
        return map(values.tobytes().__getitem__, map(slice, starts, ends))

    names = list(zip(chunk.names[0::2], chunk.names[1::2], strict=True))
    made = map(
        DetailedAlignment if len(paths.aligned) else _compiled()[1],
        repeated(chunk.sequences[0::2]),
        repeated(chunk.sequences[1::2]),
        pieces(paths.moves, paths.bounds[..., :CONFIDENCE_START]),
        paths.scores.ravel().tolist(),
        repeat(later) if later else pieces(paths.confidence, paths.bounds[..., CONFIDENCE_START:]),
        repeated(names) if names else repeat(("x", "y")),
        cycle(routes),
    )
    if chunk.strands or len(paths.aligned) or (paths.bounds[..., CONFIDENCE_START] < 0).any():
        return _with_extras(made, chunk, paths, routes)
    return made


def _with_extras(
    made: Iterator[Alignment], chunk: Chunk, paths: Paths, routes: list[Route | None]
) -> Iterator[Alignment]:
    """Add what few callers ask for, and take away a confidence that was left out."""
    for place, alignment in zip(np.ndindex(paths.scores.shape), made, strict=True):
        if paths.bounds[place][CONFIDENCE_START] < 0:
            fields = (alignment.x, alignment.y, alignment.moves, alignment.score)
            alignment = Alignment(*fields, names=alignment.names, route=routes[place[1]])
        if isinstance(alignment, DetailedAlignment):
            x, n, y, m = chunk.batch.spans[place[0]].tolist()
            alignment.unaligned = 1 - paths.aligned[x : x + n], 1 - paths.aligned[y : y + m]
        if chunk.strands:
            alignment.strand = chunk.strands[place[0]]
        yield alignment
