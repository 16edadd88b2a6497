"""How often the strand is told right, on validation families. Prints Markdown."""

import numpy as np
from data import rfam
from mealign import load_model
from mealign.alphabet import canonical, reverse_complement
from mealign.arrays import Floats
from mealign.benchmark.data.bands import DISTANT
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.data.splitting import Split
from mealign.benchmark.methods.training_examples import is_validation
from mealign.cli.advice import advises_other_strand
from mealign.strand import reverse_margins, takes_reverse
from timing import table


def margins(pairs: list[Pair], model: str) -> Floats:
    """Under the right strand; under the wrong one each is the same, with the other sign."""
    given = [canonical(own) for pair in pairs for own in (pair.reference.x, pair.reference.y)]
    return reverse_margins(load_model(model), given)


def main() -> None:
    train = [own for own in rfam() if Split().side(own.group) == "train"]
    held = [own for own in train if is_validation(own.group, 1)]
    pairs = sample(held, Request(None, 10, max_length=1000), seed=1)
    trnas = [own for own in train if own.title == "tRNA"]
    subsets = {
        "All": pairs,
        "miRNA hairpins": [pair for pair in pairs if pair.rna_type == "miRNA"],
        "Under 60% identity": [pair for pair in pairs if pair.reference.identity < DISTANT],
        "tRNAs, a train family": sample(trnas, Request(None, 300), seed=1),
    }
    rows = []
    for name, own in subsets.items():
        plain, folded = margins(own, "rna"), margins(own, "rna-structure")
        texts = [(pair.reference.x, pair.reference.y) for pair in own]
        events = [
            np.array([advises_other_strand(x, strand(y), None) for x, y in texts])
            for strand in (reverse_complement, str)
        ]
        events += [np.append(~takes_reverse(m), takes_reverse(-m)) for m in (plain, folded)]
        rows.append((name, f"{len(own):,}", *(f"{event.mean():.1%}" for event in events)))
    table(
        "Pairs | Number | Noted when reversed | Noted wrongly | Right with `rna` | "
        "Right with `rna-structure`",
        rows,
    )


if __name__ == "__main__":
    main()
