"""Screen and place a stream of sequences in a trusted alignment, each by itself."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import NamedTuple

import numpy as np

from mealign.alphabet import NO_RESIDUE, RNA, Codes
from mealign.arrays import Integers, Sequences, Singles
from mealign.auto.frames import frames_of
from mealign.auto.levels import LEVELS, TRAINED
from mealign.errors import TooLargeError
from mealign.msa.adding.oligos import Scanner
from mealign.msa.adding.rows import NewRow, Options
from mealign.msa.adding.trusted import Trusted
from mealign.msa.choose_model import with_model_for_adding
from mealign.msa.corrections import Verdict
from mealign.msa.frameshifts import Frameshifts
from mealign.msa.limits import LONGEST
from mealign.msa.members import Findings, Names
from mealign.msa.method import Method
from mealign.msa.place.placing import Placed, Placer
from mealign.msa.place.slots import in_alignment, slots_for
from mealign.msa.place.with_pairs import PlacerWithPairs
from mealign.msa.profile.anchors import NO_COLUMN
from mealign.msa.profile.columns import columns_of
from mealign.msa.profile.structure import partners_for
from mealign.msa.screen.verdicts import Screen
from mealign.msa.spelling import MIXED, spelled, spellings_in
from mealign.structure.model import LONGEST_GENE
from mealign.structure.notation import partners_with_knots

_AT_ONCE = 128  # sequences for each thread


class _Place(NamedTuple):
    """Of the part of a row that belongs."""

    verdict: Verdict
    columns: Integers  # of the trusted alignment, or `NO_COLUMN`
    confidence: Singles
    level: int = TRAINED


class Adder:
    def __init__(self, trusted: Trusted, method: Method, options: Options) -> None:
        self.trusted = trusted
        self.options = options
        self.width = len(trusted.rows[0])
        table = trusted.sample()
        self.method, self._notes = with_model_for_adding(table, method)
        self.frames = frames_of(table, self.method.code) if self.method.keeps_frames else None
        self._quietly = self.method._replace(show_progress=False)
        self.partners: Integers | None = None  # a genome's are too slow to find
        longest = (table != NO_RESIDUE).sum(axis=1).max()
        if structure := trusted.markup.of_columns.get("SS_cons"):
            self.partners = partners_with_knots(structure)
        elif not (self.frames or self.method.rates) and longest <= LONGEST_GENE:
            self.partners = partners_for(table, self.method)
        partners = np.full(self.width, -1) if self.partners is None else self.partners
        self._screen = Screen.of_trusted(table, partners, self._quietly)
        self._placer = Placer(columns_of(table, RNA, partners, self.frames), self._quietly)
        self._with_pairs = PlacerWithPairs(self._placer)
        self._scanner = Scanner(table)
        self._findings = Findings(*options.corrections)
        self._left_out = 0
        self._nowhere = Names()
        self._in_several = Names()
        self._frameshifts = Frameshifts(self.frames)
        self._spellings = spellings_in(trusted.rows)
        self._with_t = self._spellings == {"dna"}

    def batches(self, named: Iterable[tuple[str, str]]) -> Iterator[list[NewRow]]:
        """In order, dropped sequences too."""
        waiting = iter(named)
        while some := list(islice(waiting, _AT_ONCE * self.method.threads)):
            for name, text in some:
                if len(text) > LONGEST:
                    raise TooLargeError(
                        f"sequence {name}: it has {len(text):,} residues, and may have {LONGEST:,}"
                    )
            each = [RNA.encode(text) for _, text in some]
            places = self._places([name for name, _ in some], each)
            rows = [
                self._row(name, text, codes, place)
                for (name, text), codes, place in zip(some, each, places, strict=True)
            ]
            self._left_out += sum(row.member.left_out for row in rows if self.is_kept(row))
            self._spellings |= spellings_in(text for _, text in some)
            yield rows

    def is_kept(self, row: NewRow) -> bool:
        return self.options.corrections.keeps(row.member)

    def notes(self) -> tuple[str, ...]:
        notes = [
            *self.trusted.notes,
            *self._notes,
            *self._findings.notes(),
            *self._frameshifts.notes(),
        ]
        if self._nowhere:
            notes.append(f"Fits nowhere, and so stands after the last column: {self._nowhere}.")
        if self._in_several:
            notes.append(f"Fits several places, and stands at the first: {self._in_several}.")
        if self._left_out:
            notes.append(
                f"Inserted residues are left out, {self._left_out:,} in all; "
                f"--insertions FILE lists them."
            )
        if len(self._spellings) > 1 and not self.options.letters:
            notes.append(MIXED)
        return tuple(notes)

    def _places(self, names: list[str], each: list[Codes]) -> list[_Place]:
        """An oligo stands at its site without a gap, unless the profile finds it a better place."""
        scanner = self._scanner
        sites = [scanner.sites(codes) if scanner.takes(codes) else None for codes in each]
        rest = [k for k, found in enumerate(sites) if found is None or found.mismatches > 1]
        places = {}
        if rest:
            places = dict(zip(rest, self._by_profile([each[k] for k in rest]), strict=True))
        for k, found in enumerate(sites):
            if found is None:
                continue
            if k in places and self._differences(each[k], places[k]) < found.mismatches:
                continue
            verdict = Verdict(found.is_reversed, True, 0, len(each[k]))
            sure = np.full(len(each[k]), 1 / found.number, np.float32)
            places[k] = _Place(verdict, found.columns, sure, len(LEVELS) - 1)
            if found.number > 1:
                self._in_several.add(names[k], f" ({found.number:,})")
        return [places[k] for k in range(len(each))]

    def _differences(self, codes: Codes, place: _Place) -> int:
        row = self.options.corrections.row(codes, place.verdict)
        part = row.codes[row.start : row.end]
        return len(codes) - len(part) + self._scanner.differences(part, place.columns)

    def _by_profile(self, each: list[Codes]) -> list[_Place]:
        found = self._screen.searched(each, self._quietly)
        verdicts = self._screen.judged(found, self.method)
        columns = self._screen.columns
        rows = [self.options.corrections.row(*both) for both in zip(each, verdicts, strict=True)]
        parts = [row.codes[row.start : row.end] for row in rows]
        first = self._placer.place(parts)
        starts = Sequences.of(parts).spans[:, 0].tolist()

        def place(k: int) -> _Place:
            own = slice(starts[k], starts[k] + len(parts[k]))
            by_row = first.doubt[k : k + 1], first.levels[k : k + 1]
            placed = Placed(first.columns[own], first.confidence[own], *by_row)
            if self._scanner.takes(each[k]) and not found.is_hit[k]:
                nowhere = np.full(len(parts[k]), NO_COLUMN)
                return _Place(verdicts[k]._replace(is_related=False), nowhere, placed.confidence)
            if rows[k].is_believed:
                placed = self._with_pairs.place(parts[k], placed)
            slots = in_alignment(placed.columns, columns)
            return _Place(verdicts[k], slots, placed.confidence, int(first.levels[k]))

        if self.method.threads == 1:
            return list(map(place, range(len(each))))
        with ThreadPoolExecutor(self.method.threads) as pool:
            return list(pool.map(place, range(len(each))))

    def _row(self, name: str, given: str, codes: Codes, place: _Place) -> NewRow:
        corrections = self.options.corrections
        verdict = place.verdict
        row = corrections.row(codes, verdict)
        inside = slice(row.start, row.end)
        slots = np.zeros(len(row.codes), np.int32)
        sure = np.zeros(len(row.codes), np.float32)
        slots[inside] = slots_for(np.array([[0, len(place.columns)]]), place.columns, self.width)
        slots[row.end :] = 2 * self.width
        frameshifts = ""
        is_unplaced = (place.columns == NO_COLUMN).all()
        if is_unplaced or not row.is_believed:
            slots[:] = 2 * self.width
        else:
            sure[inside] = place.confidence
            columns = np.where(slots % 2, slots // 2, NO_COLUMN)
            frameshifts = self._frameshifts.add(name, row, columns)
        rates = self._placer.rates_at(place.level) if self.method.is_auto else None
        model = rates.name if rates else self.method.model.name
        member = verdict.member(name, float(sure[inside].mean()), len(given), model)
        member = member._replace(frameshifts=frameshifts)
        # One note names a row: "unrelated" would say too much of a primer, and enough of another.
        if (
            is_unplaced
            and corrections.keeps(verdict)
            and (verdict.is_related or self._scanner.takes(codes))
        ):
            self._nowhere.add(name)
        else:
            self._findings.add([member])
        text = spelled(corrections.text(given, verdict, self._with_t), self.options.letters)
        new = NewRow(member, np.frombuffer(text.encode(), np.uint8), slots, sure)
        return (
            new.without_insertions(corrections.row_name(member))
            if self.options.keep_columns
            else new
        )
