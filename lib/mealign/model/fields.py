"""Read the parts of a model file, with errors that say where in the file they are."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mealign.arrays import Floats
from mealign.errors import MealignError
from mealign.io.documents import at_line


@dataclass(frozen=True)
class Field:
    """A value, and the keys that lead to it."""

    value: Any
    source: str
    path: tuple[str, ...] = ()

    def error(self, cause: str) -> MealignError:
        if not self.path:
            return MealignError(f"{self.source}: {cause}")
        line = at_line(self.source, self.path)
        return MealignError(f"{self.source}, at {'.'.join(self.path)}: {cause}{line}")

    def __contains__(self, key: str) -> bool:
        return key in self.mapping()

    def __getitem__(self, key: str) -> "Field":
        if key not in self:
            raise self.error(f"the key {key!r} is missing")
        return self.get(key, None)

    def get(self, key: str, default: Any) -> "Field":
        return Field(self.mapping().get(key, default), self.source, (*self.path, str(key)))

    def mapping(self, allowed: Collection[str] | None = None) -> dict[Any, Any]:
        if not isinstance(self.value, dict):
            raise self.error(f"expected keys and values, found {self._found()}")
        for key in self.value:
            if allowed is not None and str(key) not in allowed:
                raise self.error(f"{key!r} is not one of {', '.join(allowed)}")
        return self.value

    def items(self, allowed: Collection[str] | None = None) -> Iterator[tuple[str, "Field"]]:
        return ((str(key), self.get(key, None)) for key in self.mapping(allowed))

    def elements(self, count: int | None = None) -> list["Field"]:
        if not isinstance(self.value, list) or count not in (None, len(self.value)):
            wanted = "a list" if count is None else f"a list of {count}"
            raise self.error(f"wrong shape: expected {wanted}, found {self._found()}")
        return [
            Field(element, self.source, (*self.path, str(number)))
            for number, element in enumerate(self.value, 1)
        ]

    def text(self, allowed: Collection[str] | None = None) -> str:
        if isinstance(self.value, bool) or not isinstance(self.value, str | int):
            raise self.error(f"expected text, found {self._found()}")
        if allowed is not None and str(self.value) not in allowed:
            raise self.error(f"{self.value!r} is not one of {', '.join(allowed)}")
        return str(self.value)

    def number(self) -> float:
        """A weight: any number, or -.inf for impossible."""
        value = -math.inf if self.value in ("-inf", "-Inf") else self.value
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise self.error(f"expected a number, found {self._found()}")
        if not value < math.inf:
            raise self.error(f"a weight cannot be {'NaN' if math.isnan(value) else '+inf'}")
        return float(value)

    def numbers(self, *shape: int) -> Floats:
        row = self.value
        is_plain = isinstance(row, list) and shape == (len(row),) and set(map(type, row)) == {float}
        if is_plain:  # a network has thousands of numbers, too many for a `Field` each
            weights = np.array(row)
            if weights.max() < np.inf:
                return weights
        if not shape:
            return np.array(self.number())
        return np.array([element.numbers(*shape[1:]) for element in self.elements(shape[0])])

    def _found(self) -> str:
        """The value, as an error message describes it."""
        if isinstance(self.value, list):
            return f"a list of {len(self.value)}"
        return "nothing" if self.value is None else repr(self.value)[:60]
