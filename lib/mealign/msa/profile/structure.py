"""The base pairs of a profile."""

import numpy as np

from mealign.alphabet import RNA
from mealign.arrays import Bytes, Integers
from mealign.engine.memory import Budget
from mealign.loading import load_model
from mealign.model.kinds import Model
from mealign.msa.method import FAMILY_MODEL, Method
from mealign.structure.model import StructureModel
from mealign.structure.notation import partners_in

_SPELLING = np.frombuffer(RNA.symbols.ljust(256, "-").encode(), np.uint8)


def folding_model_for(model: Model) -> StructureModel | str | None:
    """The model that folds an alignment made with this one."""
    if isinstance(model, StructureModel) and model.grammar and model.name != FAMILY_MODEL:
        return model
    return FAMILY_MODEL if model.alphabet.is_nucleotide else None


def partners_for(table: Bytes, method: Method) -> Integers:
    """The consensus structure of an alignment of nucleotides' codes."""
    from mealign.structure.consensus import consensus  # numba takes a while to import

    model = load_model(folding_model_for(method.model) or FAMILY_MODEL)
    assert isinstance(model, StructureModel)
    rows = [row.tobytes().decode() for row in _SPELLING[table]]
    return partners_in(consensus(model, rows, Budget(method.limit)))
