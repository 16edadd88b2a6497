"""Cross-validation within the train side.

Models and settings are chosen by their F1 on train pairs. So each of those is scored by a model
that was fitted without its fold.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.data.randomness import draw
from mealign.benchmark.methods.fitting import FITTERS, Options, model_for
from mealign.loading import load_model, save_model
from mealign.model.kinds import Model

FOLDS = 3
Folds = dict[str, int]  # the fold of each train pair, by its name


def folds_of(pairs: Sequence[Pair], seed: int) -> Folds:
    """A group stays in one fold. Only where the train side is one group are its pairs dealt out."""
    units = {pair.name: pair.group for pair in pairs if pair.split == "train"}
    if len(set(units.values())) == 1:
        units = {name: name for name in units}
    if len(units) < 2:
        return {}
    shuffled = sorted(set(units.values()), key=lambda unit: draw(seed, "fold", unit))
    fold_of_unit = {unit: rank % FOLDS for rank, unit in enumerate(shuffled)}
    return {name: fold_of_unit[unit] for name, unit in units.items()}


def save_fold_models(source: str, pairs: list[Pair], options: Options, folder: Path) -> None:
    """A model that is not fitted here leaves the folder empty."""
    folder.mkdir(parents=True, exist_ok=True)
    if source not in FITTERS:
        return
    folds = folds_of(pairs, options.seed)
    for fold in sorted(set(folds.values())):
        others = [pair for pair in pairs if pair.name in folds and folds[pair.name] != fold]
        save_model(model_for(source, others, options), folder / f"{fold}.yaml")


def with_unseen_pairs(
    model_file: str, folder: str, pairs: Sequence[Pair], folds: Folds
) -> Iterator[tuple[Model, list[Pair]]]:
    """Each fold's model with its pairs, and the whole model with the rest."""
    fold_files = {int(path.stem): str(path) for path in Path(folder).glob("*.yaml")}
    by_file = dict[str, list[Pair]]()
    for pair in pairs:
        fold = folds.get(pair.name, -1)  # a test pair has none
        file = fold_files.get(fold, model_file)
        by_file.setdefault(file, []).append(pair)
    for file, unseen in by_file.items():
        yield load_model(file), unseen
