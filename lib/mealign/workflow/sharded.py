"""`mealign msa` as three kinds of job, which hand their results on in files of this one run."""

import pickle
from collections.abc import Mapping, Sequence
from typing import Any

from mealign.io.output import replacing, together, write_text
from mealign.io.records import header_of, print_note
from mealign.io.rows import fasta_text
from mealign.io.tables import write_rows
from mealign.msa.result.members import SUMMARY_COLUMNS, summary_lines
from mealign.msa.step1_read.given import Given, read_family
from mealign.msa.step2_screen.groups import unrelated_groups
from mealign.msa.step2_screen.sample import screen_family
from mealign.msa.step3_model.choosing import choose_model
from mealign.msa.step4_backbone.backbone import align_backbone
from mealign.msa.step5_place.core import grow_core
from mealign.msa.step5_place.shards import place_shard
from mealign.msa.step6_assemble.assembly import assemble
from mealign.msa.step6_assemble.side_by_side import join_groups
from mealign.workflow.align_settings import settings_for


def write_core(source: str, options: Mapping[str, Any], threads: int, target: str) -> None:
    """The steps of `align_family`, up to the core."""
    method, corrections = settings_for(options, threads)
    alphabet = method.model.alphabet
    given = Given.of(read_family([source], alphabet), alphabet)
    groups = unrelated_groups(given, method)
    cores = []
    for group in groups:
        family = screen_family(group.given, method, corrections)
        choice = choose_model(family.representative_rows, method)
        backbone = align_backbone(family, choice)
        cores.append(grow_core(family, choice, backbone))
    _save((groups, cores, corrections), target)


def write_shard(core_file: str, number: int, count: int, target: str) -> None:
    """One shard of every group. `number` counts from 1."""
    _, cores, _ = _load(core_file)
    _save([place_shard(core.on_one_thread(), number - 1, count) for core in cores], target)


def write_alignment(core_file: str, shard_files: Sequence[str], target: str, summary: str) -> None:
    groups, cores, corrections = _load(core_file)
    shards_by_group = zip(*map(_load, shard_files), strict=True)
    alignments = list(map(assemble, cores, shards_by_group))
    alignment = join_groups(groups, alignments, corrections).spelled(None)

    for note in alignment.notes:
        print_note(note)
    lines = summary_lines(alignment.members, alignment.names, corrections.drop)
    headers = list(map(header_of, alignment.names, alignment.descriptions))
    with together():
        write_text(target, fasta_text(headers, alignment.rows))
        write_rows(summary, SUMMARY_COLUMNS, lines)


def _save(value: object, path: str) -> None:
    with replacing(path) as temporary, temporary.open("wb") as file:
        pickle.dump(value, file)


def _load(path: str) -> Any:
    with open(path, "rb") as file:
        return pickle.load(file)
