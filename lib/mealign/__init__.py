"""Alignment of RNA and DNA, of pairs and of families, by maximum expected accuracy."""

from mealign.aligner.functions import align, align_grid, align_many, log_likelihood, posterior
from mealign.aligner.relatedness import Relatedness, relatedness
from mealign.alignment import Alignment
from mealign.errors import MealignError, TooLargeError
from mealign.loading import load_model, save_model
from mealign.model.automaton import Arc, Automaton
from mealign.model.classic import classic
from mealign.model.log_odds import RandomModel, log_odds
from mealign.model.machine import Machine
from mealign.model.mechanisms import editor, mutator
from mealign.model.profile import Profile
from mealign.msa.adding.aligner import add
from mealign.msa.aligner import msa
from mealign.msa.assessing.assessor import assess
from mealign.msa.merging.aligner import merge
from mealign.msa.result.alignment import MultipleAlignment
from mealign.msa.result.members import Insertion, Member
from mealign.multiway.aligner import MultiwayAlignment, align_multiway
from mealign.version import __version__

__all__ = [
    "Alignment",
    "Arc",
    "Automaton",
    "Insertion",
    "Machine",
    "MealignError",
    "Member",
    "MultipleAlignment",
    "MultiwayAlignment",
    "Profile",
    "RandomModel",
    "Relatedness",
    "TooLargeError",
    "__version__",
    "add",
    "align",
    "align_grid",
    "align_many",
    "align_multiway",
    "assess",
    "classic",
    "editor",
    "load_model",
    "log_likelihood",
    "log_odds",
    "merge",
    "msa",
    "mutator",
    "posterior",
    "relatedness",
    "save_model",
]
