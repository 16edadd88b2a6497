"""A model that aligns twice, the second time with base-pairing evidence from the first."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mealign.alphabet import RNA
from mealign.model.machine import Defaults, Floats, Machine

# What the network reads for each cell; `engine.pairing` defines them.
FEATURES = (
    *("consistency", "root_consistency", "strong_consistency", "helix_consistency", "rivals"),
    *("same_side", "opposite_side", "both_unpaired", "helix_side"),
    *("can_pair", "cannot_pair", "helix_can_pair", "same_base", "identity", "bias"),
)


@dataclass(frozen=True, eq=False, repr=False)
class StructureModel:
    name: str
    first: Machine
    second: Machine  # each of its matches also gets a log weight from the network
    # (1 + hidden units, FEATURES + 1). Row 0 is linear. Each other row is a rectified unit, with
    # its weight in the output last.
    network: Floats
    defaults: Defaults = Defaults()
    provenance: Mapping[str, Any] = field(default_factory=dict)

    alphabet = RNA
    temperature = 1.0

    def __repr__(self) -> str:
        return f"StructureModel({self.name!r})"
