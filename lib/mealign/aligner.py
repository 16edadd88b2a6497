"""Sequences in, alignments out: the functions that `import mealign` offers."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import chain, cycle, repeat
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mealign.alignment import Alignment, DetailedAlignment
from mealign.alphabet import UNKNOWN
from mealign.arrays import Floats, Integers
from mealign.chunks import Chunk, Pairs, SequenceLike, chunk_of, chunks_of, name_of, oriented
from mealign.decoding import VITERBI, Setting, grid
from mealign.engine.batch import (
    CONFIDENCE_START,
    LONGEST_SHORT,
    Basis,
    Batch,
    Decoding,
    Detail,
    Paths,
)
from mealign.engine.memory import Size, memory_limit
from mealign.errors import MealignError, PairError
from mealign.loading import DEFAULT_MODEL, ModelLike, load_model, require_tools, runnable
from mealign.model.automaton import Automaton
from mealign.model.kinds import Model, takes_corridor
from mealign.model.machine import Defaults, Machine
from mealign.model.paths import Route
from mealign.strand import check_strand
from mealign.unknown_runs import RUN, closes_runs, pairs_with_runs, with_closed_runs

if TYPE_CHECKING:
    from mealign.engine.short.one_pair import OnePair

_BATCH_CELLS = 2**28  # so that long pairs come out as they are done
_BATCH_COLUMNS = 2**23  # of all settings together; a column's results take up to 8 bytes


def align(
    x: SequenceLike,
    y: SequenceLike,
    model: ModelLike = DEFAULT_MODEL,
    decoder: str | None = None,
    scheme: str | None = None,
    gamma: float | None = None,
    *,
    max_memory: Size = None,
    strand: str = "forward",
    exact: bool = False,
) -> Alignment:
    """Align two sequences. Gaps, spaces and position numbers in them are ignored.

    `model` is a built-in name, a path or a model object. `decoder` is "mea" or "viterbi", and
    MEA's `scheme` is "power", "threshold", "probcons" or "log_odds". What is left out comes from
    the model's defaults. With `strand="both"`, y's reverse complement is aligned if it fits better.
    MEA on long nucleotide sequences keeps to a corridor of the table, unless `exact`.

    >>> a = align("GGGCUAUUAGCUCAGUUGG", "GGGCCUGUAGCUCAGG", model="study")
    >>> a.rows
    ('GGGCUAUUAGCUCAGUUGG', 'GGGCCUGUAGCUCAG---G')
    >>> a.pairs[:2].tolist(), a.confidence.shape
    ([[0, 0], [1, 1]], (16,))
    """
    options = (load_model(model), decoder, scheme, gamma)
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
    model: ModelLike = DEFAULT_MODEL,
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
    loaded = load_model(model)
    setting = Setting.choose(loaded.defaults, decoder, scheme, gamma)
    return align_settings(
        pairs, loaded, [setting], threads, max_memory, strand=strand, exact=exact, is_contest=False
    )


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


def align_one_pair(
    x: SequenceLike,
    y: SequenceLike,
    model: Model,
    decoder: str | None,
    scheme: str | None,
    gamma: float | None,
) -> Alignment | None:
    """The same result with little overhead, for the usual short pair; None for any other."""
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
    found = one_pair_for(machine, _decoding(model.defaults, decoder, scheme, gamma)).align(
        of_x, of_y
    )
    if found is None:
        return None
    if found.confidence is not None:
        return decoded(x, y, found.moves, found.score, found.confidence, names)
    return decoded(x, y, *found[:2], _ViterbiConfidence(model, None), names, Route(model))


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

    check_threads(threads)
    require_tools(model)
    limit, chunks = memory_limit(max_memory), deque[Chunk]()
    check_strand(strand, model)
    if any(setting != VITERBI for setting in settings):
        detail |= Detail.PAIRS
    exact = exact or VITERBI in settings or not takes_corridor(model)
    later = None if detail else _ViterbiConfidence(model, limit)

    def batches() -> Iterator[Batch]:
        columns = min(_BATCH_COLUMNS, limit // 64) // len(settings)
        for chunk in chunks_of(iter(pairs), model.alphabet, columns, _BATCH_CELLS * threads):
            if strand == "both":
                chunk = oriented(chunk, model, threads, limit, exact)
            chunks.append(chunk)
            yield chunk.batch

    routes = [Route(model) if setting == VITERBI else None for setting in settings]
    decodings = [setting.decoding for setting in settings]
    results = run.decode(
        runnable(model, exact), batches(), decodings, detail, threads, limit, exact
    )

    def alignments(paths: Paths) -> Iterator[Alignment]:
        chunk = chunks.popleft()
        made = _alignments(chunk, paths, later, routes)
        if is_contest or not closes_runs(model) or RUN not in chunk.batch.codes.tobytes():
            return made
        # A threshold above a half promises that only sure pairs are aligned.
        is_careful = np.array(
            [d is not None and d.basis != Basis.LOG and d.break_even > 0.5 for d in decodings]
        )
        is_closed = (pairs_with_runs(chunk.batch)[:, None] & ~is_careful).ravel().tolist()
        return (
            with_closed_runs(a, _ViterbiConfidence(model, limit)) if closes else a
            for a, closes in zip(made, is_closed, strict=True)
        )

    return chain.from_iterable(map(alignments, results))


@dataclass(frozen=True)
class _ViterbiConfidence:
    model: Model
    limit: Size

    def __call__(self, alignment: Alignment) -> Floats:
        from mealign.engine import run

        batch = _single(alignment.x, alignment.y, self.model)
        return run.confidence_of(runnable(self.model), batch, alignment.moves, self.limit)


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
