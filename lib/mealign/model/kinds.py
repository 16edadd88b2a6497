"""The three kinds of model, and which of them may keep to a corridor."""

from mealign.alphabet import RNA
from mealign.model.automaton import Automaton
from mealign.model.machine import Machine
from mealign.model.staged import StagedModel

Model = Machine | Automaton | StagedModel


def is_trained(model: Model) -> bool:
    """Whether a model was trained on RNA families. The study's model, and those that users define,
    mean just what they say."""
    return "trained_on" in model.provenance and model.alphabet == RNA


def takes_corridor(model: Model) -> bool:
    """Whether shared stretches of bases tell where its alignments go. Classic scores and automata
    promise the best alignment there is, so they never do."""
    machine = model.first if isinstance(model, StagedModel) else model
    if not isinstance(machine, Machine) or "scores" in machine.provenance:
        return False
    tables = (table for table in machine.emissions if table.shape == (4, 4))
    favours_identity = any((table.argmax(axis=1) == range(4)).all() for table in tables)
    return machine.alphabet.is_nucleotide and favours_identity
