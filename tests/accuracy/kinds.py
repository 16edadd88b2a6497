"""Each kind of input that the docs name, and what the default settings score on it."""

from functools import cache, partial
from itertools import combinations, product
from pathlib import Path

import mealign
import numpy as np
from mealign.alphabet import residues_of
from mealign.benchmark.data.splitting import Split
from mealign.benchmark.families import faults
from mealign.benchmark.families.adding import Addition
from mealign.benchmark.families.agreement import agreement
from mealign.benchmark.families.conditions import (
    CONDITIONS,
    SIMULATED,
    growing_sets,
    simulated_set,
)
from mealign.benchmark.families.indelible import LOCI, indelible_set
from mealign.benchmark.families.sets import FamilySet, draw_sets
from mealign.benchmark.families.simulation import Evolution, simulated_rows
from mealign.io.references import read_references
from mealign.io.sequences import read_sequences

SEED = 1
CLEAN = {"trim": True, "drop_unrelated": True}
SENSE = [c for c in map("".join, product("ACGU", repeat=3)) if c not in ("UAA", "UAG", "UGA")]


def aligned(sets, **options):
    scores = []
    for family in sets:
        rows = faults.rows_with_dropped(mealign.msa(family.sequences, **options))
        score = agreement(rows, family.rows)
        scores.append((score.f1, score.width))
    return np.mean(scores, axis=0)


def paired(sets, most):
    truths = []
    for family in sets:
        truths += list(combinations(family.rows, 2))[:most]
    pairs = [(residues_of(x).upper(), residues_of(y).upper()) for x, y in truths]
    scores = []
    for found, truth in zip(mealign.align_many(pairs), truths, strict=True):
        score = agreement(found.rows, truth)
        scores.append((score.f1, score.width))
    return np.mean(scores, axis=0)


def added(sets, held_out=5):
    scores = []
    for family in sets:
        task = Addition(family, held_out)
        rows = mealign.add(task.old_rows, task.new_sequences).rows
        f1 = np.mean([score for score, _ in task.scores(rows)])
        scores.append((f1, agreement(rows, family.rows).width))
    return np.mean(scores, axis=0)


def merged(sets):
    scores = []
    for family in sets:
        rows = [row.upper() for row in family.rows]
        half = len(rows) // 2
        parts = [without_empty_columns(rows[:half]), without_empty_columns(rows[half:])]
        score = agreement(mealign.merge(parts).rows, family.rows)
        scores.append((score.f1, score.width))
    return np.mean(scores, axis=0)


def without_empty_columns(rows):
    letters = np.array([list(row) for row in rows])
    return ["".join(row) for row in letters[:, (letters != "-").any(axis=0)]]


def set_of(rows):
    return FamilySet("", "", "", "", tuple(without_empty_columns(rows)), "")


@cache
def shipped():
    return read_references(Path(__file__).parents[2] / "resources" / "families")[0]


def shipped_sets(size):
    return draw_sets(shipped(), size, None, 400, SEED)


def in_condition(condition, **options):
    if condition in SIMULATED:
        count = 1 if condition == "deep" else 3
        return aligned([simulated_set(condition, number, SEED) for number in range(count)])
    unrelated = faults.UnrelatedRNAs(shipped())
    sets = [faults.with_faults(clean, condition, unrelated, SEED) for clean in shipped_sets(10)]
    return aligned(sets, **options)


def simulated(evolution):
    return set_of(simulated_rows(np.random.default_rng(SEED), evolution))


def gene(rows=12, codons=200):
    """Third places change most, and each row lacks a few stretches of codons."""
    rng = np.random.default_rng(SEED)
    root = rng.choice(SENSE, codons)
    family = []
    for _ in range(rows):
        row = root.copy()
        for place in np.flatnonzero(rng.random(codons) < 0.4):
            row[place] = rng.choice([codon for codon in SENSE if codon[:2] == row[place][:2]])
        is_replaced = rng.random(codons) < 0.12
        row[is_replaced] = rng.choice(SENSE, is_replaced.sum())
        for start in rng.integers(5, codons - 10, 3):
            row[start : start + rng.integers(1, 5)] = "---"
        family.append("".join(row))
    return set_of(family)


def reads():
    """A reference, and stretches of its relatives."""
    rng = np.random.default_rng(SEED)
    reference, *relatives = simulated(Evolution(41, 3000, depth=0.03, indels=0.1)).rows
    rows = [reference]
    for row in relatives:
        start = rng.integers(len(row) - 300)
        rows.append(("-" * start + row[start : start + 300]).ljust(len(row), "-"))
    return set_of(rows)


IN_ANY_CLONE = {
    **{f"msa: {condition}": partial(in_condition, condition) for condition in CONDITIONS},
    "msa --clean: flanks": partial(in_condition, "flanks", **CLEAN),
    "msa --clean: hits": partial(in_condition, "hits", **CLEAN),
    "msa: 80 rows": lambda: aligned(shipped_sets(80)),
    "msa: amplicons": lambda: aligned(growing_sets([600], SEED)),
    "msa: genes": lambda: aligned([gene()]),
    "msa: 120 genes": lambda: aligned([gene(rows=120)]),
    "msa: genomes": lambda: aligned([simulated(Evolution(5, 9000, depth=0.1, indels=0.03))]),
    "align: RNAs": lambda: paired(shipped_sets(10), 45),
    "align: genes": lambda: paired([gene()], 30),
    "align: long DNA": lambda: paired([simulated(Evolution(6, 3000, 0.12, 0.08))], 15),
    "add: RNAs": lambda: added(shipped_sets(25)),
    "add: genes": lambda: added([gene()]),
    "add: reads": lambda: added([reads()], held_out=40),
    "merge: RNAs": lambda: merged(shipped_sets(10)),
}


def from_indelible(kind):
    return aligned([indelible_set(kind, number, SEED) for number in range(2)])


WITH_INDELIBLE = {f"msa: INDELible {kind}": partial(from_indelible, kind) for kind in LOCI}


@cache
def rfam_test_side(data):
    references = read_references(data / "Rfam-15.0.seed.gz")[0]
    return [reference for reference in references if Split().side(reference.group) == "test"]


def rfam_sets(size, most, data):
    return draw_sets(rfam_test_side(data), size, most, 400, SEED)


def drawn(name, size, data, draws=1, rows=slice(None)):
    """With a size of None, all rows."""
    texts = [record.row.upper().replace(".", "-") for record in read_sequences(data / name)][rows]
    if size is None:
        return [set_of(texts)]
    picks = [
        np.random.default_rng(seed).choice(texts, size, replace=False) for seed in range(draws)
    ]
    return [set_of(pick) for pick in picks]


bacteria = partial(drawn, "ssu-align-0p1.stk.gz", rows=slice(23, 116))
eukaryotes = partial(drawn, "ssu-align-0p1.stk.gz", rows=slice(116, None))

WITH_DATA = {
    "msa: Rfam, ten rows": lambda data: aligned(rfam_sets(10, 150, data)),
    "msa: Rfam, a hundred rows": lambda data: aligned(rfam_sets(100, 6, data)),
    "msa: CRW bacteria": lambda data: aligned(bacteria(None, data)),
    "msa: CRW eukaryotes": lambda data: aligned(eukaryotes(12, data)),
    "msa: rnasep": lambda data: aligned(drawn("rnasep.sto.gz", 20, data, draws=2)),
    "msa: srp": lambda data: aligned(drawn("srp.sto.gz", None, data)),
    "msa: mothur-v4": lambda data: aligned(drawn("mothur-v4.afa.gz", None, data)),
    "msa: rnasim": lambda data: aligned(drawn("rnasim.afa.gz", 150, data)),
    "msa: 16S.E": lambda data: aligned(drawn("16S.E.afa.gz", 200, data)),
    "msa: rose-deep": lambda data: aligned(drawn("rose-deep.afa.gz", None, data)),
    "msa: hiv-env": lambda data: aligned(drawn("hiv-env.afa.gz", None, data)),
    "msa: hiv-env, twelve rows": lambda data: aligned(drawn("hiv-env.afa.gz", 12, data, draws=8)),
    "align: Rfam": lambda data: paired(rfam_sets(2, None, data), 1),
    "align: CRW": lambda data: paired(bacteria(2, data, 40) + eukaryotes(2, data, 40), 1),
    "align: hiv-env": lambda data: paired(drawn("hiv-env.afa.gz", 2, data, draws=30), 1),
    "add: Rfam": lambda data: added(rfam_sets(25, 80, data)),
    "add: CRW eukaryotes": lambda data: added(eukaryotes(40, data), held_out=15),
}
