"""A family's library: the links that its pairs give, and how much each pair and residue weighs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.aligner.unknown_runs import is_in_run
from mealign.alphabet import Alphabet, Codes, N
from mealign.arrays import Floats, Integers, Sequences, Truths
from mealign.auto.frames import NO_FRAMES, frames_of
from mealign.msa.method import Method
from mealign.msa.progressive.links import Links, PairLinks
from mealign.msa.progressive.posteriors import posteriors_of
from mealign.msa.progressive.repeats import NO_REPEAT, repeats_in

# A model aligns even two reads that do not overlap. So a pair of nucleotide sequences weighs by the
# chance that it is related, from its log odds at this identity.
_IDENTITY = 0.7
_BY_CHANCE = 6.0  # nats: what an aligner can make of unrelated sequences
_SPREAD = 3.0  # nats, round that
_ONCE_ALIGNED = 0.45  # the identity that a model makes of random bases
_UNRELATED = 0.01  # the weight of such a pair, since distant relatives look the same

Flanks = NDArray[np.int8]  # for each residue: -1 or 1 in a flank before or after the family, or 0


class Library(NamedTuple):
    """The family's residues are numbered one after another."""

    links: Links
    weights: Floats  # (sequences, sequences); 0 for a pair that was not aligned
    owner: Integers  # each residue's sequence
    is_known: Truths  # for each residue: it is not within a run of N
    is_flank: Truths  # for each residue
    repeats: Integers  # for each residue, as `repeats_in` has it
    phases: Integers  # each residue's place in its codon, as in `Frames`; or `NO_FRAMES`


def library_of(
    sequences: Sequences, pairs: Integers, method: Method, flanks: Flanks | None = None
) -> Library:
    count = len(sequences.spans)
    alphabet = method.alphabet
    owner = np.repeat(np.arange(count), sequences.lengths)
    if flanks is None:
        flanks = np.zeros(len(owner), np.int8)

    batches = posteriors_of(sequences, pairs, method)
    weights = np.zeros((count, count))
    for batch in batches:
        weights[batch.pairs[:, 0], batch.pairs[:, 1]] = _weights_of(batch, alphabet)
        if flanks.any():
            _weigh_flanks(batch, sequences.codes, owner, flanks)
    links = Links.of(batches, len(owner))

    is_known = np.concatenate([~is_in_run(codes, alphabet) for codes in sequences.unpacked()])
    repeats = np.full(len(owner), NO_REPEAT)
    if method.slides_gaps:
        repeats = np.concatenate([repeats_in(codes) for codes in sequences.unpacked()])
    phases = NO_FRAMES
    if method.keeps_frames:
        phases = _phases(sequences, links, owner, method.code)
    return Library(
        links=links,
        weights=weights + weights.T,
        owner=owner,
        is_known=is_known,
        is_flank=flanks != 0,
        repeats=repeats,
        phases=phases,
    )


def _phases(sequences: Sequences, links: Links, owner: Integers, code: int | None) -> Integers:
    """Each sequence's own frames, from its bases and those that most likely face them."""
    phases = []
    for row, (first, length) in enumerate(sequences.spans.tolist()):
        bounds = links.start[first : first + length + 1]
        likely = bounds[0] + np.flatnonzero(links.posterior[bounds[0] : bounds[-1]] > 0.5)
        partners = links.partner[likely]
        positions = np.searchsorted(bounds, likely, "right") - 1
        table = np.full((len(sequences.spans), length), N, np.uint8)
        table[row] = sequences.codes_of(row)
        table[owner[partners], positions] = sequences.codes[partners]
        phases.append(frames_of(table, code, stops_of=slice(row, row + 1)).phases)
    return np.concatenate(phases)


def _weights_of(batch: PairLinks, alphabet: Alphabet) -> Floats:
    accuracy = batch.accuracy + 1e-3  # so that every aligned pair has some weight
    if not alphabet.is_nucleotide:
        return accuracy
    log_odds = _log_odds(batch.identical, batch.different, _IDENTITY, by_chance=0.25)
    chance_of_relation = _logistic((log_odds - _BY_CHANCE) / _SPREAD)
    return accuracy * (chance_of_relation + _UNRELATED)


def _weigh_flanks(batch: PairLinks, codes: Codes, owner: Integers, flanks: Flanks) -> None:
    """A model aligns two flanks too. So their links weigh by the chance that they are related: that
    they are as alike as the rest of their pair, rather than as any two aligned stretches."""
    in_x, in_y = batch.residues.T
    _, pair = np.unique(owner[in_x] * (owner[-1] + 1) + owner[in_y], return_inverse=True)
    side = np.where(flanks[in_x], flanks[in_x], flanks[in_y])
    stretch = 3 * pair + side + 1  # each pair has three: before the family, within it, and after
    stretches = 3 * (pair.max(initial=0) + 1)

    if_known = batch.posterior * (codes[in_x] != N) * (codes[in_y] != N)
    if_identical = if_known * (codes[in_x] == codes[in_y])
    aligned = np.bincount(stretch, if_known, stretches).reshape(-1, 3)
    identical = np.bincount(stretch, if_identical, stretches).reshape(-1, 3).astype(float)
    identity_within = identical[:, 1:2] / np.maximum(aligned[:, 1:2], 1)
    if_related = identity_within.clip(_ONCE_ALIGNED, _IDENTITY)

    chance = _logistic(_log_odds(identical, aligned - identical, if_related, _ONCE_ALIGNED))
    chance[:, 1] = 1
    batch.posterior[:] *= chance.ravel()[stretch]


def _log_odds(
    identical: Floats, different: Floats, identity: Floats | float, by_chance: float
) -> Floats:
    """Of so many expected aligned pairs, under one identity against another."""
    match_score = np.log(identity / by_chance)
    mismatch_score = np.log((1 - identity) / (1 - by_chance))
    return identical * match_score + different * mismatch_score


def _logistic(log_odds: Floats) -> Floats:
    return (1 + np.tanh(log_odds / 2)) / 2
