"""State a multi-way problem, and read its answer."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mealign.aligner.chunks import SequenceLike, residues_in
from mealign.alphabet import Alphabet
from mealign.engine.memory import Size, memory_limit, require
from mealign.errors import MealignError
from mealign.model.classic import check_gaps, substitution_scores
from mealign.multiway.gaps import Gaps, shapes_for

KINDS = ("global", "local", "free")  # of one end of one sequence
PRESETS = (*KINDS, "block", "breakpoint")
_NAMED: dict[str, tuple[str, ...]] = {kind: (kind, kind) for kind in KINDS}
_NAMED |= {"prefix": ("global", "local"), "suffix": ("local", "global")}

Ends = str | Sequence[str | tuple[str, str]]


@dataclass(frozen=True)
class MultiwayAlignment:
    """In `rows`, `-` is a gap, and `.` a column in which that sequence takes no part."""

    rows: tuple[str, ...]
    spans: tuple[tuple[int, int], ...]  # the slice of each sequence that is in its row
    score: float
    log_partition: float | None = field(default=None)  # if a temperature was given
    probabilities: tuple[float, ...] | None = None  # of each column; also needs enough memory

    def __str__(self) -> str:
        return "\n".join(self.rows)


def align_multiway(
    sequences: Iterable[SequenceLike],
    ends: Ends = "global",
    match: float = 5.0,
    mismatch: float = -4.0,
    gap_open: float = -10.0,
    gap_extend: float = -1.0,
    *,
    gaps: Gaps = "simple",
    matrix: Any = None,
    temperature: float | None = None,
    max_memory: Size = None,
) -> MultiwayAlignment:
    """The best alignment of two to four sequences under sum-of-pairs scores, as for `classic`.

    `ends` is "global", "local", "free", "block" or "breakpoint" (a reference, a prefix and a
    suffix); or for each sequence its (left, right), each "global", "local" or "free".

    `gaps` is "simple"; or "exact", which charges each pair of rows for the gaps of its own
    projection; or, for the same with any scores, a function or a list that gives them by length.

    With a `temperature`, the result also has the log of the sum of exp(score / temperature) over
    all alignments, and each column's probability.

    >>> print(align_multiway(["GGACUUCGGUCC", "GGACUUAAAA", "AAAACGGUCC"], "breakpoint"))
    GGACUUCGGUCC
    GGACUU......
    ......CGGUCC
    """
    from mealign.multiway import table  # numba takes a while to import

    if isinstance(sequences, str):
        raise TypeError("give a list of sequences, not one string")
    check_gaps(gap_open, gap_extend)
    if temperature is not None and not 0 < temperature < math.inf:
        raise MealignError(f"temperature must be above 0, not {temperature}")
    alphabet, scores = substitution_scores(match, mismatch, matrix)
    texts = _texts_of(sequences, alphabet)
    kinds = _kinds_of_ends(ends, len(texts))
    lengths = [len(text) for text in texts]
    shapes = shapes_for(gaps, lengths, gap_open, gap_extend)

    sizes = np.array(lengths) + 3  # places on each axis; see `table`
    cells = math.prod(sizes.tolist())
    limit = memory_limit(max_memory)
    size = 8 * cells * len(shapes.pattern)
    shape = " × ".join(f"{length:,}" for length in lengths)
    require(size, limit, f"{shape} residues, or {cells:,} cells,")

    codes = np.zeros((len(texts), max(sizes)), np.uint8)
    for row, text in zip(codes, texts, strict=True):
        row[2 : 2 + len(text)] = alphabet.encode(text)
    lefts = [left for left, _ in kinds]
    rights = [right for _, right in kinds]
    end_bits = table.Ends(
        left_open=_bits_of(lefts, ("local", "free")),
        right_open=_bits_of(rights, ("local", "free")),
        left_local=_bits_of(lefts, ("local",)),
        right_local=_bits_of(rights, ("local",)),
    )
    problem = table.Problem(codes, sizes, scores, shapes, end_bits, block=ends == "block")
    score, columns = table.trace(problem, table.fill(problem, best=True))

    log_partition = None
    probabilities = None
    if temperature is not None:
        shapes = shapes._replace(scores=shapes.scores / temperature)
        tempered = problem._replace(scores=scores / temperature, shapes=shapes)
        sums = table.fill(tempered, best=False)
        log_partition = table.log_total(tempered, sums)
        if 2 * size <= limit:
            probabilities = tuple(table.probabilities(tempered, sums, columns))

    rows = []
    spans = []
    for p, text in enumerate(texts):
        positions = []
        letters = []
        for pattern, place in columns:
            if pattern >> p & 1:
                position = place[p] - 2
                positions.append(position)
                letters.append(text[position])
            elif table.taking_part(problem, place) >> p & 1:
                letters.append("-")
            else:
                letters.append(".")
        rows.append("".join(letters))
        spans.append((positions[0], positions[-1] + 1) if positions else (0, 0))
    return MultiwayAlignment(tuple(rows), tuple(spans), score, log_partition, probabilities)


def _texts_of(sequences: Iterable[SequenceLike], alphabet: Alphabet) -> list[str]:
    texts = []
    for number, sequence in enumerate(sequences, 1):
        try:
            texts.append(residues_in(sequence, alphabet))
        except MealignError as error:
            raise MealignError(f"sequence {number}: {error}") from None
    if not 2 <= len(texts) <= 4:
        raise MealignError(f"a multi-way alignment takes two to four sequences, not {len(texts)}")
    return texts


def _bits_of(kinds: list[str], wanted: tuple[str, ...]) -> int:
    """A bit for each sequence whose end is of a wanted kind."""
    return sum(1 << p for p, kind in enumerate(kinds) if kind in wanted)


def _kinds_of_ends(ends: Ends, count: int) -> list[tuple[str, ...]]:
    """For each sequence, the kind of its left end and of its right."""
    if isinstance(ends, str):
        if ends not in PRESETS:
            raise MealignError(f"ends {ends!r} is not one of {', '.join(PRESETS)}")
        if ends == "breakpoint" and count != 3:
            raise MealignError(
                f"breakpoint takes a reference, a prefix and a suffix, not {count} sequences"
            )
        if ends == "breakpoint":
            ends = ("global", "prefix", "suffix")
        elif ends == "block":
            ends = ("local",) * count
        else:
            ends = (ends,) * count
    if len(ends) != count:
        raise MealignError(f"there are {count} sequences, but ends for {len(ends)}")

    kinds = [_NAMED.get(end, (end,)) if isinstance(end, str) else tuple(end) for end in ends]
    for p, left_and_right in enumerate(kinds):
        if len(left_and_right) != 2 or not all(kind in KINDS for kind in left_and_right):
            raise MealignError(
                f"the ends {ends[p]!r} of sequence {p + 1} are not one of {', '.join(_NAMED)}, "
                "nor a left and a right that are each global, local or free"
            )
    return kinds
