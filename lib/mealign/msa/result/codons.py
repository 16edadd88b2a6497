"""A gene's alignment as whole codons in frame, without a stop, as PAML and HyPhy need it."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mealign.alphabet import NO_RESIDUE, RNA, is_residue
from mealign.arrays import Bytes, Floats, Integers, Singles, Truths
from mealign.auto.genetic_codes import STOP, amino_acids, known_codes, stops_in
from mealign.auto.reading_frames import Frames
from mealign.errors import MealignError
from mealign.msa.result.conservation import CODES
from mealign.msa.result.members import Names
from mealign.msa.result.triplets import Triplets, codon_places

_GAP, _UNKNOWN = b"-N"
_LISTED = 5  # stretches in a note


class Codons(NamedTuple):
    columns: Integers  # those of the alignment that they stand in
    rows: list[str]
    confidence: list[Singles | Floats]  # for each residue of each row
    mended: list[str]  # for each row: where, as in `Member.frameshifts`
    notes: list[str]


class _Row(NamedTuple):
    letters: Bytes  # (codons, 3)
    confidence: Floats  # likewise
    faults: list[tuple[int, str]]  # a base, from 1, and what is there; "" for a frameshift
    inner_stops: set[bytes]


def in_codons(
    names: Sequence[str],
    rows: Sequence[str],
    confidence: Sequence[Singles | Floats],
    frames: Frames,
    code: int,
) -> Codons:
    """The genes are on the given strand."""
    triplets = Triplets.of(frames)
    in_gene = _gene_columns(frames)
    columns = triplets.columns[in_gene[triplets.columns].all(axis=1)]
    columns = _without_last_stops(columns, rows, triplets.is_loose, code)
    if not len(columns):
        raise MealignError("the reading frame holds no whole codon")
    by_row = [
        _row_in_codons(row, row_confidence, columns, triplets.is_loose, code)
        for row, row_confidence in zip(rows, confidence, strict=True)
    ]
    _check_stops(by_row, code)
    is_known = np.zeros(len(columns), bool)
    for row in by_row:
        is_known |= ~np.isin(row.letters, (_GAP, _UNKNOWN)).all(axis=1)
    kept = columns[is_known].ravel()
    mended = [", ".join(f"{kind} {base}".strip() for base, kind in row.faults) for row in by_row]
    return Codons(
        columns=kept,
        rows=[row.letters[is_known].tobytes().decode() for row in by_row],
        confidence=[row.confidence[is_known][row.letters[is_known] != _GAP] for row in by_row],
        mended=mended,
        notes=[*_note_on_mending(names, mended), *_note_on_columns(kept, len(rows[0]))],
    )


def translated(row: str, code: int) -> str:
    """From whole codons.

    >>> translated("AUG---NNNGGN", 1)
    'M-XG'
    """
    codons = CODES[np.frombuffer(row.encode(), np.uint8)].reshape(-1, 3)
    is_whole = (codons != NO_RESIDUE).all(axis=1)
    letters = np.full(len(codons), _GAP, np.uint8)
    letters[is_whole] = amino_acids(code)[tuple(codons[is_whole].T)]
    return letters.tobytes().decode()


def _gene_columns(frames: Frames) -> Truths:
    """A frame stays open for a while into an intron or an untranslated end. So beside those, a gene
    reaches only as far as it is sure."""
    in_gene = frames.is_coding.copy()
    edges = np.flatnonzero(np.diff(frames.is_coding[frames.usual], prepend=False, append=False))
    for first, stop in edges.reshape(-1, 2).tolist():
        certain = frames.usual[first:stop][frames.is_sure[first:stop]]
        if not len(certain):
            continue
        if first > 0:
            in_gene[frames.usual[first] : certain[0]] = False
        if stop < len(frames.usual):
            in_gene[certain[-1] + 1 : frames.usual[stop]] = False
    return in_gene


def _without_last_stops(
    columns: Integers, rows: Sequence[str], is_loose: Truths, code: int
) -> Integers:
    """Where a gene ends, the codon at which most of its rows stop is no fault of theirs."""
    ranks = (~is_loose).cumsum()[columns]
    is_last = np.append(ranks[1:, 0] > ranks[:-1, 2] + 1, True)[: len(columns)]
    last = columns[is_last].ravel()
    stops = np.zeros(is_last.sum())
    codons = np.zeros(is_last.sum())
    for row in rows:
        letters = np.frombuffer(row.encode(), np.uint8)[last].tobytes().decode()
        amino = np.frombuffer(translated(letters, code).encode(), np.uint8)
        stops += amino == STOP
        codons += amino != _GAP
    is_last[is_last] = 2 * stops > codons
    return columns[~is_last]


def _row_in_codons(
    row: str, confidence: Singles | Floats, columns: Integers, is_loose: Truths, code: int
) -> _Row:
    """A codon that a gap parts goes where its middle base is. A stop or a part of a codon becomes
    N, or a gap if it is at the row's end."""
    triplet_of = np.full(len(row), -1)
    phase_of = np.full(len(row), -1)
    triplet_of[columns] = np.arange(len(columns))[:, None]
    phase_of[columns] = np.arange(3)
    filled = np.flatnonzero(is_residue(row))
    bases = np.frombuffer(row.upper().replace("X", "N").encode(), np.uint8)[filled]
    triplets = triplet_of[filled]
    codons = codon_places(phase_of[filled])
    is_stop = amino_acids(code)[tuple(CODES[bases[codons]].T)] == STOP
    inner_stops = codons[:-1][is_stop[:-1]]

    is_broken = (triplets >= 0) | is_loose[filled]
    is_broken[codons] = False
    is_inner = np.zeros(len(filled), bool)
    if len(codons):
        is_inner[codons[0, 0] : codons[-1, 2]] = True

    letters = np.full((len(columns), 3), _GAP, np.uint8)
    new_confidence = np.zeros(letters.shape)
    letters[triplets[is_broken & is_inner & (triplets >= 0)]] = _UNKNOWN
    letters[triplets[inner_stops[:, 1]]] = _UNKNOWN
    sense = codons[~is_stop]
    letters[triplets[sense[:, 1]]] = bases[sense]
    new_confidence[triplets[sense[:, 1]]] = confidence[sense]

    faults = [(int(first) + 1, "stop") for first in inner_stops[:, 0]]
    for first in np.flatnonzero(is_broken & ~np.append(False, is_broken[:-1])).tolist():
        faults.append((first + 1, "" if is_inner[first] else "partial"))
    stops = {CODES[codon].tobytes() for codon in bases[inner_stops]}
    return _Row(letters, new_confidence, sorted(faults), stops)


def _check_stops(rows: Sequence[_Row], code: int) -> None:
    """A pseudogene has a stop. Where most rows have, the code is wrong."""
    with_stops = [row.inner_stops for row in rows if row.inner_stops]
    if 2 * len(with_stops) <= len(rows):
        return
    seen = [codon for stops in with_stops for codon in stops]
    commonest = tuple(max(sorted(set(seen)), key=seen.count))
    others = [str(other) for other in known_codes() if commonest not in stops_in(other)]
    spelled = "".join(RNA.symbols[base] for base in commonest)
    raise MealignError(
        f"{len(with_stops):,} of {len(rows):,} rows have a stop within the gene, under genetic "
        f"code {code}; give theirs with --code. {spelled} is no stop in {', '.join(others)}"
    )


def _note_on_mending(names: Sequence[str], mended: Sequence[str]) -> list[str]:
    listed = Names(name for name, where in zip(names, mended, strict=True) if where)
    if not listed:
        return []
    return [
        f"Mended with N or gaps, for a frameshift, a stop or a partial codon: {listed}. "
        f"--summary says where."
    ]


def _note_on_columns(kept: Integers, width: int) -> list[str]:
    stretches = []
    for before, after in pairwise([-1, *kept.tolist(), width]):
        if after - before == 2:
            stretches.append(f"{after:,}")
        elif after - before > 2:
            stretches.append(f"{before + 2:,} to {after:,}")
    if not stretches:
        return []
    listed = "; ".join(stretches[:_LISTED])
    if len(stretches) > _LISTED:
        listed += f", and {len(stretches) - _LISTED:,} more stretches"
    return [
        f"Left out, since they hold a stop or no whole codon of a gene: {width - len(kept):,} of "
        f"{width:,} columns ({listed})."
    ]
