"""Place a stream of sequences in a trusted alignment, on some threads."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import islice

import numpy as np

from mealign.alphabet import RNA, is_residue, reverse_complement
from mealign.engine.memory import Budget, require
from mealign.errors import MealignError, TooLargeError
from mealign.loading import load_model
from mealign.msa.adding.placing import Placer
from mealign.msa.adding.rows import NewRow, Widening, slots_for
from mealign.msa.adding.trusted import Trusted
from mealign.msa.hmm.columns import columns_of, sample_of
from mealign.msa.layout import BYTES_A_CELL
from mealign.msa.limits import LONGEST
from mealign.msa.members import Findings, Member, Mending
from mealign.msa.method import Method
from mealign.msa.result import MultipleAlignment, folder_for
from mealign.structure.consensus import consensus
from mealign.structure.model import StructureModel
from mealign.structure.notation import partners_with_knots

_AT_ONCE = 64  # sequences
_STREAM = "; --format a2m and --keep-columns write rows as they come, and need no such room"


class Adder:
    def __init__(
        self, trusted: Trusted, method: Method, mending: Mending, keep_columns: bool
    ) -> None:
        self.method, self.mending, self.keep_columns = method, mending, keep_columns
        self.findings, self.width, sample = (
            Findings(mending),
            len(trusted.rows[0]),
            sample_of(trusted.rows),
        )
        structure = trusted.markup.of_columns.get("SS_cons") or _predicted(sample, method)
        of_columns = trusted.markup.of_columns | {"SS_cons": structure}
        self.trusted = replace(trusted, markup=replace(trusted.markup, of_columns=of_columns))
        columns, self._places = columns_of(sample, partners_with_knots(structure))
        self._placer = Placer(columns, method)

    def batches(self, named: Iterable[tuple[str, str]]) -> Iterator[list[NewRow]]:
        """In order, dropped sequences too."""
        waiting = iter(named)
        with ThreadPoolExecutor(self.method.threads) as pool:
            each = map if self.method.threads == 1 else pool.map
            while some := list(islice(waiting, _AT_ONCE * self.method.threads)):
                rows: list[NewRow] = list(each(self._row, some))
                self.findings.add([row.member for row in rows])
                yield rows

    def is_kept(self, row: NewRow) -> bool:
        return row.member.is_related or not self.mending.drop

    def gathered(self, batches: Iterable[list[NewRow]]) -> MultipleAlignment:
        trusted, new, width = self.trusted, list[NewRow](), self.width
        for rows in batches:
            new += rows
            self._require(len(new), width)
        kept = list(filter(self.is_kept, new))
        wide, old = Widening(kept, width), len(trusted.rows)
        self._require(len(kept), wide.width)
        texts = [wide.widened(row, "-") for row in trusted.rows] + list(map(wide.text, kept))
        confidence = np.full((len(texts), wide.width), np.nan)
        for k, text in enumerate(texts):
            confidence[k, is_residue(text)] = 1 if k < old else kept[k - old].confidence
        is_family = np.zeros(wide.width, bool)
        is_family[wide.old_columns] = True
        return MultipleAlignment(
            (*trusted.names, *(self.mending.row_name(row.member) for row in kept)),
            tuple(texts),
            confidence,
            folder_for(self.method.model),
            self.method.limit,
            notes=self.notes(),
            members=tuple(row.member for row in new),
            _is_family=is_family,
            _unfolded=tuple(
                old + k for k, row in enumerate(kept) if not row.member.mean_confidence
            ),
            old_rows=old,
            _markup=trusted.markup.with_columns(lambda _, marks: wide.widened(marks, ".")),
        )

    def notes(self) -> tuple[str, ...]:
        return (*self.trusted.notes, *self.findings.notes())

    def _require(self, new: int, width: int) -> None:
        count = len(self.trusted.rows) + new
        try:
            require(
                (BYTES_A_CELL + 2) * count * width,
                self.method.limit,
                f"holding {count:,} rows of {width:,} columns",
            )
        except TooLargeError as error:
            raise TooLargeError(f"{error}{_STREAM}") from None

    def _row(self, named: tuple[str, str]) -> NewRow:
        name, text = named
        try:
            if len(text) > LONGEST:
                raise TooLargeError(f"it has {len(text):,} residues, and may have {LONGEST:,}")
            return self._placed(name, text)
        except MealignError as error:
            raise type(error)(f"sequence {name}: {error}") from None

    def _placed(self, name: str, given: str) -> NewRow:
        codes, text = RNA.encode(given), given
        verdict = self._placer.screen(codes)
        placement, is_believed = verdict.placement, verdict.is_related
        start, end = (placement.start, placement.end) if is_believed else (0, len(given))
        if verdict.is_reversed:
            start, end = len(given) - end, len(given) - start
            if self.mending.turn:
                text = reverse_complement(given)
            else:
                placement, is_believed = self._placer.as_given(codes), verdict.fits_as_given
        columns = np.where(placement.columns >= 0, self._places[placement.columns], -1)
        slots, sure = (
            slots_for(columns, placement.start, placement.end, self.width),
            placement.confidence * is_believed,
        )
        part = (
            slice(len(given) - end, len(given) - start)
            if verdict.is_reversed and self.mending.turn
            else slice(start, end)
        )
        is_written = np.full(len(given), not self.mending.trim)
        is_written[part] = True
        is_left_out = is_written & (slots % 2 == 0) & self.keep_columns
        member = Member(
            name,
            "+-"[verdict.is_reversed],
            start,
            end,
            verdict.is_related,
            float(sure[part].mean()),
            len(given),
            int(is_left_out.sum()),
        )
        is_written &= ~is_left_out
        return NewRow(
            member,
            np.frombuffer(text.encode(), np.uint8)[is_written],
            slots[is_written],
            sure[is_written],
        )


def _predicted(rows: Sequence[str], method: Method) -> str:
    model = load_model(folder_for(method.model) or "rna-structure")
    assert isinstance(model, StructureModel)
    return consensus(model, rows, Budget(method.limit)).replace("(", "<").replace(")", ">")
