"""Screen a sample of one family, and choose the rows that stand for it. A small family is its own
sample, and all of its rows stand for it. The others are screened when they are placed."""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import RNA, Codes
from mealign.arrays import Integers
from mealign.msa.limits import FULL_BACKBONE
from mealign.msa.method import Method
from mealign.msa.step1_read.given import Given
from mealign.msa.step2_screen.corrections import Corrections, Row, Verdict
from mealign.msa.step2_screen.gathering import gather_screen
from mealign.msa.step2_screen.screen import Screen
from mealign.msa.step2_screen.verdicts import verdicts_on
from mealign.msa.words import representatives, sample_of

# The most rows and residues: that the core is chosen from, and that it has. Past them its cost
# would grow with the family, and more rows gain nothing on simulated families.
_SAMPLE_ROWS = 2_000
_SAMPLE_RESIDUES = 1_000_000
_CORE_ROWS = 240
_CORE_RESIDUES = 300_000


class Sample(NamedTuple):
    """The sequences that a family's screen is made from."""

    screen: Screen | None  # None if there is one sequence, or they are no nucleotides
    verdicts: dict[int, Verdict]  # by number
    copies: Integers  # for every number: how many rows it stands for, if it is in the sample
    notes: list[str]

    def verdicts_for(self, numbers: list[int], given: Given, method: Method) -> dict[int, Verdict]:
        """Those outside the sample are screened now."""
        unscreened = [number for number in numbers if number not in self.verdicts]
        sequences = [given.distinct[number] for number in unscreened]
        if self.screen and sequences:
            new = verdicts_on(sequences, self.screen, method)
        else:
            new = [Verdict.whole(len(codes)) for codes in sequences]
        verdicts = self.verdicts | dict(zip(unscreened, new, strict=True))
        return {number: verdicts[number] for number in numbers}


class ScreenedFamily(NamedTuple):
    given: Given
    corrections: Corrections
    sample: Sample
    rows: dict[int, Row]  # of the sample, corrected, and without those that are dropped
    representatives: list[int]  # the numbers of the core's rows, from the one that stands for most

    @property
    def representative_rows(self) -> list[Row]:
        return [self.rows[number] for number in self.representatives]

    @property
    def size(self) -> int:
        """Its different sequences, without those that are known to be dropped."""
        dropped = len(self.sample.verdicts) - len(self.rows)
        return len(self.given.distinct) - dropped


def screen_family(given: Given, method: Method, corrections: Corrections) -> ScreenedFamily:
    sample = screened_sample(given, method)
    rows = {
        number: corrections.row(given.distinct[number], verdict)
        for number, verdict in sample.verdicts.items()
        if corrections.keeps(verdict)
    }
    chosen = representatives_of(rows, sample.copies, method)
    return ScreenedFamily(given, corrections, sample, rows, chosen)


def screened_sample(given: Given, method: Method) -> Sample:
    numbers, counts = sample_of(given.copies, sample_size(given, method))
    sequences = given.select(numbers)
    screen = None
    verdicts = [Verdict.whole(len(codes)) for codes in sequences]
    notes = list[str]()
    if method.alphabet == RNA and len(given.distinct) > 1:
        votes = counts + 0.5 * (numbers == given.numbers[0])  # a tie goes to the first row's strand
        screen, verdicts, notes = gather_screen(sequences, counts, votes, method)
    copies = np.zeros(len(given.distinct), np.int64)
    copies[numbers] = counts
    return Sample(screen, dict(zip(numbers.tolist(), verdicts, strict=True)), copies, notes)


def sample_size(given: Given, method: Method) -> int:
    return _most_rows(given.distinct, _SAMPLE_ROWS, _SAMPLE_RESIDUES, method)


def representatives_of(rows: dict[int, Row], copies: Integers, method: Method) -> list[int]:
    """The numbers of the core's rows, from the one that stands for most of the family."""
    numbers = np.array(list(rows))
    parts = [row.without_flanks for row in rows.values()]
    most = _most_rows(parts, _CORE_ROWS, _CORE_RESIDUES, method)
    chosen = representatives(parts, copies[numbers], len(method.alphabet.letters), most)
    return numbers[chosen].tolist()


def _most_rows(sequences: list[Codes], rows: int, residues: int, method: Method) -> int:
    """Within both bounds, but always enough for a backbone."""
    by_length = int(residues // np.mean([len(codes) for codes in sequences]))
    return max(min(rows, by_length), FULL_BACKBONE, method.backbone or 0)
