"""The errors whose message is meant for the user."""


class MealignError(ValueError):
    """Bad input or a bad option. The message names the place and the cause."""


class TooLargeError(MealignError):
    """The work would pass a limit of memory or length. The message says what it needs."""


class PairError(MealignError):
    """A fault in one pair of many; `index` counts from 0."""

    def __init__(self, index: int, cause: str) -> None:
        super().__init__(index, cause)
        self.index = index
        self.cause = cause

    def __str__(self) -> str:
        return f"pair {self.index + 1}: {self.cause}"

    def without_number(self) -> MealignError:
        """The same fault, for a caller who gave only one pair."""
        return (TooLargeError if isinstance(self, TooLargeError) else MealignError)(self.cause)


class PairTooLargeError(PairError, TooLargeError):
    """One pair of many is too large."""
