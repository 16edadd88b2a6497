"""`mealign msa` as three kinds of job, which hand their results on in files of this one run."""

import pickle
from collections.abc import Mapping, Sequence
from typing import Any

from mealign.io.output import replacing, together, write_text
from mealign.io.records import header_of, print_note
from mealign.io.rows import fasta_text
from mealign.io.tables import write_rows
from mealign.loading import AUTO
from mealign.msa.corrections import Corrections
from mealign.msa.given import Given, read_family
from mealign.msa.members import SUMMARY_COLUMNS, summary_lines
from mealign.msa.method import Method, method_for


def settings_for(options: Mapping[str, Any], threads: int = 1) -> tuple[Method, Corrections]:
    method = method_for(
        options["model"] or AUTO,
        gamma=options["gamma"],
        threads=threads,
        max_memory=options["max_memory"],
        backbone=options["backbone"],
        strand=options["strand"],
    )
    return method, Corrections.of(method, options["trim"], options["drop_unrelated"])


def write_core(source: str, options: Mapping[str, Any], threads: int, target: str) -> None:
    from mealign.msa.groups import groups_of  # numba takes a while to import

    method, corrections = settings_for(options, threads)
    alphabet = method.model.alphabet
    given = Given.of(read_family([source], alphabet), alphabet)
    _save((groups_of(given, method, corrections), corrections), target)


def write_shard(core_file: str, number: int, count: int, target: str) -> None:
    """`number` counts from 1."""
    groups, corrections = _load(core_file)
    shards = [group.on_one_thread().shard(corrections, number - 1, count) for group in groups]
    _save(shards, target)


def write_alignment(core_file: str, shard_files: Sequence[str], target: str, summary: str) -> None:
    from mealign.msa.groups import aligned_groups

    groups, corrections = _load(core_file)
    shards = [_load(path) for path in shard_files]
    found = aligned_groups(groups, shards, corrections).spelled(None)
    for note in found.notes:
        print_note(note)
    lines = summary_lines(found.members, found.names, corrections.drop)
    headers = list(map(header_of, found.names, found.descriptions))
    with together():
        write_text(target, fasta_text(headers, found.rows))
        write_rows(summary, SUMMARY_COLUMNS, lines)


def _save(value: object, path: str) -> None:
    with replacing(path) as temporary, temporary.open("wb") as file:
        pickle.dump(value, file)


def _load(path: str) -> Any:
    with open(path, "rb") as file:
        return pickle.load(file)
