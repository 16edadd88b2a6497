"""A quick alignment of sequences with some of their flanks, to find the family's columns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mealign.alphabet import RNA, Codes
from mealign.arrays import Floats, Integers
from mealign.engine.memory import Budget
from mealign.loading import DEFAULT_MODEL, load_model
from mealign.msa.method import Method
from mealign.msa.steps import aligned_columns
from mealign.structure.consensus import consensus
from mealign.structure.model import LONGEST_GENE, StructureModel

Aligned = Sequence[tuple[np.ndarray, Floats]]  # each row's columns, and their confidence


class Trial(NamedTuple):
    each: list[Codes]
    aligned: Aligned
    is_paired: np.ndarray  # for each column, in the consensus structure

    @classmethod
    def of(cls, each: Sequence[Codes], cuts: Integers, offsets: Floats, method: Method) -> "Trial":
        """Of what the `cuts` leave. The model is the default one, whatever `method` has."""
        cores, quick = cut_each(each, cuts), Method(load_model(DEFAULT_MODEL))
        quick = quick._replace(
            threads=method.threads, limit=method.limit, show_progress=method.show_progress
        )
        aligned = aligned_columns(cores, quick, offsets + cuts[:, 0], is_trial=True)
        is_paired = np.zeros(_width(aligned), bool)
        if max(map(len, cores)) <= LONGEST_GENE:  # genomes have no helix that closes them
            model = load_model("rna-structure")
            assert isinstance(model, StructureModel)
            marks = consensus(model, _rows(cores, aligned), Budget(method.limit))
            is_paired = np.array(list(marks)) != "."
        return cls(cores, aligned, is_paired)

    def rows(self, cuts: Integers) -> list[str]:
        """With gaps for what the further `cuts` take."""
        return _rows(cut_each(self.each, cuts), cut_aligned(self.aligned, cuts))


def cut_each(each: Sequence[np.ndarray], cuts: Integers) -> list[np.ndarray]:
    """`cuts` has the number of values to take from the start and from the end of each."""
    return [
        values[before : len(values) - after]
        for values, (before, after) in zip(each, cuts.tolist(), strict=True)
    ]


def cut_aligned(aligned: Aligned, cuts: Integers) -> Aligned:
    columns, confidence = zip(*aligned, strict=True)
    return list(zip(cut_each(columns, cuts), cut_each(confidence, cuts), strict=True))


def _width(aligned: Aligned) -> int:
    return max(int(columns[-1]) for columns, _ in aligned) + 1


def _rows(each: Sequence[Codes], aligned: Aligned) -> list[str]:
    letters, symbols = np.full((len(each), _width(aligned)), "-"), np.array(list(RNA.symbols))
    for row, codes, (columns, _) in zip(letters, each, aligned, strict=True):
        row[columns] = symbols[codes]
    return list(map("".join, letters))
