"""The places where a row of a coding alignment leaves the family's reading frame."""

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import N
from mealign.auto.reading_frames import Frames
from mealign.msa.corrections import Row
from mealign.msa.members import FRAMESHIFT, Names

_WITHIN = 15  # columns of one frame on either side; nearer a gene's end, it may just end elsewhere


class Frameshifts:
    """Collects them row by row, for a note. Without frames there are none."""

    def __init__(self, frames: Frames | None) -> None:
        self.frames = frames
        self._names = Names()
        if frames:
            self._ranks = np.full(len(frames.phases) + 1, -1)  # the last is for an inserted residue
            self._ranks[frames.usual] = np.arange(len(frames.usual))
            phases = frames.phases[frames.usual]
            is_break = ~frames.is_sure | (np.diff(phases, prepend=0) % 3 != 1)
            self._breaks = is_break.cumsum()

    def add(self, name: str, row: Row, columns: NDArray[np.integer]) -> str:
        """Gives the places, as in `Member.frameshifts`."""
        if not self.frames:
            return ""
        residues = np.flatnonzero(self._ranks[columns] >= 0)
        ranks = self._ranks[columns[residues]]
        places = []
        for k in np.flatnonzero(np.diff(residues - ranks) % 3).tolist():
            first = ranks[k] - _WITHIN
            last = ranks[k + 1] + _WITHIN
            is_in_gene = (
                first >= 0
                and last < len(self._breaks)
                and self._breaks[first] == self._breaks[last]
            )
            # A run of N need not have the length of what it stands for.
            is_known = N not in row.codes[residues[k] : residues[k + 1] + 1]
            if is_in_gene and is_known and row.start <= residues[k] < row.end:
                places.append(int(residues[k]) + 1)
        if places:
            more = f" and {len(places) - 3:,} more" if len(places) > 3 else ""
            listed = " and ".join(f"{place:,}" for place in places[:3])
            self._names.add(name, f" (near base {listed}{more})")
        return ", ".join(map(str, places))

    def notes(self) -> list[str]:
        if not self._names:
            return []
        return [
            f"{FRAMESHIFT} {self._names}. An inserted base also shifts the columns after it; "
            f"--codons keeps them in frame."
        ]
