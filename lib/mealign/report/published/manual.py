"""The tables of the docs. A page asks for one by a line `<!-- table: name -->` above it."""

import re
from collections.abc import Callable, Sequence

from mealign.report.published import of_families, of_measures, of_pairs
from mealign.report.published.cells import Published, Rows

# Each has its title, and is named as its function is.
TABLES: dict[Callable[[Published], Rows], str] = {
    of_pairs.headline_contest: "Does MEA beat Viterbi?",
    of_families.headline_families: "Beside other aligners",
    of_pairs.one_model: "Under the model conditional",
    of_pairs.study: "Beside the study's published rows",
    of_pairs.models: "Under each model",
    of_pairs.settings: "The settings of MEA, under rna",
    of_pairs.best_against_best: "Best against best",
    of_pairs.pair_peers: "Pairs, beside other aligners",
    of_pairs.gene_pairs: "Pairs of genes",
    of_pairs.all_of_rfam: "Every pair of Rfam",
    of_pairs.synthetic: "Under the true model",
    of_families.sizes: "Rfam's families",
    of_families.conditions: "Each kind of input",
    of_families.dna: "DNA without a conserved structure",
    of_families.whole_f1: "Large families, genes and genomes",
    of_families.adding: "Adding rows",
    of_measures.screening: "The screen",
    of_families.calibration: "Our confidence",
    of_measures.confidence: "Confidence in another program's alignment",
    of_families.trees: "Trees",
    of_families.masks: "Masks, and the tree",
    of_measures.base_pairs: "Base pairs",
    of_measures.short_pairs: "Speed on short pairs",
    of_measures.corridor: "Long pairs",
    of_families.whole_time: "Time for families",
    of_measures.loci: "Many loci",
    of_measures.adding_speed: "Speed of adding",
    of_measures.processes: "Start-up and growth",
    of_measures.versions: "Versions",
}
_BY_NAME = {table.__name__: table for table in TABLES}
ASKED = re.compile(r"^(<!-- table: (\w+) -->\n)(?:\|.*\n)*", re.MULTILINE)


def with_tables(page: str, tables: Published) -> str:
    """The page, with each table that it asks for made anew."""
    return ASKED.sub(lambda asked: asked[1] + _markdown([*_BY_NAME[asked[2]](tables)]), page)


def _markdown(rows: Sequence[list[str]]) -> str:
    lines = [f"| {' | '.join(row)} |\n" for row in rows]
    if lines:
        lines.insert(1, "|" + "---|" * len(rows[0]) + "\n")
    return "".join(lines)
