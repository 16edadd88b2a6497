"""What the network reads of a possible match (i, j). Every feature is symmetric in x and y.

Each is a formula over tracks, which `tracks` computes. A `View` of those gives vectors in the
kernel, and whole tables in the tests. The features' names are keys of the model file.
"""

from collections.abc import Callable
from typing import Any, Protocol

# For each residue of a sequence; 0 beyond its ends. A root is a probability's square root. The
# tracks in brackets are read by their order, so each such group must stay together.
RESIDUE_TRACKS = (
    "valid",
    *("A", "C", "G", "U"),
    *("root_down", "root_up", "root_free"),  # it pairs downstream, upstream, or not at all
    *("first_down", "first_up", "first_free"),  # the same roots, from the first fold
    *("could_A", "could_C", "could_G", "could_U"),  # its partner's counterpart pairs with that
    "known",  # it has a partner, and that has a counterpart
    "rival",  # the highest `consistency` that it has with any residue
    "paired",  # the sum of its pairing probabilities
    "strongest",  # the highest of them
    "distance",  # the expected log distance to its partner, signed
    "height",  # the expected number of base pairs round it
    "run_before",  # how far the unpaired stretch that it is in goes back
    "run_after",  # and how far it goes on
    "place",  # from 0 at the start to 1 at the end
    "near_start",
    "near_end",
    "matched",  # the sum of its posteriors
    "sure",  # the highest of them, nearby
    "local_identity",  # the expected `same_base` nearby
    "local_near",  # the expected `consistency` nearby
    "identity",  # of the whole pair
    "doubt",  # the whole pair's uncertainty
    "agreement",  # the whole pair's expected `consistency`
    "length",  # of the whole sequence
)
# For each cell of a band; 0 outside it. With B for a fold and P for the posterior, `consistency` is
# √Bx P √Byᵀ + √Bxᵀ P √By: if i pairs with k and j with l, then k aligned to l speaks for (i, j).
CELL_TRACKS = (
    "posterior",
    "first_posterior",
    "consistency",
    "strong",  # with B for √B
    "soft",  # with √P for P
    "kept",  # only where k and l are the same base
    *("first_consistency", "first_strong", "first_soft", "first_kept"),  # from the first folds
)


class View(Protocol):
    """`along` moves so many cells down the diagonal."""

    def x(self, track: str, along: int = 0) -> Any: ...
    def y(self, track: str, along: int = 0) -> Any: ...
    def cell(self, track: str, along: int = 0) -> Any: ...
    def sqrt(self, value: Any) -> Any: ...
    def log2(self, value: Any) -> Any: ...


Feature = Callable[[View, int], Any]  # at so many cells along the diagonal


def _product(*couples: tuple[str, str]) -> Feature:
    return lambda v, k: _sum([v.x(a, k) * v.y(b, k) for a, b in couples])


def _both(*tracks: str) -> Feature:
    return _product(*((track, track) for track in tracks))


def _mean(track: str) -> Feature:
    return lambda v, k: (v.x(track, k) + v.y(track, k)) * 0.5


def _apart(track: str, scale: float = 1.0) -> Feature:
    return lambda v, k: abs(v.x(track, k) - v.y(track, k)) * scale


def _plain(track: str) -> Feature:
    return lambda v, k: v.cell(track, k)


def _root(track: str) -> Feature:
    return lambda v, k: v.sqrt(v.cell(track, k))


def _log(track: str, floor: float) -> Feature:
    return lambda v, k: v.log2(v.cell(track, k) * (1 / floor) + 1.0) * 0.1


def _beside(feature: Feature, *steps: int) -> Feature:
    """The mean over some cells of the diagonal."""
    return lambda v, _: _sum([feature(v, step) for step in steps]) * (1 / len(steps))


def _sum(values: list[Any]) -> Any:
    return sum(values[1:], values[0])


def _can_pair(v: View, k: int) -> Any:
    """One sequence's structure laid on the other, which helps where only one was folded right."""
    couples = []
    for base in "ACGU":
        couples += [(f"could_{base}", base), (base, f"could_{base}")]
    return _product(*couples)(v, k) * 0.5


def _cannot_pair(v: View, k: int) -> Any:
    known = _product(("known", "valid"), ("valid", "known"))(v, k) * 0.5
    return known - _can_pair(v, k)


_same_base = _both("A", "C", "G", "U")
_NEARBY = (-2, -1, 1, 2)

FEATURES: dict[str, Feature] = {
    "consistency": _plain("consistency"),
    "root_consistency": _root("consistency"),
    "strong_consistency": _plain("strong"),
    "helix_consistency": _beside(_root("consistency"), *_NEARBY),
    "rivals": _mean("rival"),
    "same_side": _both("root_down", "root_up"),
    "opposite_side": _product(("root_down", "root_up"), ("root_up", "root_down")),
    "both_unpaired": _both("root_free"),
    "helix_side": _beside(_both("root_down", "root_up", "root_free"), *_NEARBY),
    "can_pair": _can_pair,
    "cannot_pair": _cannot_pair,
    "helix_can_pair": _beside(lambda v, k: _can_pair(v, k) - _cannot_pair(v, k), *_NEARBY),
    "same_base": _same_base,
    "identity": _mean("identity"),
    "bias": _both("valid"),
    # Version 1 of the model file has the fifteen above, and no others.
    "soft_consistency": _root("soft"),
    "log_consistency": _log("soft", 1e-3),
    "kept_consistency": _root("kept"),
    "consistency_before": _beside(_root("soft"), -1),
    "consistency_after": _beside(_root("soft"), 1),
    "root_posterior": _root("posterior"),
    "log_posterior": _log("posterior", 1e-5),
    "same_before": _beside(_same_base, -1),
    "same_after": _beside(_same_base, 1),
    "same_nearby": _beside(_same_base, -3, -2, 2, 3),
    "same_farther": _beside(_same_base, -7, -6, -5, -4, 4, 5, 6, 7),
    "transition": _product(("A", "G"), ("G", "A"), ("C", "U"), ("U", "C")),
    "unpaired_before": _beside(_both("root_free"), -1),
    "unpaired_after": _beside(_both("root_free"), 1),
    "has_A": _mean("A"),
    "has_C": _mean("C"),
    "has_G": _mean("G"),
    "mean_paired": _mean("paired"),
    "mean_strongest": _mean("strongest"),
    "mean_reach": _mean("distance"),
    "mean_run_before": _mean("run_before"),
    "mean_run_after": _mean("run_after"),
    "mean_near_start": _mean("near_start"),
    "mean_near_end": _mean("near_end"),
    "mean_matched": _mean("matched"),
    "mean_sure": _mean("sure"),
    "mean_local_identity": _mean("local_identity"),
    "mean_local_near": _mean("local_near"),
    "mean_doubt": _mean("doubt"),
    "mean_agreement": _mean("agreement"),
    "mean_length": _mean("length"),
    "paired_apart": _apart("paired", scale=1),
    "reach_apart": _apart("distance", scale=2),
    "height_apart": _apart("height", scale=2),
    "run_before_apart": _apart("run_before", scale=2),
    "run_after_apart": _apart("run_after", scale=2),
    "place_apart": _apart("place", scale=5),
    "near_start_apart": _apart("near_start", scale=2),
    "near_end_apart": _apart("near_end", scale=2),
    "length_apart": _apart("length", scale=4),
    # After a sequence is folded again, its first fold is still the one independent opinion.
    "first_consistency": _root("first_soft"),
    "first_strong_consistency": _root("first_strong"),
    "first_same_side": _both("first_down", "first_up"),
    "first_both_unpaired": _both("first_free"),
    "first_log_posterior": _log("first_posterior", 1e-5),
}
FIRST_VERSION = tuple(FEATURES)[:15]
