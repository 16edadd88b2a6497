"""ViennaRNA's folds, which the structure models in version 1 of the model file were trained on."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Lock
from typing import Any

from mealign.alphabet import RNA, Codes
from mealign.arrays import Sequences
from mealign.errors import MealignError
from mealign.structure.fold.base_pairs import CUTOFF, Folds

WHOLE = 600  # a longer sequence is folded in windows, since folding it whole takes cubic time
WINDOW = 250  # residues
SPAN = 200  # in a window, partners are at most so far apart

# ViennaRNA's own defaults. Any that is not given would come from its global settings.
_SETTINGS = {
    "temperature": 37.0,
    "betaScale": 1.0,
    "pf_smooth": 1,
    "dangles": 2,
    "special_hp": 1,
    "noLP": 0,
    "noGU": 0,
    "noGUclosure": 0,
    "logML": 0,
    "circ": 0,
    "gquad": 0,
    "uniq_ML": 0,
    "energy_set": 0,
    "backtrack": 1,
    "backtrack_type": "F",
    "compute_bpp": 1,
    "sfact": 1.07,
    "max_bp_span": -1,
    "min_loop_size": 3,
    "window_size": -1,
    "salt": 1.021,
}
_globals_lock = Lock()


def vienna() -> Any:
    try:
        import RNA as package
    except ImportError:
        raise MealignError(
            "this model needs ViennaRNA: pip install viennarna, or install mealign with its extra, "
            "mealign[structure]. ViennaRNA has a licence of its own, which is not MIT."
        ) from None
    return package


def fold(sequences: Sequences) -> Folds:
    package = vienna()
    count = len(sequences.spans)
    with _globals_lock, _turner_2004(package):
        predictions = [_predict(package, sequences.codes_of(k)) for k in range(count)]
    return Folds.joined([Folds.of(pairs) for pairs in predictions])


def _predict(package: Any, codes: Codes) -> list[tuple[int, int, float]]:
    sequence = "".join(RNA.letters[code] if code < 4 else "N" for code in codes)
    if len(sequence) > WHOLE:
        return _in_windows(package, sequence)
    compound = package.fold_compound(sequence, package.md(**_SETTINGS))
    if len(sequence) > 200:  # or the partition function could overflow
        _, least_energy = compound.mfe()
        compound.exp_params_rescale(least_energy)
    compound.pf()
    return [(pair.i - 1, pair.j - 1, pair.p) for pair in compound.plist_from_probs(CUTOFF)]


def _in_windows(package: Any, sequence: str) -> list[tuple[int, int, float]]:
    settings = package.md(**_SETTINGS | {"window_size": WINDOW, "max_bp_span": SPAN})
    compound = package.fold_compound(sequence, settings, package.OPTION_WINDOW | package.OPTION_PF)
    pairs = []

    def keep(row: list[float | None], size: int, i: int, *_: Any) -> None:
        for j, p in enumerate(row[i + 1 :], i + 1):
            if p and p >= CUTOFF:
                pairs.append((i - 1, j - 1, p))

    compound.probs_window(0, package.PROBS_WINDOW_BPP, keep, None)
    return pairs


@contextmanager
def _turner_2004(package: Any) -> Iterator[None]:
    """The energies can only be set globally. If the caller loaded others, put them back after."""
    name = package.last_parameter_file()
    if name is None or name == "RNA - Turner 2004":
        yield
        return
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "energies.par")
        package.params_save(str(saved))
        package.params_load_RNA_Turner2004()
        try:
            yield
        finally:
            package.params_load_from_string(saved.read_text(), name)
