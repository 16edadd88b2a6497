"""A trial is some sets, which the same methods are run on. Its recipe's `kind` draws them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from mealign.benchmark.families.conditions import growing_sets, sets_in_conditions
from mealign.benchmark.families.faults import UnrelatedRNAs
from mealign.benchmark.families.indelible import LOCI, indelible_set, with_tree
from mealign.benchmark.families.outside import outside_sets
from mealign.benchmark.families.sets import FamilySet, draw_sets, prepare_sets, tested_references

Recipe = Mapping[str, Any]
Files = Mapping[str, str]  # `data` and its `record`, or downloads by their names


def sets_of(recipe: Recipe, files: Files) -> tuple[list[FamilySet], dict[str, Any]]:
    """The sets, with their provenance if they are a family report's main sets."""
    if recipe["kind"] == "sizes":
        return prepare_sets(recipe, files["data"], files.get("record"))
    return _KINDS[recipe["kind"]](recipe, files), {}


def _conditions(recipe: Recipe, files: Files) -> list[FamilySet]:
    references, _ = tested_references(recipe, files["data"])
    seed = recipe["seed"]
    clean = draw_sets(references, recipe["size"], recipe["most"], recipe["max_length"], seed)
    return sets_in_conditions(clean, recipe["conditions"], UnrelatedRNAs(references), seed)


def _adding(recipe: Recipe, files: Files) -> list[FamilySet]:
    references, _ = tested_references(recipe, files["data"])
    size = recipe["old"] + recipe["new"]
    sets = draw_sets(references, size, recipe["most"], recipe["max_length"], recipe["seed"])
    return [replace(family, held_out=recipe["new"]) for family in sets]


def _scaling(recipe: Recipe, files: Files) -> list[FamilySet]:
    return growing_sets(recipe["sizes"], recipe["seed"])


def _indelible(recipe: Recipe, files: Files) -> list[FamilySet]:
    return [
        indelible_set(locus, number, recipe["seed"])
        for locus in recipe["loci"]
        for number in range(recipe["families"])
    ]


def _trees(recipe: Recipe, files: Files) -> list[FamilySet]:
    sets = []
    for kind in recipe["loci"]:
        locus = LOCI[kind]
        bases_per_site = 3 if locus.site == "CODON" else 1
        bases = locus.length * len(locus.heights) * bases_per_site
        length = max(1, round(locus.length * recipe["length"] / bases))
        locus = locus._replace(rows=recipe["rows"], length=length)
        for number in range(recipe["families"]):
            family, tree = with_tree(kind, locus, number, recipe["seed"])
            sets.append(replace(family, tree=tree))
    return sets


def _outside(recipe: Recipe, files: Files) -> list[FamilySet]:
    return [family for case in recipe["cases"] for family in outside_sets(case, files)]


_KINDS: dict[str, Callable[[Recipe, Files], list[FamilySet]]] = {
    "conditions": _conditions,
    "adding": _adding,
    "scaling": _scaling,
    "indelible": _indelible,
    "trees": _trees,
    "outside": _outside,
}
