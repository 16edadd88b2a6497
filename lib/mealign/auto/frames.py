"""Where an alignment codes for protein, and in which frame.

A hidden Markov model runs along the columns that most rows fill. It is outside a gene, or at one of
a codon's three places on either strand. A gene has no stops, its third places vary most,
and its gaps take whole codons.
"""

from itertools import pairwise

import numpy as np

from mealign.alphabet import NO_RESIDUE, is_usual
from mealign.arrays import Bytes, Floats, Integers, Truths
from mealign.auto.genetic_codes import Codon, stops_in
from mealign.auto.reading_frames import NOT_CODING, Frames, phases_from
from mealign.engine.jit import entry

NO_FRAMES = np.zeros(0, np.int64)  # in place of phases
GENE = 13.0  # nats, as a lone open frame of 270 codons has; chance has far fewer
_REPEAT = 12  # bases that come again, and so say nothing more of an open frame
_A, _C, _G, _U = range(4)
_STOP = -4.0  # the log odds of a stop within a gene
# Where the genetic code is not given. Mitochondria read UGA as tryptophan, and ciliates read the
# other two as glutamine, in which case the third places must tell.
_STOPS: dict[Codon, float] = {(_U, _A, _A): _STOP, (_U, _A, _G): _STOP, (_U, _G, _A): _STOP / 2}
VARIATION = np.array([0.7, 0.4, 1.9])  # at a codon's places, over the mean; as `coding` has it
_EVERY_ROW = slice(None)
_NEARBY = np.ones(45)  # columns; a place varies more or less than those round it
_GENE_END = 9.0  # nats; about one in a few thousand bases, in one of six frames
_WITHOUT_STOP = 20.0  # nats more; so a gene goes on through another that overlaps it
_IS_STOP = -1.0  # the mean log odds of a codon at which many rows stop
_FRAMESHIFT = 4.0  # nats; outside genes most gaps are no multiple of three, and within them few
_OTHER_STRAND = 1.5  # nats; most genes are given on their own strand


def genes_in(table: Bytes, code: int | None = None) -> Frames | None:
    """An alignment's frames, if the evidence that it codes is strong."""
    frames = frames_of(table, code)
    return frames if frames.log_odds > GENE else None


def frames_of(table: Bytes, code: int | None = None, stops_of: slice = _EVERY_ROW) -> Frames:
    """`table` is (rows, columns) of nucleotides' codes, with `NO_RESIDUE` for a gap. `stops_of` has
    the rows whose stops count, where the others are only loosely aligned."""
    width = table.shape[1]
    is_filled = table != NO_RESIDUE
    usual = np.flatnonzero(is_usual(is_filled))
    if len(usual) < 3:
        return Frames(0.0, usual, np.full(width, NOT_CODING), np.zeros(len(usual), bool))

    bases = np.minimum(table[:, usual], 4)
    by_variation = _by_variation(bases)
    plus = by_variation.copy()
    minus = by_variation[:, ::-1].copy()

    bases = bases[stops_of]
    stops = _STOPS if code is None else dict.fromkeys(stops_in(code), _STOP)
    plus_codons = _by_stops(bases, stops)
    minus_codons = _by_stops(_reverse_complements(bases), stops)[::-1]
    consensus = np.argmax(_base_counts(bases), axis=0)
    is_repeat = _is_repeat(consensus)[2:]
    plus[2:, 2] += np.where(is_repeat, np.minimum(plus_codons, 0), plus_codons)
    minus[2:, 2] += np.where(is_repeat, np.minimum(minus_codons, 0), minus_codons)

    # What it costs a gene to end just before each column, which on the other strand is to begin.
    ending = np.full((len(usual), 2), _WITHOUT_STOP)
    ending[:-2, 0][plus_codons < _IS_STOP] = 0
    ending[3:, 1][minus_codons[:-1] < _IS_STOP] = 0

    evidence = np.hstack([plus, minus])
    gap_costs = _FRAMESHIFT * _has_frameshift(is_filled, usual)
    log_odds, states = _best_path(evidence - gap_costs[:, None], ending)
    return Frames(
        log_odds=log_odds,
        usual=usual,
        phases=phases_from(usual, states, width),
        is_sure=_has_begun(consensus, states) & _is_shown(evidence, states),
        on_other_strand=int((states >= 3).sum()),
    )


def _reverse_complements(bases: Bytes) -> Bytes:
    return np.where(bases < 4, _U - bases, 4)[:, ::-1]


def _base_counts(bases: Bytes) -> Integers:
    """(4, columns): how many rows have each base."""
    return np.array([(bases == base).sum(axis=0) for base in range(4)])


def _has_frameshift(is_filled: Truths, usual: Integers) -> Truths:
    """For each usual column, whether some row comes to it after a gap that breaks the frame."""
    rows, ranks = np.nonzero(is_filled[:, usual])
    offsets = is_filled.cumsum(axis=1, dtype=np.int32)[rows, usual[ranks]] - ranks
    is_broken = (np.diff(offsets) % 3 != 0) & (np.diff(rows) == 0)
    return np.bincount(ranks[1:][is_broken], minlength=len(usual)) > 0


def _is_repeat(consensus: Integers) -> Truths:
    """For each column, whether the word that ends there has come before."""
    words = np.convolve(consensus, 4 ** np.arange(_REPEAT))[: len(consensus)]
    _, first_places = np.unique(words, return_index=True)
    is_repeat = np.ones(len(words), bool)
    is_repeat[first_places] = False
    return is_repeat


def _has_begun(consensus: Integers, states: Integers) -> Truths:
    """For each usual column, whether it is in a gene and past its start codon, if it has one. A
    frame may be open far into an untranslated end, which only that codon tells."""
    triplets = np.stack([np.roll(consensus, -place) for place in range(3)], axis=1)
    starts = (triplets == (_A, _U, _G)).all(axis=1) & (states == 0)
    reverse_starts = (triplets == (_C, _A, _U)).all(axis=1) & (states == 3)

    has_begun = states != NOT_CODING
    edges = np.flatnonzero(np.diff(has_begun, prepend=False, append=False))
    for first, stop in edges.reshape(-1, 2).tolist():
        on_plus = first + np.flatnonzero(starts[first:stop])
        on_minus = first + np.flatnonzero(reverse_starts[first:stop])
        if states[first] < 3 and len(on_plus):
            has_begun[first : on_plus[0]] = False
        if states[stop - 1] >= 3 and len(on_minus):
            has_begun[on_minus[-1] + 3 : stop] = False
    return has_begun


def _is_shown(evidence: Floats, states: Integers) -> Truths:
    """A frame stays open into an intron, as far as the next stop. So of each run in one frame, this
    is the stretch that has the most evidence."""
    along = evidence[np.arange(len(states)), states]
    keeps_strand = states[1:] // 3 == states[:-1] // 3
    goes_on = keeps_strand & (np.diff(states) % 3 == 1)
    bounds = [0, *(1 + np.flatnonzero(~goes_on)).tolist(), len(states)]

    is_shown = np.zeros(len(states), bool)
    for first, stop in pairwise(bounds):
        if states[first] != NOT_CODING:
            sums = np.append(0, along[first:stop].cumsum())
            end = int((sums - np.minimum.accumulate(sums)).argmax())
            start = int(sums[: end + 1].argmin())
            is_shown[first + start : first + end] = True
    return is_shown


def _by_variation(bases: Bytes) -> Floats:
    """(columns, 3): log odds for each place of a codon, from how many other bases a column has."""
    counts = _base_counts(bases)
    others = np.maximum((counts > 0).sum(axis=0) - 1, 0)
    is_compared = counts.sum(axis=0) > 1
    others_nearby = _sums_nearby(others)
    compared_nearby = _sums_nearby(is_compared)

    # Each of the three other bases is there or not; where nearly all are, the places look alike.
    rate = 1e-9 - np.log(1 - others_nearby / (3 * compared_nearby + 1))[:, None]
    chances = 1 - np.exp(-rate * VARIATION)
    likelihoods = chances ** others[:, None] * (1 - chances) ** (3 - others[:, None])

    # Columns differ in their rates outside genes too, but in no order.
    odds = likelihoods / likelihoods.mean(axis=1, keepdims=True)
    # In a diverged stretch of a gene the columns are too poorly aligned to show anything.
    telling = is_compared[:, None] * np.exp(-rate)
    return np.log1p(telling * (odds - 1))


def _sums_nearby(by_column: Integers | Truths) -> Floats:
    first = len(_NEARBY) // 2
    return np.convolve(by_column, _NEARBY)[first : first + len(by_column)]


def _by_stops(bases: Bytes, stops: dict[Codon, float]) -> Floats:
    """The log odds of the codon from each column on, as the mean of the rows."""
    counts = np.bincount(bases.ravel(), minlength=4)[:4] + 1
    chances = {codon: (counts[list(codon)] / counts.sum()).prod() for codon in stops}
    log_odds = np.zeros((5, 5, 5))
    log_odds[:4, :4, :4] = -np.log(1 - sum(chances.values()))
    for codon, cost in stops.items():
        log_odds[codon] = cost

    codons = bases[:, :-2], bases[:, 1:-1], bases[:, 2:]
    is_known = np.all([place < 4 for place in codons], axis=0)
    return log_odds[codons].sum(axis=0) / np.maximum(is_known.sum(axis=0), 1)


@entry
def _best_path(log_odds: Floats, ending: Floats) -> tuple[float, Integers]:
    """A column's state is 3 * strand + its phase, or `NOT_CODING`, which is kept last."""
    width = len(log_odds)
    outside = 6
    scores = np.zeros((width + 1, 7))
    came_from = np.zeros((width, 7), np.int64)
    for state in range(3, 6):
        scores[0, state] = -_OTHER_STRAND

    for c in range(width):
        # The best way to be between genes just before this column.
        left = outside
        leaving = scores[c, outside]
        for state in range(6):
            if state >= 3:
                cost = 0.0
            elif state == 2:
                cost = ending[c, 0]
            else:
                cost = _WITHOUT_STOP
            if scores[c, state] - cost > leaving:
                left = state
                leaving = scores[c, state] - cost

        for state in range(7):
            if state == 3:
                cost = ending[c, 1]
            elif state in (4, 5):
                cost = _WITHOUT_STOP
            else:
                cost = 0.0
            one_phase_back = state - state % 3 + (state + 2) % 3
            before = outside if state == outside else one_phase_back
            score = scores[c, before]
            if_entered = leaving - cost - _GENE_END
            if if_entered > score:
                before = left
                score = if_entered
            came_from[c, state] = before
            scores[c + 1, state] = score if state == outside else score + log_odds[c, state]

    best = outside
    for state in range(6):
        if scores[width, state] > scores[width, best]:
            best = state
    total = scores[width, best]

    states = np.zeros(width, np.int64)
    for c in range(width - 1, -1, -1):
        states[c] = NOT_CODING if best == outside else best
        best = came_from[c, best]
    return total, states
