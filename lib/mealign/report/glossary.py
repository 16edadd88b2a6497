"""What each model is, in a line."""

from mealign.model.automaton import Automaton
from mealign.model.kinds import Model
from mealign.model.staged import StagedModel

_LINES = {
    "conditional": "the three-state pair-HMM of Granda et al., counted on the train pairs",
    "joint": "the same three states, with match emissions that sum to 1 over all base pairs",
    "trained": "seven states, trained on the train pairs to give good probabilities",
    "trained_viterbi": "a machine trained on the train pairs to give a good best path",
    "gotoh": "classic global scores with affine gaps, tuned on the train pairs",
    "smith_waterman": "classic local scores with affine gaps, tuned on the train pairs",
    "rna": "mealign's seven-state model, trained on Rfam to give good probabilities",
    "rna-viterbi": "mealign's model for Viterbi, trained on Rfam to give a good best path",
    "rna-structure": "mealign's model that also folds both sequences, trained on Rfam",
    "coding": "mealign's model for genes, whose gaps take whole codons, fitted to viral genomes",
    "study": "the three-state pair-HMM as counted on the study's own pairs",
}


def model_line(name: str, model: Model) -> str:
    if name in _LINES:
        return _LINES[name]
    if isinstance(model, StagedModel):
        return "a model that also folds both sequences, taken as it is from its file"
    kind = "an automaton" if isinstance(model, Automaton) else "a machine"
    count = len(model.states)
    noun = "states" if count > 1 else "state"
    return f"{kind} of {count} {noun}, taken as it is from its file"
