"""What the pairs of a family say: their links, and how far each pair and residue is believed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.aligner.unknown_runs import is_in_run
from mealign.alphabet import Alphabet, Codes, N
from mealign.arrays import Floats, Integers, Sequences, Truths
from mealign.auto.frames import NO_FRAMES, frames_of
from mealign.msa.backbone.links import Found, Links
from mealign.msa.backbone.posteriors import posteriors_of
from mealign.msa.backbone.repeats import NO_REPEAT, repeats_in
from mealign.msa.method import Method

# A model aligns even two reads that do not overlap. So a pair of nucleotide sequences weighs by the
# chance that it is related, from its log odds at this identity.
_IDENTITY = 0.7
_BY_CHANCE = 6.0
_SPREAD = 3.0  # nats: what an aligner can make of unrelated sequences
_ONCE_ALIGNED = 0.45  # the identity that a model makes of random bases
_UNRELATED = 0.01  # the weight of such a pair, since distant relatives look the same


class Family(NamedTuple):
    """Its residues are numbered one after another."""

    links: Links
    weights: Floats  # (sequences, sequences); 0 for a pair that was not aligned
    owner: Integers  # each residue's sequence
    is_known: Truths  # for each residue: it is not within a run of N
    is_flank: Truths  # for each residue
    repeats: Integers  # for each residue, as `repeats_in` has it
    phases: Integers  # each residue's place in its codon, as in `Frames`; or `NO_FRAMES`


def family_of(
    sequences: Sequences, pairs: Integers, method: Method, sides: NDArray[np.int8] | None = None
) -> Family:
    """`sides` has, for each residue, -1 or 1 in a flank before or after the family, and else 0."""
    count = len(sequences.spans)
    alphabet = method.alphabet
    owner = np.repeat(np.arange(count), sequences.lengths)
    if sides is None:
        sides = np.zeros(len(owner), np.int8)
    parts = posteriors_of(sequences, pairs, method)
    weights = np.zeros((count, count))
    for found in parts:
        weights[found.pairs[:, 0], found.pairs[:, 1]] = _weights_of(found, alphabet)
        if sides.any():
            _weigh_flanks(found, sequences.codes, owner, sides)
    is_known = np.concatenate([~is_in_run(codes, alphabet) for codes in sequences.unpacked()])
    links = Links.of(parts, len(owner))
    repeats = np.full(len(owner), NO_REPEAT)
    if method.slides_gaps:
        repeats = np.concatenate([repeats_in(codes) for codes in sequences.unpacked()])
    phases = _phases(sequences, links, owner, method.code) if method.keeps_frames else NO_FRAMES
    return Family(links, weights + weights.T, owner, is_known, sides != 0, repeats, phases)


def _phases(sequences: Sequences, links: Links, owner: Integers, code: int | None) -> Integers:
    """Each sequence's own frames, from its bases and those that most likely face them."""
    phases = []
    for row, (first, length) in enumerate(sequences.spans.tolist()):
        bounds = links.start[first : first + length + 1]
        likely = bounds[0] + np.flatnonzero(links.p[bounds[0] : bounds[-1]] > 0.5)
        partners = links.partner[likely]
        places = np.searchsorted(bounds, likely, "right") - 1
        table = np.full((len(sequences.spans), length), N, np.uint8)
        table[row] = sequences.codes_of(row)
        table[owner[partners], places] = sequences.codes[partners]
        phases.append(frames_of(table, code, stops_of=slice(row, row + 1)).phases)
    return np.concatenate(phases)


def _weights_of(found: Found, alphabet: Alphabet) -> Floats:
    accuracy = found.accuracy + 1e-3  # so that every aligned pair has some weight
    if not alphabet.is_nucleotide:
        return accuracy
    log_odds = _log_odds(found.identical, found.different, _IDENTITY, 0.25)
    return accuracy * (_logistic((log_odds - _BY_CHANCE) / _SPREAD) + _UNRELATED)


def _weigh_flanks(found: Found, codes: Codes, owner: Integers, sides: NDArray[np.int8]) -> None:
    """A model aligns two flanks too. So their links weigh by the chance that they are related: that
    they are as alike as the rest of their pair, rather than as any two aligned stretches."""
    one, other = found.residues.T
    pair = np.unique(owner[one] * (owner[-1] + 1) + owner[other], return_inverse=True)[1]
    side = np.where(sides[one], sides[one], sides[other])
    stretch = 3 * pair + side + 1
    size = 3 * (pair.max(initial=0) + 1)
    if_known = found.p * (codes[one] != N) * (codes[other] != N)
    aligned = np.bincount(stretch, if_known, size).reshape(-1, 3)
    if_identical = if_known * (codes[one] == codes[other])
    identical = np.bincount(stretch, if_identical, size).reshape(-1, 3).astype(float)
    within = identical[:, 1:2] / np.maximum(aligned[:, 1:2], 1)
    identity = within.clip(_ONCE_ALIGNED, _IDENTITY)
    chance = _logistic(_log_odds(identical, aligned - identical, identity, _ONCE_ALIGNED))
    chance[:, 1] = 1
    found.p[:] *= chance.ravel()[stretch]


def _log_odds(
    identical: Floats, different: Floats, identity: Floats | float, by_chance: float
) -> Floats:
    """Of so many expected aligned pairs, under one identity against another."""
    of_identical = np.log(identity / by_chance)
    of_different = np.log((1 - identity) / (1 - by_chance))
    return identical * of_identical + different * of_different


def _logistic(log_odds: Floats) -> Floats:
    return (1 + np.tanh(log_odds / 2)) / 2
