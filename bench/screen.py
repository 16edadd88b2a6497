"""How well the screen and `relatedness` do on Rfam's test side. Prints Markdown."""

import importlib
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from unittest import mock

import mealign
import numpy as np
from data import rfam
from mealign.alphabet import is_residue
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.data.splitting import Split
from mealign.benchmark.families import faults
from mealign.benchmark.families.agreement import agreement
from mealign.benchmark.families.sets import FamilySet, draw_sets
from mealign.io.references import Reference
from mealign.msa.screen.family import Screen
from mealign.msa.strays import strays_in
from mealign.structure.notation import partners_in
from timing import processor, table

SETS = 150
Row = tuple[str, str]


def pairs(references: list[Reference], rng: np.random.Generator) -> Iterator[Row]:
    drawn, strangers = (
        sample(references, Request(per_family=2, max_length=1000, max_identity=0.65), 1),
        faults.Strangers(references),
    )
    related = [(pair.reference.x, pair.reference.y) for pair in drawn]
    sets = {
        "Pairs under 65% identity": related,
        "Real RNAs of other clans": [
            (x, strangers.draw(rng, p.group, len(y)))
            for p, (x, y) in zip(drawn, related, strict=True)
        ],
        "Shuffled pairs": [(x, "".join(rng.permutation(list(y)))) for x, y in related],
    }
    for name, own in sets.items():
        share = np.mean([mealign.relatedness(x, y).p_value < 0.01 for x, y in own])
        yield f"{name} with p < 0.01, of {len(own):,}", f"{share:.1%}"
    seconds = []
    for work in (mealign.align, mealign.align, mealign.relatedness):  # the first warms up
        started = time.perf_counter()
        for x, y in related:
            work(x, y)
        seconds.append(time.perf_counter() - started)
    yield "Time of `relatedness`, over that of `align`", f"{seconds[2] / seconds[1]:.1f} ×"


def scored(own: FamilySet, **options: Any) -> tuple[Any, float, float]:
    started = time.perf_counter()
    found = mealign.msa(own.sequences, **options)
    return found, time.perf_counter() - started, agreement(faults.row_for_each(found), own.rows).f1


def unscreened(own: FamilySet) -> tuple[Any, float, float]:
    aligner, steps = (
        importlib.import_module(f"mealign.msa.{name}") for name in ("aligner", "steps")
    )
    with (
        mock.patch.object(aligner, "_screened", lambda texts, *_: Screen.of_nothing(len(texts))),
        mock.patch.object(steps, "gathered_strays", lambda _, columns, *__: columns),
    ):
        return scored(own)


def families(references: list[Reference], rng: np.random.Generator) -> Iterator[Row]:
    sets, strangers = draw_sets(references, 10, SETS, 400, seed=1), faults.Strangers(references)
    mirnas = {own.family for own in references if own.rna_type == "miRNA"}
    counted = np.array([own.family not in mirnas for own in sets])
    scored(sets[0])
    clean, plain = zip(*((scored(own), unscreened(own)) for own in sets), strict=True)
    f1, plain_f1 = (np.mean([r[2] for r in own]) for own in (clean, plain))
    slower = np.median([a[1] / b[1] for a, b in zip(clean, plain, strict=True)])
    yield f"F1 of {len(sets)} clean sets of ten; and unscreened", f"{f1:.4f}; {plain_f1:.4f}"
    yield "Their time over that unscreened, in the median", f"{slower:.2f} ×"
    alarms = np.array([[m.strand == "-" or not m.is_related for m in r[0].members] for r in clean])
    yield (
        "Their members called reversed or unrelated, miRNAs apart",
        f"{alarms[counted].mean():.2%}",
    )
    raw = [
        faults.with_stranger(faults.turned(faults.flanked(own, rng), rng), strangers, rng)
        for own in sets
    ]
    mended = [scored(own, strand="both", trim=True, drop_unrelated=True) for own in raw]
    lost = np.array([a[2] - b[2] for a, b in zip(clean, mended, strict=True)])
    yield (
        "F1 lost to flanks, three reversed rows and a stranger, with `--clean`: mean; median",
        f"{lost.mean():.3f}; {np.median(lost):.3f}",
    )
    turned = np.array([[m.strand == "-" for m in r[0].members[:10]] for r in mended])
    truth = np.array([np.isin(range(10), own.reversed_rows) for own in raw])
    yield "Rows on the right strand there, miRNAs apart", f"{(turned == truth)[counted].mean():.1%}"
    yield (
        "Strangers found there",
        f"{np.mean([not r[0].members[10].is_related for r in mended]):.1%}",
    )
    yield (
        "Mean confidence of flank bases that share a column",
        f"{np.mean([c for own in sets[:50] for c in in_flanks(own, rng)]):.3f}",
    )


def in_flanks(own: FamilySet, rng: np.random.Generator) -> list[float]:
    own = faults.flanked(own, rng)
    sure = mealign.msa(own.sequences).confidence
    filled = ~np.isnan(sure)
    is_flank = np.array([letter.islower() for row in own.rows for letter in row if letter != "-"])
    return list(sure[filled][is_flank & (filled & (filled.sum(axis=0) > 1))[filled]])


def halves_and_strays(references: list[Reference]) -> Iterator[Row]:
    def base_pairs(own: FamilySet) -> set[tuple[int, int]]:
        found = mealign.msa(own.sequences)
        places, partners = (
            is_residue(found.rows[0]).cumsum() * is_residue(found.rows[0]),
            partners_in(found.structure),
        )
        return {
            (places[i], places[j])
            for i, j in enumerate(partners)
            if i < j and places[i] and places[j]
        }

    kept = total = 0
    for own in draw_sets(references, 12, 50, 400, seed=1):
        texts = own.sequences
        halves = [t[: len(t) // 2] if k % 2 else t[len(t) // 2 :] for k, t in enumerate(texts[4:])]
        alone, together = (
            base_pairs(replace(own, rows=(*texts[:4], *more))) for more in ((), halves)
        )
        kept, total = kept + len(alone & together), total + len(alone)
    yield "Base pairs of four whole rows that stay, beside eight halves", f"{kept / total:.1%}"
    sets = draw_sets(references, 25, 40, 300, seed=1)
    ours, theirs = (
        sum(
            len(strays_in(np.flatnonzero(is_residue(row)).astype("i4")))
            for rows in each
            for row in rows
        )
        for each in ([mealign.msa(own.sequences).rows for own in sets], [own.rows for own in sets])
    )
    yield "Stranded residues in sets of 25, over the references'", f"{ours / theirs:.1f} ×"


def main() -> None:
    tested, rng = (
        [own for own in rfam() if Split().side(own.group) == "test"],
        np.random.default_rng(0),
    )
    table(
        f"Test families; {processor()} | Measured",
        [*pairs(tested, rng), *families(tested, rng), *halves_and_strays(tested)],
    )


if __name__ == "__main__":
    main()
