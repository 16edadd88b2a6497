"""Fill the cache of kernels, by giving each built-in model every kind of work."""

import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from mealign.aligner.batches import align_settings
from mealign.aligner.functions import align, align_many, log_likelihood, posterior
from mealign.aligner.relatedness import relatedness
from mealign.alignment import Alignment
from mealign.alphabet import reverse_complement
from mealign.auto.levels import LEVELS
from mealign.benchmark.families.simulation import Evolution, simulated_rows
from mealign.benchmark.methods.bulk_accuracy import Truth, evaluate
from mealign.decoding import SCHEMES, VITERBI, grid
from mealign.engine.batch import LONGEST_SHORT, Detail
from mealign.engine.imports import digest_of
from mealign.engine.startup import start_quickly
from mealign.errors import MealignError
from mealign.io.progress import progress
from mealign.loading import BUILT_IN, built_in_names, load_model
from mealign.model.classic import MODES, classic
from mealign.model.homology import Homology
from mealign.model.kinds import Model, takes_corridor
from mealign.model.staged import StagedModel
from mealign.msa.adding.aligner import add
from mealign.msa.aligner import msa
from mealign.msa.assessing.assessor import assess
from mealign.msa.merging.aligner import merge
from mealign.multiway.aligner import align_multiway

_SETTINGS = [VITERBI, *grid({name: [0.9 * scheme.default] for name, scheme in SCHEMES.items()})]
_SENSE_CODONS = [first + second + "C" for first in "ACG" for second in "ACGU"]
_IN_DOUBLE = 5_100  # residues of each sequence, past which whole tables take float64


def compile_everything(processes: int) -> Path:
    """Gives the cache's folder, at once if that holds all of this version's kernels already."""
    from mealign.engine.cache import cache_folder, cache_folders, has_damage

    sources = {*BUILT_IN.parents[1].rglob("*.py"), *BUILT_IN.glob("*.yaml")}
    mark = f"complete-{digest_of(sources)}"
    for candidate in cache_folders():
        if (candidate / mark).exists() and not has_damage(candidate):
            return candidate

    folder = cache_folder()
    names = list(_tasks())
    if folder is None:
        raise MealignError("no cache folder is writable; name one in MEALIGN_CACHE_DIR")

    def run(name: str) -> None:
        command = [sys.executable, "-P", "-m", __name__, name]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        if done.returncode:
            last_line = "".join(done.stderr.splitlines()[-1:])
            cause = last_line or f"exit status {done.returncode}"
            raise MealignError(f"compiling the kernels for {name} failed: {cause}")
        advance(1)

    with (
        progress("compiling", "parts", len(names)) as advance,
        ThreadPoolExecutor(processes) as pool,
    ):
        list(pool.map(run, names))
    (folder / mark).touch()
    return folder


def compile_kernels(model: Model) -> None:
    """Run a short and a long pair through every decoder. Most kernels serve all models."""
    short = "A" * 8
    long = "A" * (LONGEST_SHORT + 1)
    reference = Alignment.from_rows(short, short)
    with suppress(MealignError):  # a user's machine may allow these pairs no path
        list(align_settings([(short, short), (long, long)], model, _SETTINGS))
        evaluate(model, Truth.of([reference], model.alphabet), [VITERBI])


def _tasks() -> dict[str, Callable[[], None]]:
    """Each task runs in a process of its own. The first ones share few kernels."""
    tasks: dict[str, Callable[[], None]] = {"families": _families, "others": _others}
    tasks |= {name: partial(_pairs, load_model(name)) for name in built_in_names()}
    tasks |= {f"classic {mode}": partial(_pairs, classic(mode=mode)) for mode in MODES}
    return tasks | {"chosen models": _chosen_models}


def _sequences(count: int, length: int, depth: float = 0.1) -> list[str]:
    rows = simulated_rows(np.random.default_rng(0), Evolution(count, length, depth, indels=0.05))
    return [row.replace("-", "") for row in rows]


def _pairs(model: Model) -> None:
    short = _sequences(2, 40)
    long = _sequences(2, LONGEST_SHORT + 100)
    compile_kernels(model)

    for x, y in (short, long):
        with suppress(MealignError):
            for setting in _SETTINGS:
                scheme = setting.scheme or None
                alignment = align(x, y, model, setting.decoder, scheme, setting.gamma)
                _ = alignment.cigar, alignment.pairs, alignment.confidence
            for exact in (False, True):
                detail = Detail.PAIRS | Detail.RESIDUES
                list(align_settings([(x, y)], model, _SETTINGS[1:], detail=detail, exact=exact))
            posterior(x, y, model)
            log_likelihood(x, y, model)
            align(x, y, model, strand="both")

    exact_sizes = [LONGEST_SHORT + 100]
    is_fast = takes_corridor(model) and not isinstance(model, StagedModel)
    if is_fast:
        exact_sizes.append(_IN_DOUBLE)
    for size in exact_sizes:
        with suppress(MealignError):
            x, y = _sequences(2, size)
            align(x, y, model, "mea", exact=True)

    for decoder in ("mea", "viterbi"):
        with suppress(MealignError):
            for family in (_sequences(3, 40), long):
                msa(family, model, decoder=decoder)


def _families() -> None:
    family = _sequences(12, 60, depth=0.4)
    alignment = msa([*family, reverse_complement(family[0])], strand="both", backbone=4)
    fragment = family[0][10:24]
    with_insertion = family[0][:30] + "ACGU" * 3 + family[0][30:]
    new = [*_sequences(3, 60, depth=0.4), fragment, with_insertion]
    assess(alignment, backbone=4)
    _ = alignment.structure
    add(alignment, new, align_insertions=True)
    merge([alignment, family[:1]])

    msa(_sequences(4, LONGEST_SHORT + 200, depth=0.3), "rna-structure", backbone=3)
    (arm,) = _sequences(1, 300)
    hairpin = arm + reverse_complement(arm)  # too stable for single precision
    _ = msa([hairpin, hairpin[1:]], "rna-structure").structure


def _chosen_models() -> None:
    """The models that only a family can choose, and the screen's."""
    for rates in (LEVELS[0], LEVELS[0].in_gene("+"), LEVELS[0].in_gene("+-")):
        _pairs(rates.machine())

    gene = "AUG" + "".join(np.random.default_rng(0).choice(_SENSE_CODONS, 400))
    for x in (gene[:90], gene):
        y = x[:30] + x[36:]
        list(align_many([(x, reverse_complement(y))], strand="auto"))
        align(x, y)
        list(align_many([(x, y)]))
        add([x], [y])
        merge([[x], [y]])
        msa([x, y, x[3:], x[:60] + x[:9] + x[60:]], backbone=2)

    for size in (300, LONGEST_SHORT + 100):
        family = _sequences(4, size, depth=0.3)
        msa(family, backbone=3)
        msa([family[0] + "ACGU" * size, *family])

    x, y = _sequences(2, LONGEST_SHORT + 100)
    align(x, y, Homology().machine(), exact=True)


def _others() -> None:
    for size in (40, 1_200):
        relatedness(*_sequences(2, size))
    align_multiway(_sequences(3, 8))


if __name__ == "__main__":
    start_quickly()
    _tasks()[sys.argv[1]]()
