"""Run one method on some sets, and score what it writes."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mealign.arrays import Floats
from mealign.benchmark.families.adding import Addition
from mealign.benchmark.families.agreement import FAILED, agreement, residues_right, structure_f1
from mealign.benchmark.families.faults import rows_with_dropped
from mealign.benchmark.families.sets import FamilySet
from mealign.benchmark.families.trees import tree_lines
from mealign.benchmark.methods.frame_breaks import frame_breaks_of_rows
from mealign.benchmark.methods.keeping import OUR_VERSION, once_compiled
from mealign.benchmark.methods.other_aligners import OUR_COMMAND, Attempt, on_set, version_of
from mealign.benchmark.methods.programs import Cost, processor
from mealign.errors import MealignError
from mealign.io.markup import Markup
from mealign.io.progress import progress
from mealign.loading import AUTO, ModelLike, load_model
from mealign.msa.adding.aligner import add
from mealign.msa.aligner import msa
from mealign.msa.result.alignment import MultipleAlignment
from mealign.msa.step1_read.trusted import Trusted

BINS = 10
# A bin's excess is its stated confidence less what is right, summed over its residues.
EXCESSES = tuple(f"excess_{k}" for k in range(BINS))
# Where rows are added, each new `row` has a line, with its `nearest` identity to an old one.
# Where a set has a true tree, each `mask` has a line.
COLUMNS = (
    *("trial", "set", "family", "group", "condition", "size", "identity"),
    *("method", "model", "decoder", "version", "processor"),
    *("row", "nearest", "precision", "recall", "f1", "columns", "width"),
    *("frame_breaks", "structure_f1", "seconds", "cpu_seconds", "peak_mb", "failure"),
    *("mask", "kept", "tree_error", "tree_length"),
    *("residues", *EXCESSES, "rows"),
)

Line = dict[str, Any]  # by column; what it lacks does not apply


class Method(NamedTuple):
    """A method of ours has a `source`, and runs within the job. A program has a `command`."""

    label: str
    model: str  # its name, or the program's
    decoder: str  # "mea", "viterbi", "external", or "reference" for the true alignment
    source: str = ""  # a built-in model, a model file or auto
    options: Mapping[str, Any] = {}  # of `msa`
    command: str = ""
    files: str = ""  # the digest of the command's files, so that an edit to one reruns it
    tree_builder: str = ""
    needs_reference: bool = False  # so slow that it is no peer where only time is measured


def run(trial: str, method: Method, sets: Sequence[FamilySet], timeout: float) -> Iterator[Line]:
    """Another aligner's failure has its cause, and scores 0."""
    if method.needs_reference:
        sets = [family for family in sets if family.has_reference]
    is_ours = method.command in ("", OUR_COMMAND)
    of_method = {
        "trial": trial,
        "method": method.label,
        "model": method.model,
        "decoder": method.decoder,
        "version": OUR_VERSION if is_ours else version_of(method.command),
        "processor": processor(),
    }
    model = AUTO if method.source in ("", AUTO) else load_model(method.source)
    if method.source and sets:
        msa(["GGGAAACCC", "GGGAAAACCC", "GGAAACC"], model, decoder=method.decoder)  # loads kernels

    with progress(method.label, "sets", len(sets)) as advance:
        for family in sets:
            try:
                tried, alignment = _attempt(method, model, family, timeout)
            except MealignError as error:
                raise MealignError(f"model {method.model}, set {family.name}: {error}") from None
            score = _added_rows if family.held_out else _whole_set
            lines = list(score(family, tried, alignment))
            if family.tree:
                lines = _for_each_mask(lines[0], method, family, tried, alignment)
            for line in lines:
                yield of_method | _about(family) | {"failure": tried.failure} | line
            advance(1)


def _for_each_mask(
    line: Line,
    method: Method,
    family: FamilySet,
    tried: Attempt,
    alignment: MultipleAlignment | None,
) -> list[Line]:
    """A copy of the line with each mask's tree. Only the first copy holds the rows."""
    with_masks = method.decoder != "reference"
    of_masks = tree_lines(family, tried.rows, alignment, method.tree_builder, with_masks)
    lines = [line | {"rows": ""} | of_mask for of_mask in of_masks]
    lines[0]["rows"] = " ".join(tried.rows)
    return lines


def excesses(stated: Floats, right: Floats) -> Floats:
    bins = np.minimum(stated * BINS, BINS - 1).astype(int)
    return np.bincount(bins, weights=stated - right, minlength=BINS).astype(float)


def _about(family: FamilySet) -> Line:
    return {
        "set": family.name,
        "family": family.family,
        "group": family.group,
        "condition": family.condition,
        "size": len(family.rows),
        "identity": family.identity,
    }


def _attempt(
    method: Method, model: ModelLike, family: FamilySet, timeout: float
) -> tuple[Attempt, MultipleAlignment | None]:
    """A method of ours also gives its alignment, for the confidence and the structure."""
    if method.decoder == "reference":
        return Attempt(list(family.rows), Cost(0.0, 0.0, 0.0)), None
    task = Addition(family, family.held_out)
    if method.command and family.held_out:
        tried = on_set(method.command, task.new_sequences, timeout, task.old_rows, task.structure)
        return tried, None
    if method.command:
        return on_set(method.command, family.sequences, timeout), None

    options = {"decoder": method.decoder, **method.options}
    if family.held_out:
        names = [f"old{k}" for k in range(len(task.old_rows))]
        markup = Markup(of_columns={"SS_cons": task.structure} if task.structure else {})
        trusted = Trusted(names, task.old_rows, markup)
        alignment, cost = once_compiled(lambda: add(trusted, task.new_sequences, model, **options))
        return Attempt(list(alignment.rows), cost), alignment
    sequences = family.sequences
    alignment, cost = once_compiled(lambda: msa(sequences, model, **options))
    return Attempt(rows_with_dropped(alignment), cost), alignment


def _whole_set(
    family: FamilySet, tried: Attempt, alignment: MultipleAlignment | None
) -> Iterator[Line]:
    line: Line = tried.cost._asdict() | {"rows": " ".join(tried.rows)}
    if family.has_reference:
        scores = FAILED if tried.failure else agreement(tried.rows, family.rows)
        line |= scores._asdict()
    if not tried.failure:
        line["frame_breaks"] = frame_breaks_of_rows(tried.rows)
    if alignment and family.has_reference and _is_as_given(alignment, family):
        stated = alignment.confidence[~np.isnan(alignment.confidence)]
        line |= _calibration(stated, residues_right(tried.rows, family.rows))
        if family.structure and family.condition == "clean":
            line["structure_f1"] = structure_f1(
                tried.rows, alignment.structure, family.rows, family.structure
            )
    yield line


def _is_as_given(alignment: MultipleAlignment, family: FamilySet) -> bool:
    """Whether the alignment has the reference's residues, in their order."""
    sequences = [row.replace("-", "") for row in alignment.rows]
    return sequences == [row.replace("-", "").upper() for row in family.rows]


def _added_rows(
    family: FamilySet, tried: Attempt, alignment: MultipleAlignment | None
) -> Iterator[Line]:
    task = Addition(family, family.held_out)
    if_failed = [(0.0, np.empty(0))] * task.held_out
    scores = if_failed if tried.failure else task.scores(tried.rows)
    for row, nearest in enumerate(task.nearest.tolist()):
        f1, right = scores[row]
        line: Line = {
            "row": row + 1,
            "nearest": nearest,
            "f1": f1,
            "seconds": tried.cost.seconds / task.held_out,
            "cpu_seconds": tried.cost.cpu_seconds / task.held_out,
            "peak_mb": tried.cost.peak_mb,
            "rows": " ".join(tried.rows) if row == 0 else "",
        }
        if alignment:
            confidence = alignment.confidence[row - task.held_out]
            line |= _calibration(confidence[~np.isnan(confidence)], right)
        yield line


def _calibration(stated: Floats, right: Floats) -> Line:
    by_bin = zip(EXCESSES, excesses(stated, right).tolist(), strict=True)
    return {"residues": len(stated), **dict(by_bin)}
