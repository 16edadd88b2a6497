"""Many pairs: sends them to the engine in batches, and makes alignments of its paths."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, cycle, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mealign.aligner.choices import decoding_for
from mealign.aligner.chunks import Chunk, Pairs, chunks_of
from mealign.aligner.deferred import ChosenRoute, ViterbiConfidence
from mealign.aligner.orientation import oriented
from mealign.aligner.strand import check_strand
from mealign.aligner.unknown_runs import RUN, pairs_with_runs, with_closed_runs
from mealign.alignment import Alignment, Confidence, DetailedAlignment, Route
from mealign.arrays import Integers
from mealign.decoding import VITERBI, Setting
from mealign.engine.batch import CONFIDENCE_START, Basis, Batch, Decoding, Detail, Part, Paths
from mealign.engine.memory import Size, memory_limit
from mealign.errors import MealignError
from mealign.loading import AUTO, DEFAULT_MODEL, ModelLike, load_model, require_tools, runnable
from mealign.model.kinds import Model, is_trained, takes_corridor
from mealign.model.paths import Route as BestPath

_BATCH_CELLS = 2**28  # so that long pairs come out as they are done
_BATCH_COLUMNS = 2**23  # of all settings together; a column's results take up to 8 bytes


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

    _, scheme, gamma = options
    is_viterbi = setting == VITERBI
    slides = not is_viterbi and scheme is None and gamma is None
    if not is_viterbi:
        detail |= Detail.PAIRS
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
                decoding = decoding_for(machine.defaults, *options)
                parts.append(Part(machine, [decoding], np.flatnonzero(choice.which == place)))
            yield chunk.batch, parts

    def alignments_of(paths: Paths) -> Iterator[Alignment]:
        chunk, choice = waiting.popleft()
        if slides:
            slide_in_paths(chunk.batch, paths, choice)
        confidence = ViterbiConfidence(AUTO, limit)
        routes: list[Route | None] = [ChosenRoute() if is_viterbi else None]
        decoded = _alignments(chunk, paths, None if detail else confidence, routes)
        return _with_closed_runs(decoded, chunk, [setting], confidence)

    results = run.decode_in_parts(batches(), detail, threads, limit, exact)
    return chain.from_iterable(map(alignments_of, results))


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
    confidence = ViterbiConfidence(model, limit)
    routes: list[Route | None] = [BestPath(model) if s == VITERBI else None for s in settings]

    def batches() -> Iterator[Batch]:
        for chunk in chunks:
            waiting.append(chunk)
            yield chunk.batch

    def alignments_of(paths: Paths) -> Iterator[Alignment]:
        chunk = waiting.popleft()
        decoded = _alignments(chunk, paths, None if detail else confidence, routes)
        if is_contest or not is_trained(model):
            return decoded
        return _with_closed_runs(decoded, chunk, settings, confidence)

    decodings = [setting.decoding for setting in settings]
    results = run.decode(
        runnable(model, exact), batches(), decodings, detail, threads, limit, exact
    )
    return chain.from_iterable(map(alignments_of, results))


def _chunks(
    pairs: Pairs,
    model: Model,
    setting_count: int,
    threads: int,
    limit: int,
    strand: str,
    exact: bool,
) -> Iterator[Chunk]:
    """The options are checked at once, and the pairs as they come."""
    check_threads(threads)
    check_strand(strand, model)
    columns = min(_BATCH_COLUMNS, limit // 64) // setting_count
    chunks = chunks_of(iter(pairs), model.alphabet, columns, _BATCH_CELLS * threads)
    return (oriented(chunk, strand, model, threads, limit, exact) for chunk in chunks)


def _with_closed_runs(
    alignments: Iterator[Alignment],
    chunk: Chunk,
    settings: Sequence[Setting],
    confidence: Confidence,
) -> Iterator[Alignment]:
    if RUN not in chunk.batch.codes.tobytes():
        return alignments

    is_careful = np.array([_is_careful(setting.decoding) for setting in settings])
    is_closed = (pairs_with_runs(chunk.batch)[:, None] & ~is_careful).ravel().tolist()
    return (
        with_closed_runs(alignment, confidence) if closes else alignment
        for alignment, closes in zip(alignments, is_closed, strict=True)
    )


def _is_careful(decoding: Decoding) -> bool:
    """A threshold above a half promises that only likely pairs are aligned."""
    return decoding is not None and decoding.basis != Basis.LOG and decoding.break_even > 0.5


def check_threads(threads: int) -> None:
    if isinstance(threads, bool) or not isinstance(threads, int | np.integer) or threads < 1:
        hint = "; give a model as model=…" if isinstance(threads, str) else ""
        raise MealignError(f"threads must be a whole number from 1, not {threads!r}{hint}")


def _alignments(
    chunk: Chunk,
    paths: Paths,
    deferred_confidence: ViterbiConfidence | None,
    routes: list[Route | None],
) -> Iterator[Alignment]:
    """Made one at a time, so that those a caller drops never burden the garbage collector."""
    from mealign.engine.compiled_alignment import Decoded

    setting_count = paths.scores.shape[1]

    def repeated(values: list[Any]) -> Iterable[Any]:
        """Each pair's value once for each setting."""
        if setting_count == 1:
            return values
        return chain.from_iterable(zip(*[values] * setting_count, strict=True))

    def pieces(values: NDArray[Any], bounds: Integers) -> Iterator[bytes]:
        starts, ends = (bounds * values.itemsize).reshape(-1, 2).T.tolist()
        return map(values.tobytes().__getitem__, map(slice, starts, ends))

    names = list(zip(chunk.names[0::2], chunk.names[1::2], strict=True))
    has_detail = len(paths.aligned) > 0
    moves = pieces(paths.moves, paths.bounds[..., :CONFIDENCE_START])
    confidences: Iterator[Any]
    if deferred_confidence:
        confidences = repeat(deferred_confidence)
    else:
        confidences = pieces(paths.confidence, paths.bounds[..., CONFIDENCE_START:])

    alignments = map(
        DetailedAlignment if has_detail else Decoded,
        repeated(chunk.sequences[0::2]),
        repeated(chunk.sequences[1::2]),
        moves,
        paths.scores.ravel().tolist(),
        confidences,
        repeated(names) if names else repeat(("x", "y")),
        cycle(routes),
    )
    if chunk.strands or has_detail or (paths.bounds[..., CONFIDENCE_START] < 0).any():
        return _with_extras(alignments, chunk, paths, routes)
    return alignments


def _with_extras(
    alignments: Iterator[Alignment], chunk: Chunk, paths: Paths, routes: list[Route | None]
) -> Iterator[Alignment]:
    """Add what few callers ask for, and take away a confidence that was left out."""
    for (pair, setting), alignment in zip(np.ndindex(paths.scores.shape), alignments, strict=True):
        if paths.bounds[pair, setting, CONFIDENCE_START] < 0:
            alignment = Alignment(
                alignment.x,
                alignment.y,
                alignment.moves,
                alignment.score,
                names=alignment.names,
                route=routes[setting],
            )
        if isinstance(alignment, DetailedAlignment):
            x_start, n, y_start, m = chunk.batch.spans[pair].tolist()
            x_unaligned = 1 - paths.aligned[x_start : x_start + n]
            y_unaligned = 1 - paths.aligned[y_start : y_start + m]
            alignment.unaligned = x_unaligned, y_unaligned
        if chunk.strands:
            alignment.strand = chunk.strands[pair]
        yield alignment
