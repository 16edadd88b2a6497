"""A model that works out evidence for each pair before a machine aligns it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from mealign.alphabet import RNA
from mealign.model.machine import Defaults, Machine


@dataclass(frozen=True, eq=False, repr=False)
class StagedModel(ABC):
    """All that the layers below `structure/` know of a staged model. Its only subclass is there."""

    name: str
    first: Machine  # aligns from the sequences alone
    _: KW_ONLY
    defaults: Defaults = Defaults()
    provenance: Mapping[str, Any] = field(default_factory=dict)
    layout: Mapping[str, Any] = field(default_factory=dict)  # where the editor draws it

    alphabet = RNA
    temperature = 1.0

    @property
    @abstractmethod
    def last(self) -> Machine:
        """The machine that takes the evidence."""
