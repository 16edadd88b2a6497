"""A log-linear model of RNA secondary structure: its weights, and what a structure scores."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers

PAIRS = ("AU", "UA", "CG", "GC", "GU", "UG")
OTHER = 4  # an ambiguity code, which does not pair; or the place beyond an end
SHORTEST_HAIRPIN = 3  # unpaired residues
LONGEST_HAIRPIN = 30  # unpaired residues; each one more has the weight `loop_residue`
SMALL = 6  # an interior loop with up to so many residues on each side has a weight of its own
WHOLE = 800  # in a sequence of up to so many residues, partners may be any distance apart
SPAN = 400  # in a sequence longer than WHOLE, partners are at most SPAN apart
NARROW_SPAN = 150  # several times faster, and a family of rRNAs is aligned as well with it

# What a base pair closes, which reads the two bases inside it; and what it lies in, which reads
# the two outside. A branch lies in a multiloop or in the exterior loop.
KINDS = 6
HAIRPIN, STACK, INTERIOR, MULTI, IN_INTERIOR, BRANCH = range(KINDS)
SHAPES = {
    "beside": (KINDS, len(PAIRS), 5, 5),  # by kind, pair, and its 5' and 3' bases' neighbours
    "hairpin": (LONGEST_HAIRPIN + 1,),
    "small": (SMALL + 1, SMALL + 1),
    "far": (),  # any interior loop, of whatever size
    "loop_residue": (),  # each unpaired residue of such a loop, or past LONGEST_HAIRPIN
    "multi_residue": (),
    "multi_branch": (),
}
FAR, LOOP_RESIDUE, MULTI_RESIDUE, MULTI_BRANCH = range(4)  # the slots of the last four weights
SIZES = [int(np.prod(shape)) for shape in SHAPES.values()]

PAIR_OF = np.full((5, 5), -1)
for _number, _pair in enumerate(PAIRS):
    PAIR_OF["ACGU".index(_pair[0]), "ACGU".index(_pair[1])] = _number

Use = tuple[str, tuple[int, ...], int]  # a weight's name, its index, and how often it counts


@dataclass(frozen=True, eq=False)
class Grammar:
    """All its weights in one vector, as natural logarithms, in the order of `SHAPES`."""

    weights: Floats
    long_span: int = SPAN  # in a sequence longer than WHOLE; a model file does not keep it

    @cached_property
    def parts(self) -> dict[str, Floats]:
        """Views of `weights`."""
        pieces = np.split(self.weights, np.cumsum(SIZES)[:-1])
        named_pieces = zip(SHAPES, pieces, strict=True)
        return {name: piece.reshape(SHAPES[name]) for name, piece in named_pieces}

    def total(self, uses: list[Use]) -> float:
        return float(sum(self.parts[name][index] * times for name, index, times in uses))


def span_for(length: int, long_span: int = SPAN) -> int:
    return length if length <= WHOLE else long_span


def bases_of(codes: Codes) -> Integers:
    """The bases, with `OTHER` after the last. Index -1 reads that too, as the one before the
    first."""
    return np.append(np.minimum(codes, OTHER), OTHER).astype(np.int64)


def closing(kind: int, bases: Integers, i: int, j: int) -> Use:
    """The use of (i, j) as the pair that closes a loop of that kind."""
    pair = PAIR_OF[bases[i], bases[j]]
    return "beside", (kind, pair, bases[i + 1], bases[j - 1]), 1


def lying(kind: int, bases: Integers, i: int, j: int) -> Use:
    """The use of (i, j) as a pair that lies in a loop of that kind."""
    pair = PAIR_OF[bases[i], bases[j]]
    return "beside", (kind, pair, bases[i - 1], bases[j + 1]), 1


def hairpin(bases: Integers, i: int, j: int) -> list[Use]:
    unpaired = j - i - 1
    size = min(unpaired, LONGEST_HAIRPIN)
    beyond = ("loop_residue", (), unpaired - size)
    return [closing(HAIRPIN, bases, i, j), ("hairpin", (size,), 1), beyond]


def between(bases: Integers, i: int, j: int, k: int, q: int) -> list[list[Use]]:
    """The ways to score the loop between (i, j) and the one pair (k, q) inside it. They add up."""
    left = k - i - 1
    right = j - q - 1
    ends = [closing(INTERIOR, bases, i, j), lying(IN_INTERIOR, bases, k, q)]
    ways: list[list[Use]] = [[*ends, ("far", (), 1), ("loop_residue", (), left + right)]]
    if left == right == 0:
        ways.append([closing(STACK, bases, i, j)])
    elif max(left, right) <= SMALL:
        ways.append([*ends, ("small", (left, right), 1)])
    return ways


def loops(codes: Codes, partners: Integers) -> Iterator[list[list[Use]]]:
    """Each loop of a structure, as its ways to be scored. `partners` is -1 where unpaired."""
    bases = bases_of(codes)

    def branches(first: int, last: int) -> list[tuple[int, int]]:
        pairs = []
        while first <= last:
            if partners[first] >= 0:
                pairs.append((first, int(partners[first])))
            first = max(first, int(partners[first])) + 1
        return pairs

    exterior_loop = [lying(BRANCH, bases, *pair) for pair in branches(0, len(codes) - 1)]
    yield [exterior_loop]
    for i in np.flatnonzero(partners > np.arange(len(codes))).tolist():
        j = int(partners[i])
        inside = branches(i + 1, j - 1)
        if not inside:
            yield [hairpin(bases, i, j)]
        elif len(inside) == 1:
            yield between(bases, i, j, *inside[0])
        else:
            unpaired = j - i - 1 - sum(q - k + 1 for k, q in inside)
            sizes: list[Use] = [("multi_residue", (), unpaired), ("multi_branch", (), len(inside))]
            lie_in = [lying(BRANCH, bases, *pair) for pair in inside]
            yield [[closing(MULTI, bases, i, j), *sizes, *lie_in]]


class Uses(NamedTuple):
    """A structure's `loops` as arrays."""

    places: Integers  # of each use, in the weights
    times: Integers
    way: Integers  # the way that each use belongs to
    loop: Integers  # and the loop that each way belongs to


def uses_of(codes: Codes, partners: Integers) -> Uses:
    place_of = Grammar(np.arange(float(sum(SIZES)))).parts  # each weight is its own place
    uses = []
    loop_of_way: list[int] = []
    for loop, ways in enumerate(loops(codes, partners)):
        for way in ways:
            number = len(loop_of_way)
            uses += [(place_of[name][index], times, number) for name, index, times in way]
            loop_of_way.append(loop)
    places, times, way_of_use = np.array(uses, np.int64).reshape(-1, 3).T
    return Uses(places, times, way_of_use, np.array(loop_of_way))


def score(grammar: Grammar, uses: Uses) -> tuple[float, Floats]:
    """A structure's log weight, and the gradient of that."""
    by_use = grammar.weights[uses.places] * uses.times
    by_way = np.bincount(uses.way, by_use, len(uses.loop))
    first_ways = np.flatnonzero(np.diff(uses.loop, prepend=-1))
    by_loop = np.logaddexp.reduceat(by_way, first_ways)

    way_shares = np.exp(by_way - by_loop[uses.loop])
    gradient = np.bincount(uses.places, way_shares[uses.way] * uses.times, len(grammar.weights))
    return float(by_loop.sum()), gradient.astype(float)


def allowed(codes: Codes, partners: Integers) -> Integers:
    """A structure without the pairs that the grammar cannot form."""
    bases = bases_of(codes)
    places = np.arange(len(codes))
    apart = np.abs(partners - places)
    can_pair = (PAIR_OF[bases[:-1], bases[partners]] >= 0) & (partners >= 0)
    fits = (apart > SHORTEST_HAIRPIN) & (apart <= span_for(len(codes)))
    return np.where(can_pair & fits, partners, -1)
