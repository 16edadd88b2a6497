"""Many files, each of which is a family of its own."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from mealign.errors import MealignError
from mealign.io.references import files_in
from mealign.io.text import STANDARD_INPUT, unpacked_name
from mealign.msa.result.alignment import MultipleAlignment
from mealign.msa.result.members import SUMMARY_COLUMNS

LOCI_COLUMNS = (*SUMMARY_COLUMNS, "file")
_AHEAD = 8  # files for each thread, so that one slow file keeps no thread waiting

Outcome = MultipleAlignment | MealignError


def files_by_stem(paths: Sequence[str]) -> dict[str, str]:
    """A folder stands for its files."""
    files = dict[str, str]()
    for path in paths:
        if path == STANDARD_INPUT:
            raise MealignError("standard input has no name for its alignment; give files")
        listed = [str(file) for file in files_in(Path(path))] if os.path.isdir(path) else [path]
        if not listed:
            raise MealignError(f"{path}: this folder holds no file")
        for file in listed:
            stem = Path(unpacked_name(file)).stem
            if stem in files:
                raise MealignError(
                    f"{files[stem]} and {file} would both be written as {stem}; rename one"
                )
            files[stem] = file
    return files


def _with_given_names(alignment: MultipleAlignment) -> MultipleAlignment:
    """A tree builder joins loci by their rows' names, and would take `taxon/400-1` for another
    taxon. So only the notes and the summary say that a row was reversed or trimmed."""
    members = filter(alignment.has_row, alignment.members)
    return alignment.renamed([member.name for member in members])


def outcomes_of(
    paths: Sequence[str], align: Callable[[str], MultipleAlignment], threads: int
) -> Iterator[Outcome]:
    """In their order. A bad file gives its error, and stops no other."""

    def outcome_of(path: str) -> Outcome:
        try:
            return _with_given_names(align(path))
        except MealignError as error:
            return error

    if threads == 1:
        yield from map(outcome_of, paths)
        return
    pool = ThreadPoolExecutor(threads)
    waiting = deque[Future[Outcome]]()
    try:
        for path in paths:
            waiting.append(pool.submit(outcome_of, path))
            if len(waiting) > _AHEAD * threads:
                yield waiting.popleft().result()
        for future in waiting:
            yield future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
