"""A stream of sequences into a trusted alignment, each by itself, and the notes on them all."""

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from mealign.alphabet import RNA, Codes
from mealign.arrays import Bytes, Integers
from mealign.auto.frames import frames_of
from mealign.errors import TooLargeError
from mealign.msa.adding.fitter import Fit, Fitter
from mealign.msa.adding.new_row import NewRow
from mealign.msa.adding.options import Options
from mealign.msa.layout import NO_COLUMN, lengths_in, no_partners
from mealign.msa.limits import LONGEST
from mealign.msa.method import Method
from mealign.msa.profile.structure import partners_for
from mealign.msa.result.members import Findings, Names
from mealign.msa.result.spelling import MIXED, spelled, spellings_in
from mealign.msa.step1_read.trusted import Trusted
from mealign.msa.step2_screen.corrections import Row
from mealign.msa.step3_model.choosing import with_model_for_adding
from mealign.msa.step5_place.settings import placing_rates
from mealign.msa.step5_place.slots import Slots, column_of, slot_before, slots_for
from mealign.msa.step6_assemble.frameshifts import Frameshifts
from mealign.structure.model import LONGEST_GENE
from mealign.structure.notation import partners_with_knots

_AT_ONCE = 128  # sequences for each thread


class Adder:
    def __init__(self, trusted: Trusted, method: Method, options: Options) -> None:
        self.trusted = trusted
        self.options = options
        self.width = len(trusted.rows[0])
        table = trusted.sample()
        self.method, self._model_notes = with_model_for_adding(table, method)
        self.frames = frames_of(table, self.method.code) if self.method.keeps_frames else None
        self.partners = self._base_pairs(table)
        partners = no_partners(self.width) if self.partners is None else self.partners
        self._fitter = Fitter(table, partners, self.frames, self.method, options.corrections)
        self._with_t = spellings_in(trusted.rows) == {"dna"}

        # What the notes will say.
        self._findings = Findings(*options.corrections)
        self._frameshifts = Frameshifts(self.frames)
        self._fit_nowhere = Names()
        self._fit_several_sites = Names()
        self._left_out = 0
        self._spellings = spellings_in(trusted.rows)

    def _base_pairs(self, table: Bytes) -> Integers | None:
        """The alignment's own, or else those of an RNA. A genome's are too slow to find."""
        if structure := self.trusted.markup.of_columns.get("SS_cons"):
            return partners_with_knots(structure)
        if self.frames or self.method.rates or lengths_in(table).max() > LONGEST_GENE:
            return None
        return partners_for(table, self.method)

    def batches(self, named: Iterable[tuple[str, str]]) -> Iterator[list[NewRow]]:
        """From names and residues. In order, dropped sequences too."""
        waiting = iter(named)
        while batch := list(islice(waiting, _AT_ONCE * self.method.threads)):
            names, texts = zip(*batch, strict=True)
            for name, text in batch:
                if len(text) > LONGEST:
                    raise TooLargeError(
                        f"sequence {name}: it has {len(text):,} residues, and may have {LONGEST:,}"
                    )
            sequences = list(map(RNA.encode, texts))
            fits = self._fitter.fits(sequences)
            rows = list(map(self._new_row, names, texts, sequences, fits))
            self._left_out += sum(row.member.left_out for row in rows if self.is_kept(row))
            self._spellings |= spellings_in(texts)
            yield rows

    def is_kept(self, row: NewRow) -> bool:
        return self.options.corrections.keeps(row.member)

    def _new_row(self, name: str, text: str, codes: Codes, fit: Fit) -> NewRow:
        """`text` and `codes` are as they were given, and the fit is of the corrected row."""
        corrections = self.options.corrections
        verdict = fit.verdict
        row = corrections.row(codes, verdict)
        confidence = np.zeros(len(row.codes), np.float32)
        frameshifts = ""
        fits_nowhere = (fit.columns == NO_COLUMN).all()
        if fits_nowhere or row.is_set_aside:
            slots = np.full(len(row.codes), slot_before(self.width), np.int32)
        else:
            slots = self._slots(row, fit)
            confidence[row.start : row.end] = fit.confidence
            frameshifts = self._frameshifts.add(name, row, column_of(slots))
        mean_confidence = float(confidence[row.start : row.end].mean())
        member = verdict.member(name, mean_confidence, len(text), self._model_name(fit.level))
        member = member._replace(frameshifts=frameshifts)

        # One note names a row: "unrelated" would say too much of a primer, and enough of another.
        may_belong = verdict.is_related or self._fitter.is_oligo(codes)
        if fits_nowhere and may_belong and corrections.keeps(verdict):
            self._fit_nowhere.add(name)
        else:
            self._findings.add([member])
        if fit.sites > 1:
            self._fit_several_sites.add(name, f" ({fit.sites:,})")

        corrected = spelled(corrections.text(text, verdict, self._with_t), self.options.letters)
        new_row = NewRow(member, np.frombuffer(corrected.encode(), np.uint8), slots, confidence)
        if self.options.keep_columns:
            return new_row.without_insertions(corrections.row_name(member))
        return new_row

    def _slots(self, row: Row, fit: Fit) -> Slots:
        """Flanks stand before the first column, and after the last."""
        slots = np.full(len(row.codes), slot_before(0), np.int32)
        span = np.array([[0, len(fit.columns)]])
        slots[row.start : row.end] = slots_for(span, fit.columns, self.width)
        slots[row.end :] = slot_before(self.width)
        return slots

    def _model_name(self, level: int) -> str:
        rates = placing_rates(level, self.method) if self.method.is_auto else None
        return rates.name if rates else self.method.model.name

    def notes(self) -> tuple[str, ...]:
        notes = [
            *self.trusted.notes,
            *self._model_notes,
            *self._findings.notes(),
            *self._frameshifts.notes(),
        ]
        if names := self._fit_nowhere:
            notes.append(f"Fits nowhere, and so stands after the last column: {names}.")
        if names := self._fit_several_sites:
            notes.append(f"Fits several places, and stands at the first: {names}.")
        if self._left_out:
            notes.append(
                f"Inserted residues are left out, {self._left_out:,} in all; "
                f"--insertions FILE lists them."
            )
        if len(self._spellings) > 1 and not self.options.letters:
            notes.append(MIXED)
        return tuple(notes)
