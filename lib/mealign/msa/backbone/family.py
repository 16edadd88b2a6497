"""What the pairs of a family say: their links, and how far each pair and residue is believed."""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import Alphabet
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
_OF_FLANKS = 0.5  # of its posterior, for a link to a flank; so only a likely one passes the cutoff


class Family(NamedTuple):
    """Its residues are numbered one after another."""

    links: Links
    weights: Floats  # (sequences, sequences); 0 for a pair that was not aligned
    owner: Integers  # each residue's sequence
    is_known: Truths  # for each residue: it is not within a run of N
    repeats: Integers  # for each residue, as `repeats_in` has it
    phases: Integers  # each residue's place in its codon, as in `Frames`; or `NO_FRAMES`


def family_of(
    sequences: Sequences, pairs: Integers, method: Method, is_flank: Truths | None = None
) -> Family:
    """`is_flank` has, for each residue, whether the screen took it for flanking sequence."""
    count, alphabet = len(sequences.spans), method.alphabet
    parts, weights = posteriors_of(sequences, pairs, method), np.zeros((count, count))
    for found in parts:
        weights[found.pairs[:, 0], found.pairs[:, 1]] = _weights_of(found, alphabet)
        if is_flank is not None and is_flank.any():
            found.p[is_flank[found.residues].any(axis=1)] *= _OF_FLANKS
    is_known = np.concatenate([~is_in_run(codes, alphabet) for codes in sequences.each()])
    owner = np.repeat(np.arange(count), sequences.lengths)
    links = Links.of(parts, len(owner))
    repeats = np.full(len(owner), NO_REPEAT)
    if method.slides_gaps:
        repeats = np.concatenate([repeats_in(codes) for codes in sequences.each()])
    phases = _phases(sequences, links, owner) if method.keeps_frames else NO_FRAMES
    return Family(links, weights + weights.T, owner, is_known, repeats, phases)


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
    log_odds = found.identical * np.log(4 * _IDENTITY)
    log_odds += found.different * np.log(4 * (1 - _IDENTITY) / 3)
    is_related = (1 + np.tanh((log_odds - _BY_CHANCE) / (2 * _SPREAD))) / 2  # the logistic function
    return accuracy * (is_related + _UNRELATED)
