"""Every measure, by the name of its table. The Snakefile reads this, so it imports none of them."""

from typing import NamedTuple


class Measure(NamedTuple):
    module: str  # which has a function of the measure's name
    downloads: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()  # programs and Python packages, without which it is left out


MEASURES = {
    "short_pairs": Measure("short_pairs", ("rfam",), ("parasail",)),
    "corridor": Measure("long_pairs", ("crw", "noroviruses", "coronaviruses")),
    "processes": Measure("processes", ("rfam",)),
    "adding_speed": Measure("adding", ("crw",), ("cmalign",)),
    "loci": Measure("loci", needs=("indelible", "mafft")),
    "screening": Measure("screening", ("rfam",)),
    "confidence": Measure("confidence", ("rfam",), ("indelible", "mafft")),
    "base_pairs": Measure("folding", ("rfam",), ("RNA",)),
}
