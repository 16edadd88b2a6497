"""The synthetic data set: pairs with known alignments, over a grid of divergence and gap rate."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product

from mealign.alignment import Alignment
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.data.randomness import generator
from mealign.model.machine import Machine
from mealign.model.simulation import pair_hmm, simulate


@dataclass(frozen=True)
class Design:
    divergence: Sequence[float]
    delta: Sequence[float]
    epsilon: float
    mean_length: int
    pairs_per_cell: int

    def cells(self) -> Iterator[tuple[str, float, float, Machine]]:
        """Each cell's family name, divergence, δ and true model."""
        for divergence, delta in product(self.divergence, self.delta):
            model = pair_hmm(divergence, delta, self.epsilon, self.mean_length)
            yield f"d{divergence:g}-g{delta:g}", divergence, delta, model


def draw_pairs(design: Design, seed: int) -> list[Pair]:
    """The pairs are independent, so each is a group of its own.

    Very short and very long pairs are drawn again. That choice looks at the sequences and not at
    their alignment, so it leaves the true model's posterior true.
    """
    pairs = []
    shortest = design.mean_length / 3
    longest = design.mean_length * 2.5

    def has_usual_lengths(alignment: Alignment) -> bool:
        return all(shortest <= len(side) <= longest for side in (alignment.x, alignment.y))

    for family, _, _, model in design.cells():
        draws = simulate(model, generator(seed, "synthetic", family))
        kept = filter(has_usual_lengths, draws)
        for number, alignment in enumerate(islice(kept, design.pairs_per_cell), 1):
            name = f"{family}_{number}"
            pair = Pair(
                name, family, group=name, reference=alignment, title=family, rna_type="synthetic"
            )
            pairs.append(pair)
    return pairs
