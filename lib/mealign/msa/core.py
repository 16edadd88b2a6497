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
from mealign.msa.place.growing import family_end, grown, placed_on
from mealign.msa.profile.structure import partners_for
from mealign.msa.screen.family import screened
from mealign.msa.screen.verdicts import Screen
from mealign.msa.words import representatives, sample_of
from mealign.structure.model import LONGEST_GENE, StructureModel

# The most rows and residues: that the core is chosen from, and that it has. Past them its cost
# would grow with the family, and more rows gain nothing on simulated families.
_SAMPLE_ROWS = 2_000
_SAMPLE_RESIDUES = 1_000_000
_CORE_ROWS = 240
_CORE_RESIDUES = 300_000
_MOST_BACKBONE = 59  # unless the caller asks for more
_FOR_GENES = 24
_FOR_GENOMES = 10  # the least; below it accuracy falls, and above it hardly rises
_WITHOUT_DOUBT = 8  # rows
_PLACED_FOR_EACH = 20  # of its rows, at most; where more are placed, it is little of the work
_FULL_DOUBT = 0.15  # below it, a backbone that shrinks in proportion loses under 0.002 F1
_LONG = 500  # residues; a long row's doubt gathers in a few stretches, and there counts for more
_WORK = 160_000  # rows squared times their length: about a second of folding and aligning
_WITHOUT_FOLDING = 10  # times as many pairs take as long


class Core(NamedTuple):
    """A sequence's number is its place in `Given.distinct`."""

    method: Method  # with the model that was chosen
    notes: list[str]
    screen: Screen | None  # None if there is one sequence, or they are no nucleotides
    verdicts: dict[int, Verdict]  # of the sample, by number
    numbers: Integers  # of the rows of `aligned`
    aligned: Aligned
    partners: Integers  # of its columns
    backbone: int  # so many of its first rows were aligned all against all
    family_end: int  # the columns from here on hold only rows that are not believed


class Sample(NamedTuple):
    """The sequences that a family's screen is made from, by their numbers."""

    screen: Screen | None
    verdicts: dict[int, Verdict]
    copies: Integers  # for every number: how many rows it stands for, if it is in the sample
    notes: list[str]


def sample_size(given: Given, method: Method) -> int:
    return _most_rows(given.distinct, _SAMPLE_ROWS, _SAMPLE_RESIDUES, method)


def screened_sample(given: Given, method: Method) -> Sample:
    numbers, counts = sample_of(given.copies, sample_size(given, method))
    each = given.select(numbers)
    screen = None
    notes = list[str]()
    verdicts = [Verdict(False, True, 0, len(codes)) for codes in each]
    if method.alphabet == RNA and len(given.distinct) > 1:
        votes = counts + 0.5 * (numbers == given.which[0])  # a tie goes to the first row's strand
        screen, verdicts, notes = screened(each, counts, votes, method)
    copies = np.zeros(len(given.distinct), np.int64)
    copies[numbers] = counts
    return Sample(screen, dict(zip(numbers.tolist(), verdicts, strict=True)), copies, notes)


def chosen_model(representatives: list[Row], method: Method) -> tuple[Method, float, list[str]]:
    """With the mean length of the rows that chose it, and any note."""
    first = representatives[:_MOST_BACKBONE]
    believed = [row.codes for row in first if row.is_believed] or [first[0].codes]
    method, notes = with_model_for(believed, method, max(len(row.codes) for row in first))
    if any(row.sides().any() for row in first):  # only pairs tell whether flanks are related
        method = method._replace(doubt=1.0)
    return method, float(np.mean([len(codes) for codes in believed])), notes


def core_of(given: Given, method: Method, corrections: Corrections) -> Core:
    screen, verdicts, copies, notes = screened_sample(given, method)
    rows = {
        number: corrections.row(given.distinct[number], verdict)
        for number, verdict in verdicts.items()
        if corrections.keeps(verdict)
    }
    numbers = representatives_of(rows, copies, method)
    method, length, of_model = chosen_model([rows[number] for number in numbers], method)
    count = len(given.distinct) - (len(verdicts) - len(rows))  # without those that are dropped
    size = backbone_size(count, length, method)
    numbers[:size] = sorted(numbers[:size], key=lambda k: (not rows[k].is_believed, k))
    backbone = [rows[number] for number in numbers[:size]]
    aligned = _backbone_of(backbone, method)

    partners = np.full(aligned.width, -1)
    if isinstance(method.model, StructureModel) and len(backbone) < count:
        folded = [row.is_believed for row in backbone]
        partners = partners_for(aligned.table()[folded], method)
    while size < len(numbers):  # it doubles, so that each row finds close relatives already there
        more = [rows[number] for number in numbers[size : 2 * size]]
        end = family_end(aligned, [rows[number] for number in numbers[:size]])
        aligned, partners = _with_rows(aligned, partners, end, more, method)
        size *= 2
    alignment = np.array(numbers), aligned, partners, len(backbone)
    end = family_end(aligned, [rows[number] for number in numbers])
    return Core(method, of_model + notes, screen, verdicts, *alignment, end)


def _most_rows(each: list[Codes], rows: int, residues: int, method: Method) -> int:
    by_length = int(residues // np.mean([len(codes) for codes in each]))
    return max(min(rows, by_length), _MOST_BACKBONE, method.backbone or 0)


def _backbone_of(rows: list[Row], method: Method) -> Aligned:
    """Rows that are unrelated, or left on the other strand, are aligned with each other, in columns
    after the family's. They come last in `rows`. They are kept in the core, since in a large family
    many more may need them as relatives."""
    groups = [[row for row in rows if row.is_believed == kind] for kind in (True, False)]
    parts = [
        align_all_pairs(
            Sequences.of([row.codes for row in group]),
            method,
            sides=np.concatenate([row.sides() for row in group]),
        )
        for group in groups
        if group
    ]
    if len(parts) == 1:
        return parts[0]
    return Aligned(
        Sequences.of([row.codes for row in rows]),
        np.concatenate([parts[0].columns, parts[0].width + parts[1].columns]),
        np.concatenate([part.confidence for part in parts]),
    )


def representatives_of(rows: dict[int, Row], copies: Integers, method: Method) -> list[int]:
    """The numbers of the core's rows, from the one that stands for most of the family."""
    numbers = np.array(list(rows))
    parts = [row.codes[row.start : row.end] for row in rows.values()]
    counts = copies[numbers]
    most = _most_rows(parts, _CORE_ROWS, _CORE_RESIDUES, method)
    return numbers[representatives(parts, counts, len(method.alphabet.letters), most)].tolist()


def backbone_size(count: int, length: float, method: Method) -> int:
    """As many as a fixed amount of work allows, and fewer as the family is less in doubt. A small
    family may take four times as much, since all against all is more accurate than placing."""
    if method.backbone:
        return method.backbone
    work = _WORK if isinstance(method.model, StructureModel) else _WORK * _WITHOUT_FOLDING
    least = _FOR_GENES if length <= LONGEST_GENE else _FOR_GENOMES
    in_doubt = np.clip(np.sqrt(work / length), least, _MOST_BACKBONE)
    doubt = method.doubt * (1 + length / _LONG)
    without_doubt = max(_WITHOUT_DOUBT, count / _PLACED_FOR_EACH)
    size = int(min(max(in_doubt * doubt / _FULL_DOUBT, without_doubt), in_doubt))
    return count if count <= min(2 * size, _MOST_BACKBONE) else size


def _with_rows(
    aligned: Aligned, partners: Integers, end: int, more: list[Row], method: Method
) -> tuple[Aligned, Integers]:
    placed = placed_on(aligned, partners, end, more, method)
    aligned, moved = grown(aligned, [placed], method)
    new_partners = np.full(aligned.width, -1)
    new_partners[moved] = np.where(partners >= 0, moved[partners], -1)
    return aligned, new_partners
