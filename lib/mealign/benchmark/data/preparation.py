"""Turn a source into a data set: its pairs, and what a reader should know about them."""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from mealign.alphabet import UNKNOWN
from mealign.benchmark.data import study
from mealign.benchmark.data.downloads import DOWNLOADS
from mealign.benchmark.data.held_out import HELD_OUT, pairs_of
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.data.splitting import Split, sample_and_split, split_by_group
from mealign.benchmark.data.synthetic import Design, draw_pairs
from mealign.errors import MealignError
from mealign.io.addresses import shown
from mealign.io.documents import read_yaml
from mealign.io.references import Reference, files_in, read_references
from mealign.structure.notation import brackets, partners_in, projected

Prepared = tuple[list[Pair], list[str]]  # the pairs, and notes on them


def prepare(
    recipe: Mapping[str, Any], path: str | None = None, record: str | None = None
) -> tuple[list[Pair], dict[str, Any]]:
    """The pairs, and their provenance with notes. `record` describes a fetched `path`."""
    split = Split(recipe["seed"], recipe["test_fraction"])
    method: list[str] = []
    if path is None:
        pairs = draw_pairs(Design(**recipe["design"]), split.seed)
        pairs, notes = split_by_group(pairs, split)
        origin = {"source": "simulated"}
    else:
        origin = origin_of(recipe["source"], path, record)
        if "samples" in recipe:
            references, _ = read_references(path)
            pairs = training_set(references, recipe["samples"], split)
            return pairs, {
                "origin": origin,
                "notes": [],
                "samples": recipe["samples"],
                "split": asdict(split),
            }
        if recipe["source"] == "study":
            pairs, notes = _study(recipe, Path(path), split)
        else:
            pairs, notes = _sampled(recipe, Path(path), split, method)
    return pairs, {"origin": origin, "notes": [*recipe.get("notes", ()), *notes], "method": method}


def prepare_held_out(
    recipe: Mapping[str, Any], rfam: Mapping[str, str], tested: Mapping[str, str], name: str
) -> tuple[list[Pair], dict[str, Any]]:
    """The train side of an Rfam recipe, and another test side. Each has `data` and `record`."""
    pairs, about = prepare(recipe, rfam["data"], rfam["record"])
    pairs = [pair for pair in pairs if pair.split == "train"]

    held_out = HELD_OUT[name]
    references, _ = read_references(tested["data"])
    if name == "coding":  # FASTA has no name but its file's, which differs from copy to copy
        references = [replace(references[0], family="env")]
    pairs += pairs_of(references, recipe["seed"], held_out.rna_type)

    origin = _recorded(tested["record"]) | {"trained_on": about["origin"]["source"]}
    notes = [held_out.note, *about["notes"]]
    method = [DOWNLOADS[name].credit, held_out.method, *about["method"]]
    return pairs, {"origin": origin, "notes": notes, "method": method}


def prepare_unsplit(
    rfam_recipe: Mapping[str, Any], rfam: Mapping[str, str], recipe: Mapping[str, Any], path: str
) -> tuple[list[Pair], dict[str, Any]]:
    """A user's references, all as test. The train side is Rfam's, less any group that they have."""
    tested, about = prepare(recipe, path)
    rfam_pairs, about_rfam = prepare(rfam_recipe, rfam["data"], rfam["record"])
    families = {pair.family for pair in tested}
    groups = {pair.group for pair in (*tested, *rfam_pairs) if pair.family in families}
    train = [pair for pair in rfam_pairs if pair.split == "train" and pair.group not in groups]
    if not train:
        raise MealignError(f"{path}: it has every group of Rfam's train side, so it needs a split")
    about["origin"]["trained_on"] = about_rfam["origin"]["source"]
    about["method"].append("All of these references are test data. Models are fitted on Rfam.")
    return train + tested, about


def origin_of(source: str, path: str, record: str | None) -> dict[str, Any]:
    if record:
        return _recorded(record)
    return {"source": source, "sha256": _sha256_of(path)}


def _recorded(record: str) -> dict[str, Any]:
    """The address is made fit to show, since a record by an earlier release holds all of it."""
    origin: dict[str, Any] = read_yaml(record)
    return origin | {"source": shown(origin["source"])}


def training_set(
    references: Sequence[Reference], samples: Sequence[Mapping[str, Any]], split: Split
) -> list[Pair]:
    """The union of some samples of the train side."""
    train = [reference for reference in references if split.side(reference.group) == "train"]
    distinct = {}
    for request in samples:
        for pair in sample(train, Request(**request), split.seed):
            distinct[pair.family, pair.reference.names] = pair
    structures = {
        (reference.family, record.name): structure
        for reference in train
        for record, structure in zip(reference.records, structures_of(reference), strict=False)
    }

    pairs = []
    for number, pair in enumerate(distinct.values(), 1):
        of_rows = [structures.get((pair.family, name)) for name in pair.reference.names]
        known = tuple(structure for structure in of_rows if structure)
        pairs.append(replace(pair, name=f"{pair.family}_{number}", split="train", structures=known))
    return pairs


def structures_of(reference: Reference) -> list[str]:
    """The consensus structure laid on each row; nothing if the reference has none."""
    if len(reference.structure) != reference.codes.shape[1]:
        return []
    consensus = partners_in(reference.structure)
    return [
        brackets(projected(consensus, np.flatnonzero(row != UNKNOWN))) for row in reference.codes
    ]


def _sampled(recipe: Mapping[str, Any], path: Path, split: Split, method: list[str]) -> Prepared:
    """A routine remark is appended to `method`, and is not among the notes."""
    references, notes = read_references(path, recipe.get("pattern", "*"))
    request = Request(**recipe["sample"])
    outside = sum(np.count_nonzero(~request.allows_length(r.lengths)) for r in references)
    if outside:
        total = sum(len(reference.records) for reference in references)
        remark = f"{outside:,} of {total:,} sequences lie outside the sample's length range."
        if outside < total / 2:
            method.append(remark)
        else:
            notes.append(remark)

    try:
        if not recipe.get("split", True):
            return sample(references, request, split.seed), notes
        pairs, split_notes = sample_and_split(references, request, split)
    except MealignError as error:
        raise MealignError(f"{recipe['source']}: {error} under {recipe['sample_key']}") from None
    return pairs, notes + split_notes


def _study(recipe: Mapping[str, Any], path: Path, split: Split) -> Prepared:
    seen = Counter[str]()
    pairs = []
    for reference in study.read_pairs(path):
        seen[reference.family] += 1
        pairs.append(Pair.of(reference, 0, 1, seen[reference.family]))
    if recipe.get("split", True):
        return split_by_group(pairs, split)
    return pairs, []


def _sha256_of(path: str) -> str:
    files = files_in(Path(path)) if Path(path).is_dir() else [Path(path)]
    digest = hashlib.sha256()
    for file in files:
        digest.update(file.read_bytes())
    return digest.hexdigest()
