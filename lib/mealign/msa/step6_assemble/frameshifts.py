"""The places where a row of a coding alignment leaves the family's reading frame."""

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import N
from mealign.auto.reading_frames import Frames
from mealign.msa.result.members import FRAMESHIFT, Names
from mealign.msa.step2_screen.corrections import Row

_WITHIN = 15  # columns of one frame on either side; nearer a gene's end, it may just end elsewhere
_LISTED = 3  # places of one row, in a note


class Frameshifts:
    """Collects them row by row, for a note. Without frames there are none."""

    def __init__(self, frames: Frames | None) -> None:
        self.frames = frames
        self._names = Names()
        if frames:
            # Each column's rank among the usual ones, or -1. The last is for `NO_COLUMN`.
            self._ranks = np.full(len(frames.phases) + 1, -1)
            self._ranks[frames.usual] = np.arange(len(frames.usual))
            phases = frames.phases[frames.usual]
            is_break = ~frames.is_sure | (np.diff(phases, prepend=0) % 3 != 1)
            self._stretches = is_break.cumsum()  # by rank: the number of its run in one frame

    def add(self, name: str, row: Row, columns: NDArray[np.integer]) -> str:
        """Gives the places, as in `Member.frameshifts`."""
        if not self.frames:
            return ""
        residues = np.flatnonzero(self._ranks[columns] >= 0)
        ranks = self._ranks[columns[residues]]
        places = []
        for k in np.flatnonzero(np.diff(residues - ranks) % 3).tolist():
            is_in_gene = self._is_one_frame(ranks[k] - _WITHIN, ranks[k + 1] + _WITHIN)
            # A run of N need not have the length of what it stands for.
            is_known = N not in row.codes[residues[k] : residues[k + 1] + 1]
            if is_in_gene and is_known and row.start <= residues[k] < row.end:
                places.append(int(residues[k]) + 1)
        if places:
            listed = " and ".join(f"{place:,}" for place in places[:_LISTED])
            if len(places) > _LISTED:
                listed += f" and {len(places) - _LISTED:,} more"
            self._names.add(name, f" (near base {listed})")
        return ", ".join(map(str, places))

    def _is_one_frame(self, first_rank: int, last_rank: int) -> bool:
        if first_rank < 0 or last_rank >= len(self._stretches):
            return False
        return self._stretches[first_rank] == self._stretches[last_rank]

    def notes(self) -> list[str]:
        if not self._names:
            return []
        return [
            f"{FRAMESHIFT} {self._names}. An inserted base also shifts the columns after it; "
            f"--codons keeps them in frame."
        ]
