"""The reading frames of a finished alignment."""

import numpy as np

from mealign.alphabet import NO_RESIDUE, RNA, Codes, is_usual
from mealign.arrays import Bytes, Truths
from mealign.auto.genetic_codes import STANDARD, STOP, amino_acids
from mealign.auto.reading_frames import NOT_CODING, Frames, phases_from
from mealign.errors import MealignError
from mealign.msa.layout import sequences_in
from mealign.msa.result.conservation import CODES

_SAMPLED = 300  # rows; more show no more
_START = RNA.encode("AUG")


def sampled_frames(letters: Bytes, code: int | None) -> Frames:
    """From (rows, columns) of ASCII, whatever the order of the rows.

    Where most rows are whole coding sequences, those state the frame. Only otherwise is it inferred
    from how the columns vary, which an overlapping gene or a variable loop can mislead.
    """
    from mealign.auto.frames import frames_of  # numba takes a while to import

    distinct = np.unique(CODES[letters], axis=0)
    distinct = distinct[(distinct != NO_RESIDUE).any(axis=1)]
    table = distinct[:: 1 + len(distinct) // _SAMPLED]
    is_whole = np.array([_is_whole_gene(codes, code or STANDARD) for codes in sequences_in(table)])
    if 2 * is_whole.sum() > len(table):
        return _frames_of_whole_genes(table, is_whole)
    return frames_of(table, code)


def _is_whole_gene(codes: Codes, code: int) -> bool:
    """Whether it is whole codons from AUG on, with no stop before the last."""
    if len(codes) % 3 or not np.array_equal(codes[:3], _START):
        return False
    inner_codons = codes.reshape(-1, 3)[:-1]
    return STOP not in amino_acids(code)[tuple(inner_codons.T)]


def _frames_of_whole_genes(table: Bytes, is_whole: Truths) -> Frames:
    """A column has the place in a codon that most of those rows' bases have there."""
    is_filled = table != NO_RESIDUE
    usual = np.flatnonzero(is_usual(is_filled))
    genes = is_filled[is_whole]
    places = (genes.cumsum(axis=1) - 1) % 3
    votes = np.array([(genes & (places == place)).sum(axis=0) for place in range(3)])[:, usual]
    usual_phases = np.where(votes.any(axis=0), votes.argmax(axis=0), NOT_CODING)
    phases = phases_from(usual, usual_phases, table.shape[1])
    return Frames(np.inf, usual, phases, is_sure=usual_phases != NOT_CODING)


def gene_frames(letters: Bytes, is_nucleotide: bool, code: int | None, is_known: bool) -> Frames:
    """Refuses what cannot be written as codons. If it `is_known` for a gene, any frame will do."""
    from mealign.auto.frames import GENE

    if not is_nucleotide:
        raise MealignError("these are no nucleotides, and so have no codons")
    frames = sampled_frames(letters, code)
    if not frames.is_coding.any() or (frames.log_odds <= GENE and not is_known):
        raise MealignError(
            "this is no gene, as far as the sequences show: no reading frame is free of stops for "
            "long enough. If it has an unusual genetic code, give --code; if it is very short, "
            "--model coding"
        )
    if frames.strands == "-":
        raise MealignError("the gene is on the other strand; reverse-complement the sequences")
    if frames.strands != "+":
        raise MealignError("there are genes on both strands; give one gene at a time")
    return frames
