"""Put each group of families on the train side or the test side."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from mealign.alphabet import canonical
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.data.randomness import draw
from mealign.benchmark.data.sampling import Request, sample
from mealign.errors import MealignError
from mealign.io.references import Reference

SIDES = ("train", "test")


@dataclass(frozen=True)
class Split:
    seed: int = 1
    test_fraction: float = 0.5

    def side(self, name: str) -> str:
        """A group's side, which depends only on its name and the seed."""
        return "test" if draw(self.seed, "split", name) < self.test_fraction else "train"

    def sides(self, names: Iterable[str], least: int = 1) -> dict[str, str]:
        """Each name's `side`, but those nearest the boundary move until each side has `least`."""
        ranked = sorted(set(names), key=lambda name: draw(self.seed, "split", name))
        tested = sum(self.side(name) == "test" for name in ranked)
        tested = min(max(tested, least), len(ranked) - least)
        return {name: "test" if rank < tested else "train" for rank, name in enumerate(ranked)}


def split_by_group(pairs: Sequence[Pair], split: Split) -> tuple[list[Pair], list[str]]:
    """The pairs with their sides, and a note on any group that had to move."""
    sides = split.sides(pair.group for pair in pairs)
    notes = [
        f"The group {group} was moved to the {side} side, which would have been empty."
        for group, side in sides.items()
        if side != split.side(group)
    ]
    return [replace(pair, split=sides[pair.group]) for pair in pairs], notes


def sample_and_split(
    references: Sequence[Reference], request: Request, split: Split
) -> tuple[list[Pair], list[str]]:
    """Sample, and split by group; or by sequence where the sample has only one group."""
    pairs = sample(references, request, split.seed)
    if len({pair.group for pair in pairs}) > 1:
        return split_by_group(pairs, split)

    group = pairs[0].group
    of_group = [reference for reference in references if reference.group == group]
    sequences = (canonical(r.residues) for reference in of_group for r in reference.records)
    sides = split.sides(sequences, least=2)
    halves = []
    for reference in of_group:
        for side in SIDES:
            records = [r for r in reference.records if sides[canonical(r.residues)] == side]
            if len(records) > 1:
                halves.append(replace(reference, records=records))

    pairs = sample(halves, request, split.seed) if halves else []
    pairs = [replace(pair, split=sides[canonical(pair.reference.x)]) for pair in pairs]
    if {pair.split for pair in pairs} != set(SIDES):
        raise MealignError(
            f"the sample has one group, {group}, and too few sequences or pairs to give both the "
            "train and the test side a pair; add a family or more sequences, or widen the limits"
        )
    return pairs, [
        f"Warning: there is only one group, {group}, so it was split by sequence. Train and test "
        "are related, so the test scores flatter fitted models, and there are no intervals."
    ]
