"""What the target `published` runs on families, and what else it measures.

Its data sets of pairs are in `recipes`. A peer that is not installed is left out.
"""

import shutil
from importlib.util import find_spec
from typing import Any

from mealign.benchmark.families import indelible
from mealign.benchmark.families.conditions import SIMULATED
from mealign.benchmark.families.outside import CASES
from mealign.benchmark.families.tree_builders import program_of
from mealign.benchmark.measures.catalogue import MEASURES
from mealign.benchmark.methods.other_aligners import (
    ADDING_PRESETS,
    OUR_COMMAND,
    PRESETS,
    missing_program,
)
from mealign.loading import AUTO
from mealign.workflow.recipes import PUBLISHED, Recipes
from mealign.workflow.trials import CLEAN, Methods, Trial, ours, program

FAMILIES = "published/families"
PAIRS = ("rfam", "synthetic", "study", *PUBLISHED)
_COMMANDS = PRESETS | ADDING_PRESETS
_UNTUNED_SEED = 2026  # no constant was chosen on its simulations

_DEFAULT = ours("mealign", model=AUTO, source=AUTO)
_VITERBI = ours("mealign, Viterbi", model=AUTO, source=AUTO, decoder="viterbi")
_RNA = ours("rna", model="rna", source="rna")
_RNA_VITERBI = ours("rna-viterbi", model="rna-viterbi", source="rna-viterbi", decoder="viterbi")
_CLEANED = ours("mealign --clean", model=AUTO, source=AUTO, options=CLEAN)
_AS_A_PROCESS = program("mealign", OUR_COMMAND)


def _plan(split: dict[str, Any]) -> dict[str, tuple[dict[str, Any], Methods, list[str]]]:
    """Each trial's recipe, our methods, and its peers."""
    rfam = split | {"source": "rfam", "pattern": "*"}
    ten = {"size": 10, "most": 400, "max_length": 400}
    hundred = {"size": 100, "most": 16, "max_length": 110}
    faulty = rfam | {"kind": "conditions", "size": 10, "max_length": 300}
    faults = ["ragged", "unknown", "copies", "fragments", *SIMULATED]
    by_size = _DEFAULT | _VITERBI | _RNA | _RNA_VITERBI
    added = [name for name, case in CASES.items() if case.held_out]
    return {
        "ten": (
            rfam | {"kind": "sizes", "sets": [ten]},
            by_size,
            ["muscle", "mafft", "kalign4_accurate"],
        ),
        "hundred": (
            rfam | {"kind": "sizes", "sets": [hundred]},
            by_size,
            ["muscle", "mafft", "kalign4_accurate"],
        ),
        "faults": (
            faulty | {"most": 60, "conditions": faults},
            _DEFAULT,
            ["mafft", "kalign4_accurate"],
        ),
        "hits": (
            faulty | {"most": 40, "conditions": ["flanks", "hits", "all"]},
            _DEFAULT | _CLEANED,
            ["mafft_linsi"],
        ),
        "adding": (
            rfam | {"kind": "adding", "old": 20, "new": 5, "most": 150, "max_length": 400},
            _DEFAULT | _VITERBI,
            ["cmalign", "mafft_add"],
        ),
        "adding_rrnas": ({"kind": "outside", "cases": added}, _DEFAULT, ["cmalign"]),
        "dna": (
            {"kind": "indelible", "loci": [*indelible.LOCI], "families": 5, "seed": _UNTUNED_SEED},
            _DEFAULT,
            ["mafft_auto", "kalign4_accurate"],
        ),
        "whole": (
            {"kind": "outside", "cases": [name for name in CASES if name not in added]},
            _AS_A_PROCESS,
            ["mafft_auto", "mafft_plain", "kalign", "kalign4", "kalign4_accurate"],
        ),
    }


def trials(split: dict[str, Any]) -> dict[str, Trial]:
    runnable = {}
    for name, (recipe, methods, peers) in _plan(split).items():
        if recipe["kind"] == "indelible" and not _is_installed(indelible.PROGRAM):
            continue
        for peer in peers:
            if not missing_program(_COMMANDS[peer]):
                methods = methods | program(peer, _COMMANDS[peer])
        if accurate := methods.get("program.kalign4_accurate"):
            accurate["needs_reference"] = True
        runnable[name] = Trial(recipe, methods)
    return runnable


def measures() -> list[str]:
    return [name for name, measure in MEASURES.items() if all(map(_is_installed, measure.needs))]


def has_trees(recipes: Recipes) -> bool:
    builder = program_of(recipes.config["trees"]["builder"])
    return recipes.has_trees and _is_installed(indelible.PROGRAM) and bool(builder)


def missing() -> list[str]:
    """The peers, simulators and packages that are not installed."""
    peers = set[str]()
    for _, _, trial_peers in _plan({}).values():
        peers.update(trial_peers)
    for traits in PUBLISHED.values():
        peers.update(traits.peers or ())
    needs = {indelible.PROGRAM}
    for measure in MEASURES.values():
        needs.update(measure.needs)

    absent = {peer for peer in peers if missing_program(_COMMANDS[peer])}
    if not program_of("fasttree"):
        absent.add("fasttree")
    absent |= {need for need in needs if not _is_installed(need)}
    return sorted(absent)


def _is_installed(name: str) -> bool:
    """`name` is that of a program or of a Python package."""
    return bool(shutil.which(name) or find_spec(name))
