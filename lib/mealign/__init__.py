"""Pairwise RNA alignment by maximum expected accuracy."""

from mealign.aligner import align, align_grid, align_many, log_likelihood, posterior
from mealign.alignment import Alignment
from mealign.errors import MealignError, TooLargeError
from mealign.model.files import load_model, save_model
from mealign.model.machine import Machine
from mealign.version import __version__

__all__ = [
    "Alignment",
    "Machine",
    "MealignError",
    "TooLargeError",
    "__version__",
    "align",
    "align_grid",
    "align_many",
    "load_model",
    "log_likelihood",
    "posterior",
    "save_model",
]
