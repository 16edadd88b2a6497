"""The three kinds of model."""

from mealign.model.automaton import Automaton
from mealign.model.machine import Machine
from mealign.model.staged import StagedModel

Model = Machine | Automaton | StagedModel
