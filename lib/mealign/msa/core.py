"""The core of a family: its screen, its model, and an alignment of the rows that stand for it.

A small family is all core. In a large one, a backbone is aligned all against all, and grows by
placing the next representatives on it. The other rows then need only the core, and not each other.
"""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import RNA, Codes
from mealign.arrays import Integers, Sequences
from mealign.msa.backbone.progressive import align_all_pairs
from mealign.msa.choose_model import with_model_for
from mealign.msa.corrections import Corrections, Row, Verdict
from mealign.msa.given import Given
from mealign.msa.layout import Aligned
from mealign.msa.method import Method
from mealign.msa.place.growing import grown, placed_on
from mealign.msa.profile.structure import partners_for
from mealign.msa.screen.family import screened
from mealign.msa.screen.verdicts import Screen
from mealign.msa.words import representatives, sample_of
from mealign.structure.model import LONGEST_GENE, StructureModel

# The most rows and residues: that the core is chosen from, and that it has. Past them its cost
# would grow with the family, and more rows gain nothing on simulated families.
_SAMPLE_ROWS, _SAMPLE_RESIDUES = 2_000, 1_000_000
_CORE_ROWS, _CORE_RESIDUES = 240, 300_000
_MOST_BACKBONE = 59  # unless the caller asks for more
_FOR_GENES, _FOR_GENOMES = 24, 10  # the least; below it accuracy falls, and above it hardly rises
_WORK = 160_000  # rows squared times their length: about a second of folding and aligning
_WITHOUT_FOLDING = 10  # times as many pairs take as long


class Core(NamedTuple):
    method: Method  # with the model that was chosen
    notes: list[str]
    screen: Screen | None  # None for other letters than nucleotides
    verdicts: dict[int, Verdict]  # of some of the different sequences, by their numbers
    rows: Integers  # the numbers of those that are aligned
    aligned: Aligned
    partners: Integers  # of its columns


def core_of(given: Given, method: Method, corrections: Corrections) -> Core:
    length = float(np.mean([len(codes) for codes in given.distinct]))
    most = max(min(_SAMPLE_ROWS, _SAMPLE_RESIDUES // length), _MOST_BACKBONE, method.backbone or 0)
    sample, copies = sample_of(given.copies, int(most))
    screen, notes, each = None, list[str](), given.some(sample)
    found = [Verdict(False, True, 0, len(codes)) for codes in each]
    if method.alphabet == RNA and len(each) > 1:
        votes = copies + 0.5 * (sample == given.which[0])  # a tie goes to the first row's strand
        screen, found, notes = screened(each, copies, votes, method)
    kept = np.array([k for k, verdict in enumerate(found) if corrections.keeps(verdict)])
    rows = [corrections.row(each[k], found[k]) for k in kept.tolist()]

    order = _representatives_first(rows, copies[kept], method, length)
    believed = [rows[k].codes for k in order[:_MOST_BACKBONE].tolist() if rows[k].is_believed]
    method, of_model = with_model_for(believed or [row.codes for row in rows[:1]], method)
    size = method.backbone or _backbone_size(len(given.distinct), length, method)
    backbone = [rows[k] for k in order[:size].tolist()]
    is_flank = np.concatenate([row.is_outside() for row in backbone])
    aligned = align_all_pairs(Sequences.of([row.codes for row in backbone]), method, is_flank)

    partners = np.full(aligned.width, -1)
    if isinstance(method.model, StructureModel) and size < len(given.distinct):
        partners = partners_for(aligned.table(), method)
    while size < len(order):  # it doubles, so that each row finds close relatives already there
        more = [rows[k].codes for k in order[size : 2 * size].tolist()]
        aligned, partners = _with_rows(aligned, partners, more, method)
        size *= 2
    verdicts = dict(zip(sample.tolist(), found, strict=True))
    return Core(method, of_model + notes, screen, verdicts, sample[kept[order]], aligned, partners)


def _representatives_first(
    rows: list[Row], copies: Integers, method: Method, length: float
) -> Integers:
    """The rows of the core."""
    if len(rows) <= min(_FOR_GENOMES, method.backbone or _FOR_GENOMES):
        return np.arange(len(rows))
    count = max(min(_CORE_ROWS, _CORE_RESIDUES // length), _MOST_BACKBONE, method.backbone or 0)
    parts = [row.codes[row.start : row.end] for row in rows]
    return representatives(parts, copies, len(method.alphabet.letters), int(count))


def _backbone_size(rows: int, length: float, method: Method) -> int:
    """As many as a fixed amount of work allows. A small family may take four times as much, since
    all against all is more accurate than placing."""
    work = _WORK if isinstance(method.model, StructureModel) else _WORK * _WITHOUT_FOLDING
    least = _FOR_GENES if length <= LONGEST_GENE else _FOR_GENOMES
    size = int(np.clip(np.sqrt(work / length), least, _MOST_BACKBONE))
    return rows if rows <= min(2 * size, _MOST_BACKBONE) else size


def _with_rows(
    aligned: Aligned, partners: Integers, more: list[Codes], method: Method
) -> tuple[Aligned, Integers]:
    placed = placed_on(aligned, partners, more, method)
    aligned, moved = grown(aligned, [placed], method)
    new_partners = np.full(aligned.width, -1)
    new_partners[moved] = np.where(partners >= 0, moved[partners], -1)
    return aligned, new_partners
