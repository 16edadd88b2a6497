"""How a family is to be aligned: what the caller chose, once it is checked."""

from typing import NamedTuple

from mealign.model.kinds import Model


class Method(NamedTuple):
    model: Model
    decoder: str = "mea"
    gamma: float | None = None
    exact: bool = False
    threads: int = 1
    limit: int = 2**30  # bytes
    show_progress: bool = False
