"""State a multi-way problem, and read its answer."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np

from mealign.aligner import SequenceLike, residues_in
from mealign.engine.memory import Size, memory_limit, require
from mealign.errors import MealignError
from mealign.model.classic import check_gaps, substitution_scores

# Whether the left and the right end are local.
ENDS = {
    "global": (False, False),
    "local": (True, True),
    "prefix": (False, True),
    "suffix": (True, False),
}
PRESETS = ("global", "local", "block", "breakpoint")

Ends = str | Sequence[str | tuple[str, str]]


@dataclass(frozen=True)
class MultiwayAlignment:
    """In `rows`, `-` is a gap, and `.` a column in which that sequence takes no part."""

    rows: tuple[str, ...]
    spans: tuple[tuple[int, int], ...]  # the slice of each sequence that is in its row
    score: float
    log_partition: float | None = field(default=None)  # if a temperature was given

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
    matrix: Any = None,
    temperature: float | None = None,
    max_memory: Size = None,
) -> MultiwayAlignment:
    """The best alignment of two to four sequences under sum-of-pairs scores, as for `classic`.

    `ends` is "global", "local", "block" or "breakpoint" (a reference, a prefix and a suffix); or
    for each sequence its (left, right), each "global" or "local". With a `temperature`, the result
    also has the log of the sum of exp(score / temperature) over all alignments.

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
    texts = []
    for number, sequence in enumerate(sequences, 1):
        try:
            texts.append(residues_in(sequence, alphabet))
        except MealignError as error:
            raise MealignError(f"sequence {number}: {error}") from None
    if not 2 <= len(texts) <= 4:
        raise MealignError(f"a multi-way alignment takes two to four sequences, not {len(texts)}")
    left, right = _local_ends(ends, len(texts))
    sizes = [len(text) + 3 for text in texts]
    cells, shape = math.prod(sizes), " × ".join(f"{len(text):,}" for text in texts)
    require(
        cells * 8 * 2 ** len(texts),
        memory_limit(max_memory),
        f"{shape} residues, or {cells:,} cells,",
    )
    codes = np.zeros((len(texts), max(sizes)), np.uint8)
    for row, text in zip(codes, texts, strict=True):
        row[2 : 2 + len(text)] = alphabet.encode(text)
    gaps = _gap_scores(len(texts), gap_open, gap_extend)
    problem = table.Problem(codes, np.array(sizes), scores, gaps, left, right, ends == "block")
    score, columns = table.trace(problem, table.fill(problem, best=True))
    total = None
    if temperature is not None:
        sums = table.fill(
            problem._replace(scores=scores / temperature, gaps=gaps / temperature), False
        )
        total = float(
            np.logaddexp.reduce([sums[corner] for corner in table.corners(problem)], None)
        )
    rows, spans = [], []
    for p, text in enumerate(texts):
        used = [place[p] - 2 for pattern, place in columns if pattern >> p & 1]
        spans.append((used[0], used[-1] + 1) if used else (0, 0))
        letters = (
            text[place[p] - 2]
            if pattern >> p & 1
            else ".-"[table.taking_part(problem, place) >> p & 1]
            for pattern, place in columns
        )
        rows.append("".join(letters))
    return MultiwayAlignment(tuple(rows), tuple(spans), score, total)


def _local_ends(ends: Ends, count: int) -> tuple[int, int]:
    """A bit for each sequence whose left end is local, and likewise for the right."""
    if isinstance(ends, str):
        if ends not in PRESETS:
            raise MealignError(f"ends {ends!r} is not one of {', '.join(PRESETS)}")
        if ends == "breakpoint" and count != 3:
            raise MealignError(
                f"breakpoint takes a reference, a prefix and a suffix, not {count} sequences"
            )
        each = "global" if ends == "global" else "local"
        ends = ("global", "prefix", "suffix") if ends == "breakpoint" else (each,) * count
    if len(ends) != count:
        raise MealignError(f"there are {count} sequences, but ends for {len(ends)}")
    known: dict[Any, tuple[bool, bool]] = dict(ENDS.items())
    known |= {(a, b): (a == "local", b == "local") for a, b in product(PRESETS[:2], repeat=2)}
    left = right = 0
    for p, own in enumerate(ends):
        if (key := own if isinstance(own, str) else tuple(own)) not in known:
            raise MealignError(
                f"the ends {own!r} of sequence {p + 1} are not one of {', '.join(ENDS)}, "
                "nor a left and a right that are each global or local"
            )
        left, right = left | known[key][0] << p, right | known[key][1] << p
    return left, right


def _gap_scores(count: int, gap_open: float, gap_extend: float) -> Any:
    """The simple affine model: a gap extends if its row had a gap in the last column too.

    It is charged once for each residue in its column.
    """
    gaps = np.zeros((2**count,) * 3)
    for taking_part, last, pattern in np.ndindex(gaps.shape):
        rows = taking_part & ~pattern
        each = (rows & last).bit_count() * gap_open + (rows & ~last).bit_count() * gap_extend
        gaps[taking_part, last, pattern] = pattern.bit_count() * each
    return gaps
