"""Sets from the other downloads: amplicons, genes, genomes and large or deep families."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mealign.alphabet import canonical, is_residue, residues_of
from mealign.benchmark.families.sets import FamilySet, draw_sets, without_empty_columns
from mealign.io.references import read_references
from mealign.io.sequences import read_sequences

_DEEP_CLADE = ("SFJI", "SEHF")  # two of its leaves


class Case(NamedTuple):
    title: str
    download: str
    family: str = ""  # of a download that has several
    size: int | None = None  # rows that are drawn; by default all are taken
    draws: int = 1
    held_out: int = 0
    is_aligned: bool = True


CASES = {
    "mothur-v4": Case("2,425 amplicons (`mothur-v4`)", "mothur_v4"),
    "amplicons": Case("200 of those amplicons", "mothur_v4", size=200),
    "16S.E": Case("1,935 ends of rRNAs (`16S.E`)", "ssu_ends"),
    "rrna-ends": Case("200 of those ends", "ssu_ends", size=200),
    "rnasim": Case("500 simulated rRNAs (`rnasim`)", "rnasim"),
    "bacteria": Case("93 SSU rRNAs of CRW", "crw", "bacteria"),
    "trnas": Case("430 tRNAs, a train family", "rfam", "RF00005", size=430),
    "rose-deep": Case("59 deep simulated rows (`rose-deep`)", "rose"),
    "hiv-env": Case("170 HIV-1 genes (`hiv-env`)", "coding"),
    "sixty-genes": Case("60 of those genes", "coding", size=60),
    "twelve-genes": Case("12 of those genes", "coding", size=12, draws=8),
    "zika": Case("34 Zika genomes", "zika", is_aligned=False),
    "noroviruses": Case("20 noroviruses", "noroviruses", is_aligned=False),
    "coronaviruses": Case("Nine coronaviruses", "coronaviruses", is_aligned=False),
    "add-archaea": Case("CRW's archaea", "crw", "archaea", size=23, draws=2, held_out=5),
    "add-bacteria": Case("CRW's bacteria", "crw", "bacteria", size=25, draws=2, held_out=5),
    "add-eukarya": Case("CRW's eukaryotes", "crw", "eukarya", size=25, draws=2, held_out=5),
}


def downloads_for(cases: Sequence[str]) -> list[str]:
    names = {CASES[case].download for case in cases}
    if "rose" in names:
        names.add("rose_tree")
    return sorted(names)


def outside_sets(name: str, files: Mapping[str, str]) -> list[FamilySet]:
    """`files` has each download's path. The case's name is the sets' condition."""
    case = CASES[name]
    sets = _of_a_family(case, files) if case.family else _of_a_file(case, files)
    return [
        replace(
            family,
            name=f"{name}_{draw}",
            family=name,
            group=f"{name}_{draw}",
            title=case.title,
            condition=name,
            held_out=case.held_out,
        )
        for draw, family in enumerate(sets, 1)
    ]


def _of_a_family(case: Case, files: Mapping[str, str]) -> list[FamilySet]:
    references, _ = read_references(files[case.download])
    (reference,) = (reference for reference in references if reference.family == case.family)
    size = case.size or len({canonical(record.residues) for record in reference.records})
    longest = int(reference.lengths.max())
    seeds = range(1, case.draws + 1)
    return [
        draw_sets([reference], size, most=None, longest=longest, seed=seed)[0] for seed in seeds
    ]


def _of_a_file(case: Case, files: Mapping[str, str]) -> list[FamilySet]:
    records = list(read_sequences(files[case.download]))
    if case.download == "rose":
        names = _deep_clade(files["rose_tree"])
        records = [record for record in records if record.name in names]
    rows = [_plain(record.row) for record in records]
    if not case.is_aligned:
        width = max(map(len, rows))
        rows = [residues_of(row).lower().ljust(width, "-") for row in rows]

    sets = []
    for seed in range(case.draws):
        picked = np.arange(len(rows))
        if case.size:
            picked = np.random.default_rng(seed).choice(len(rows), case.size, replace=False)
        drawn = without_empty_columns([rows[k] for k in picked])
        sets.append(FamilySet(name="", family="", group="", title="", rows=drawn, structure=""))
    return sets


def _plain(row: str) -> str:
    """The row in capitals, with U for T and one sign for a gap."""
    letters = np.array(list(row.upper().replace("T", "U")))
    return "".join(np.where(is_residue(row), letters, "-"))


def _deep_clade(tree_file: str) -> set[str]:
    from Bio import Phylo

    clade = Phylo.read(tree_file, "newick").common_ancestor(*_DEEP_CLADE)
    return {leaf.name for leaf in clade.get_terminals()}
