"""What the pairs of a family say: their links, and how far each pair and residue is believed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import Alphabet, Codes
from mealign.arrays import Floats, Integers, Sequences, Truths
from mealign.auto.frames import NO_FRAMES, frames_of
from mealign.msa.backbone.links import Found, Links
from mealign.msa.backbone.posteriors import posteriors_of
from mealign.msa.backbone.repeats import NO_REPEAT, repeats_in
from mealign.msa.method import Method
from mealign.unknown_runs import N, is_in_run

# A model aligns even two reads that do not overlap. So a pair of nucleotide sequences weighs by the
# chance that it is related, from its log odds at this identity.
_IDENTITY = 0.7
_BY_CHANCE, _SPREAD = 6.0, 3.0  # nats: what an aligner can make of unrelated sequences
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
    count, alphabet = len(sequences.spans), method.alphabet
    owner = np.repeat(np.arange(count), sequences.lengths)
    if sides is None:
        sides = np.zeros(len(owner), np.int8)
    parts, weights = posteriors_of(sequences, pairs, method), np.zeros((count, count))
    for found in parts:
        weights[found.pairs[:, 0], found.pairs[:, 1]] = _weights_of(found, alphabet)
        if sides.any():
            _weigh_flanks(found, sequences.codes, owner, sides)
    is_known = np.concatenate([~is_in_run(codes, alphabet) for codes in sequences.each()])
    links = Links.of(parts, len(owner))
    repeats = np.full(len(owner), NO_REPEAT)
    if method.slides_gaps:
        repeats = np.concatenate([repeats_in(codes) for codes in sequences.each()])
    phases = _phases(sequences, links, owner) if method.keeps_frames else NO_FRAMES
    return Family(links, weights + weights.T, owner, is_known, sides != 0, repeats, phases)


def _phases(sequences: Sequences, links: Links, owner: Integers) -> Integers:
    """Each sequence's own frames, from its bases and those that most likely face them."""
    phases = []
    for row, (first, length) in enumerate(sequences.spans.tolist()):
        bounds = links.start[first : first + length + 1]
        likely = bounds[0] + np.flatnonzero(links.p[bounds[0] : bounds[-1]] > 0.5)
        partners, places = links.partner[likely], np.searchsorted(bounds, likely, "right") - 1
        table = np.full((len(sequences.spans), length), N, np.uint8)
        table[row], table[owner[partners], places] = sequences.one(row), sequences.codes[partners]
        phases.append(frames_of(table, stops_of=slice(row, row + 1)).phases)
    return np.concatenate(phases)


def _weights_of(found: Found, alphabet: Alphabet) -> Floats:
    accuracy = found.accuracy + 1e-3  # so that every aligned pair has some weight
    if not alphabet.is_nucleotide:
        return accuracy
    return accuracy * (_chance_of_relation(found.identical, found.different) + _UNRELATED)


def _weigh_flanks(found: Found, codes: Codes, owner: Integers, sides: NDArray[np.int8]) -> None:
    """A model aligns two flanks too. So their links weigh by the chance that they are related."""
    side = np.sign(sides[found.residues].sum(axis=1))
    in_flank = np.flatnonzero(sides[found.residues].any(axis=1))
    one, other = found.residues[in_flank].T
    p = found.p[in_flank]
    pairs = owner[one] * (owner[-1] + 1) + owner[other]
    stretch = np.unique(3 * pairs + side[in_flank], return_inverse=True)[1]
    identical = np.bincount(stretch, p * (codes[one] == codes[other]))
    different = np.bincount(stretch, p) - identical
    found.p[in_flank] *= _chance_of_relation(identical, different)[stretch]


def _chance_of_relation(identical: Floats, different: Floats) -> Floats:
    """From the expected numbers of such aligned pairs."""
    log_odds = identical * np.log(4 * _IDENTITY) + different * np.log(4 * (1 - _IDENTITY) / 3)
    return (1 + np.tanh((log_odds - _BY_CHANCE) / (2 * _SPREAD))) / 2  # the logistic function
