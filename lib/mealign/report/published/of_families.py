"""The tables on families. Time is the processor's, and ours over a peer's."""

import numpy as np
import pandas as pd

from mealign.benchmark.families.conditions import CONDITIONS
from mealign.benchmark.families.indelible import LOCI
from mealign.benchmark.families.outside import CASES
from mealign.benchmark.families.tree_means import EVERY_LOCUS
from mealign.benchmark.families.trees import MASKS, UNMASKED
from mealign.report.published.cells import (
    NOTHING,
    Published,
    Rows,
    bold,
    decimal,
    difference,
    method,
    times,
)

_OURS = "mealign"
_BESIDE_A_PEER = ["F1", "Best peer", "Its F1", "Our time over its"]
_HEADLINES = {
    ("ten", "clean"): "Rfam families, ten rows each †",
    ("hundred", "clean"): "Rfam families, a hundred rows each †",
    ("hits", "hits"): "Search hits, with flanks and on both strands †",
    ("dna", "intron"): "Simulated introns †",
    ("whole", "amplicons"): "200 amplicons",
    ("whole", "mothur-v4"): "2,425 amplicons",
    ("whole", "16S.E"): "1,935 ends of rRNAs",
    ("whole", "bacteria"): "93 whole SSU rRNAs",
    ("whole", "twelve-genes"): "12 HIV-1 genes",
    ("whole", "hiv-env"): "170 HIV-1 genes",
    ("whole", "rose-deep"): "A deep simulated family",
    ("adding", "clean"): "Rows added to Rfam's seeds †",
}


def _methods(
    tables: Published, trial: str, condition: str, subset: str = "all"
) -> dict[str, pd.Series]:
    lines = tables.lines("families", trial=trial, condition=condition, subset=subset)
    return {line["method"]: line for line in lines}


def _conditions(tables: Published, trial: str) -> list[str]:
    return list(dict.fromkeys(line["condition"] for line in tables.lines("families", trial=trial)))


def _time_over(ours: pd.Series, other: pd.Series | None) -> str:
    ratio = np.nan if other is None else ours["cpu_seconds"] / other["cpu_seconds"]
    return bold(times(ratio), ratio > 1)


def _beside_a_peer(methods: dict[str, pd.Series]) -> list[str]:
    """A loss is in bold."""
    ours = methods[_OURS]
    peers = [line for line in methods.values() if not line["version"].startswith(_OURS)]
    if not peers:
        return [decimal(ours, "f1"), *[NOTHING] * 3]
    best = max(peers, key=lambda line: line["f1"])
    f1 = bold(decimal(ours, "f1"), round(ours["f1"], 3) < round(best["f1"], 3))
    return [f1, method(best["method"]), decimal(best, "f1"), _time_over(ours, best)]


def headline_families(tables: Published) -> Rows:
    yield ["Input", *_BESIDE_A_PEER]
    for (trial, condition), title in _HEADLINES.items():
        if methods := _methods(tables, trial, condition):
            yield [title, *_beside_a_peer(methods)]


def sizes(tables: Published) -> Rows:
    yield ["Rows", "Aligner", "F1", "Our lead", "F1 under 65% identity", "Our time over its"]
    for trial, size in (("ten", "10"), ("hundred", "100")):
        methods = _methods(tables, trial, "clean")
        distant = _methods(tables, trial, "clean", "distant")
        for name, line in methods.items():
            title = "`rna-viterbi`, fed Viterbi's paths" if name == "rna-viterbi" else method(name)
            lead = "" if name == _OURS else difference(line, "lead")
            time = "" if name == _OURS else _time_over(methods[_OURS], line)
            yield [size, title, decimal(line, "f1"), lead, decimal(distant.get(name), "f1"), time]


def conditions(tables: Published) -> Rows:
    yield ["Input", *_BESIDE_A_PEER, "F1 with `--clean`", "Width", "Worst F1"]
    for condition, title in CONDITIONS.items():
        methods = _methods(tables, "faults", condition) or _methods(tables, "hits", condition)
        ours = methods[_OURS]
        cleaned = methods.get("mealign --clean")
        yield [
            title,
            *_beside_a_peer(methods),
            "" if cleaned is None else decimal(cleaned, "f1"),
            decimal(ours, "width", 2),
            decimal(ours, "worst_f1", 2),
        ]


def dna(tables: Published) -> Rows:
    yield ["Input", *_BESIDE_A_PEER]
    for kind, locus in LOCI.items():
        if methods := _methods(tables, "dna", kind):
            yield [locus.title, *_beside_a_peer(methods)]


def adding(tables: Published) -> Rows:
    yield ["Added to", "Aligner", "F1", "Our lead"]
    cases = {
        "Rfam's seeds": _methods(tables, "adding", "clean"),
        "The same, distant rows": _methods(tables, "adding", "clean", "distant"),
    }
    for condition in _conditions(tables, "adding_rrnas"):
        cases[CASES[condition].title] = _methods(tables, "adding_rrnas", condition)
    for title, methods in cases.items():
        for name, line in methods.items():
            # Two draws give no interval worth showing.
            lead = difference(line, "lead") if "CRW" not in title else ""
            yield [
                title if name == _OURS else "",
                method(name),
                decimal(line, "f1"),
                "" if name == _OURS else lead,
            ]


def calibration(tables: Published) -> Rows:
    yield ["Our own alignments of", "Calibration error"]
    cases = {
        "Rfam, sets of ten": ("ten", "clean"),
        "Rfam, sets of a hundred": ("hundred", "clean"),
        "Simulated introns": ("dna", "intron"),
        "Simulated deep introns": ("dna", "deep_intron"),
        "Rows added to Rfam's seeds": ("adding", "clean"),
    }
    for title, where in cases.items():
        yield [title, decimal(_methods(tables, *where).get(_OURS), "calibration_error")]


def _whole(tables: Published) -> dict[str, dict[str, pd.Series]]:
    present = _conditions(tables, "whole")
    return {CASES[name].title: _methods(tables, "whole", name) for name in CASES if name in present}


def whole_f1(tables: Published) -> Rows:
    cases = _whole(tables)
    names = list(next(iter(cases.values())))
    yield ["Family", *map(method, names), "Our width"]
    for title, methods in cases.items():
        ours = methods[_OURS]
        if not np.isnan(ours["f1"]):
            best = max(round(line["f1"], 3) for line in methods.values())
            f1 = [
                bold(decimal(line, "f1"), round(line["f1"], 3) == best) for line in methods.values()
            ]
            yield [title, *f1, decimal(ours, "width", 2)]


def whole_time(tables: Published) -> Rows:
    cases = _whole(tables)
    peers = list(next(iter(cases.values())))[1:]
    yield ["Family", "Seconds", "Peak MB", *map(method, peers)]
    for title, methods in cases.items():
        ours = methods[_OURS]
        costs = decimal(ours, "cpu_seconds", 1), decimal(ours, "peak_mb", 0)
        yield [title, *costs, *(_time_over(ours, methods.get(peer)) for peer in peers)]


def _tree_method(name: str) -> str:
    return name.replace("gamma", "γ =") if name[0].isupper() else method(name)


def trees(tables: Published) -> Rows:
    yield [
        "Families",
        "Alignment",
        "Tree error",
        "Above MEA's",
        "Tree length over the true alignment's",
    ]
    for line in tables.lines("trees", mask=UNMASKED):
        if line["condition"] != EVERY_LOCUS:
            is_first = line["method"] == "MEA"
            yield [
                LOCI[line["condition"]].title if is_first else "",
                _tree_method(line["method"]),
                decimal(line, "tree_error"),
                "" if is_first else difference(line, "over_mea"),
                f"{1 + line['length_excess']:.2f} ×",
            ]


def masks(tables: Published) -> Rows:
    lines = tables.lines("trees", mask=next(iter(MASKS)))
    last = lines[-1]["condition"] if lines else ""
    yield ["Alignment", *(f"`{mask}`" for mask in MASKS)]
    for name in dict.fromkeys(line["method"] for line in lines):
        masked = [tables.line("trees", condition=last, method=name, mask=mask) for mask in MASKS]
        yield [_tree_method(name), *(difference(line, "over_unmasked") for line in masked)]
