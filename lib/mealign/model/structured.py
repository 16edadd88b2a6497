"""A model that aligns several times, each time with base-pairing evidence from the last."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mealign.alphabet import RNA
from mealign.model.machine import Defaults, Floats, Machine

# What the network reads for each cell; `engine.pairing` defines them.
FEATURES = (
    *("consistency", "root_consistency", "strong_consistency", "helix_consistency", "rivals"),
    *("same_side", "opposite_side", "both_unpaired", "helix_side"),
    *("can_pair", "cannot_pair", "helix_can_pair", "same_base", "identity", "bias"),
)


class Stage(NamedTuple):
    """A machine, and a network that adds a log weight to each of its matches."""

    machine: Machine
    # (1 + hidden units, FEATURES + 1). Row 0 is linear. Each other row is a rectified unit, with
    # its weight in the output last.
    network: Floats


@dataclass(frozen=True, eq=False, repr=False)
class StructureModel:
    name: str
    first: Machine
    stages: tuple[Stage, ...]
    defaults: Defaults = Defaults()
    provenance: Mapping[str, Any] = field(default_factory=dict)

    alphabet = RNA
    temperature = 1.0

    def __repr__(self) -> str:
        return f"StructureModel({self.name!r}, {len(self.stages)} stages)"
