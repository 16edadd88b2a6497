"""A model that works out evidence for each pair before a machine aligns it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any

from mealign.alphabet import RNA
from mealign.model.machine import Defaults, Machine

if TYPE_CHECKING:
    from mealign.engine.batch import EvidenceSource


@dataclass(frozen=True, eq=False, repr=False)
class StagedModel(ABC):
    """All that the engine and the model files know of one. `structure/` has the only kind."""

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

    @abstractmethod
    def evidence_source(self) -> "EvidenceSource":
        """A new one for each call, so that what it keeps between pairs goes with the call."""

    @abstractmethod
    def require_tools(self) -> None:
        """Raise if something that the model needs is not installed."""

    @abstractmethod
    def body(self) -> tuple[int, dict[str, Any]]:
        """The version of the file format that it needs, and its part of the file."""
