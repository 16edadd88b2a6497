"""Base-pair probabilities predicted by ViennaRNA from one sequence alone."""

import tempfile
from collections import OrderedDict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import RNA, Codes
from mealign.errors import MealignError
from mealign.io.output import replacing
from mealign.io.text import PathLike

WHOLE = 600  # a longer sequence is folded in windows, since folding it whole takes cubic time
WINDOW, SPAN = 250, 200
CUTOFF = 0.005
BASE_PAIR = np.dtype([("i", np.int32), ("j", np.int32), ("p", np.float32)])  # i < j, from 0
Fold = NDArray[np.void]

# ViennaRNA's own defaults. Any that is not given would come from its global settings.
_SETTINGS = {
    **{"temperature": 37.0, "betaScale": 1.0, "pf_smooth": 1, "dangles": 2, "special_hp": 1},
    **{"noLP": 0, "noGU": 0, "noGUclosure": 0, "logML": 0, "circ": 0, "gquad": 0, "uniq_ML": 0},
    **{"energy_set": 0, "backtrack": 1, "backtrack_type": "F", "compute_bpp": 1, "sfact": 1.07},
    **{"max_bp_span": -1, "min_loop_size": 3, "window_size": -1, "salt": 1.021},
}
_KEPT_RESIDUES = 5_000_000  # about 200 MB of folds; beyond that the least recently used go
_folds: OrderedDict[bytes, Fold] = OrderedDict()
_kept = 0
_lock = Lock()


def vienna() -> Any:
    try:
        import RNA as package
    except ImportError:
        raise MealignError(
            "this model needs ViennaRNA: pip install viennarna, or install mealign with its extra, "
            "mealign[structure]. ViennaRNA has a licence of its own, which is not MIT."
        ) from None
    return package


def fold(codes: Codes) -> Fold:
    """The likely base pairs. A sequence is folded once, however many pairs it is in."""
    key = codes.tobytes()
    with _lock:
        if key not in _folds:
            _remember(key, _predict(codes))
        _folds.move_to_end(key)
        return _folds[key]


def save_folds(path: PathLike, sequences: Iterable[Codes]) -> None:
    """Fold these, for other processes to load."""
    found = [(codes, fold(codes)) for codes in sequences]
    with replacing(path) as partial, partial.open("wb") as file:
        np.savez(
            file,
            codes=np.concatenate([np.empty(0, np.uint8), *(codes for codes, _ in found)]),
            pairs=np.concatenate([np.empty(0, BASE_PAIR), *(pairs for _, pairs in found)]),
            ends=np.array([(len(c), len(p)) for c, p in found], int).reshape(-1, 2).cumsum(axis=0),
        )


def load_folds(paths: Iterable[PathLike]) -> None:
    for path in paths:
        with np.load(path) as saved, _lock:
            ends = saved["ends"]
            parts = np.split(saved["codes"], ends[:, 0]), np.split(saved["pairs"], ends[:, 1])
            for codes, pairs in zip(*parts, strict=True):
                _remember(codes.tobytes(), pairs)


def _remember(key: bytes, pairs: Fold) -> None:
    global _kept
    _kept += len(key) * (key not in _folds)
    _folds[key] = pairs
    while _kept > _KEPT_RESIDUES and len(_folds) > 1:
        _kept -= len(_folds.popitem(last=False)[0])


def _predict(codes: Codes) -> Fold:
    package = vienna()
    sequence = "".join(RNA.letters[code] if code < 4 else "N" for code in codes)
    with _turner_2004(package):
        if len(sequence) > WHOLE:
            return np.array(_in_windows(package, sequence), BASE_PAIR)
        compound = package.fold_compound(sequence, package.md(**_SETTINGS))
        if len(sequence) > 200:  # or the partition function could overflow
            compound.exp_params_rescale(compound.mfe()[1])
        compound.pf()
    found = compound.plist_from_probs(CUTOFF)
    return np.array([(pair.i - 1, pair.j - 1, pair.p) for pair in found], BASE_PAIR)


def _in_windows(package: Any, sequence: str) -> list[tuple[int, int, float]]:
    settings = package.md(**_SETTINGS | {"window_size": WINDOW, "max_bp_span": SPAN})
    compound = package.fold_compound(sequence, settings, package.OPTION_WINDOW | package.OPTION_PF)
    found = []

    def keep(row: list[float | None], size: int, i: int, *_: Any) -> None:
        for j, p in enumerate(row[i + 1 :], i + 1):
            if p and p >= CUTOFF:
                found.append((i - 1, j - 1, p))

    compound.probs_window(0, package.PROBS_WINDOW_BPP, keep, None)
    return found


@contextmanager
def _turner_2004(package: Any) -> Iterator[None]:
    """The energies can only be set globally. If the caller loaded others, put them back after."""
    name = package.last_parameter_file()
    if name is None or name == "RNA - Turner 2004":
        yield
        return
    with tempfile.TemporaryDirectory() as folder:
        theirs = Path(folder, "energies.par")
        package.params_save(str(theirs))
        package.params_load_RNA_Turner2004()
        try:
            yield
        finally:
            package.params_load_from_string(theirs.read_text(), name)
