"""Modules that have moved since a release. Their old names still import.

A folder that `mealign init` laid out imports modules by name, and must run on every later version.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# Old and new names, within the package.
MOVED = {
    "benchmark.aggregate": "benchmark.analysis.result_tables",
    "benchmark.all_pairs": "benchmark.methods.all_pairs",
    "benchmark.all_pairs_summary": "benchmark.analysis.all_pairs_means",
    "benchmark.bands": "benchmark.data.bands",
    "benchmark.breakdown": "benchmark.analysis.gains",
    "benchmark.cases": "benchmark.analysis.close_ups",
    "benchmark.datasets": "benchmark.data.preparation",
    "benchmark.diagnostics": "benchmark.analysis.calibration",
    "benchmark.evaluation": "benchmark.methods.bulk_accuracy",
    "benchmark.examples": "benchmark.methods.training_examples",
    "benchmark.external": "benchmark.methods.other_aligners",
    "benchmark.jackknife": "benchmark.analysis.jackknife",
    "benchmark.matching": "benchmark.methods.given_alignments",
    "benchmark.metrics": "benchmark.methods.accuracy",
    "benchmark.methods.warmup": "benchmark.kernels",
    "benchmark.models": "benchmark.methods.fitting",
    "benchmark.pairs": "benchmark.data.pairs",
    "benchmark.recovery": "benchmark.analysis.recovery",
    "benchmark.sampling": "benchmark.data.sampling",
    "benchmark.scoring": "benchmark.methods.decoding_jobs",
    "benchmark.seeds": "benchmark.data.randomness",
    "benchmark.shipping": "benchmark.methods.shipping",
    "benchmark.sources": "benchmark.data.sources",
    "benchmark.splitting": "benchmark.data.splitting",
    "benchmark.statistics": "benchmark.analysis.intervals",
    "benchmark.study": "benchmark.data.study",
    "benchmark.summary": "benchmark.analysis.setting_means",
    "benchmark.synthetic": "benchmark.data.synthetic",
    "benchmark.tuning": "benchmark.methods.classic_search",
    "benchmark.warmup": "benchmark.kernels",
    "model.files": "loading",
    "model.folding": "structure.fold.vienna",
}


class _OldNames(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        return ModuleSpec(name, self) if package == "mealign" and module in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        """An import gives whatever `sys.modules` then holds, so both names are one module."""
        new = MOVED[module.__name__.removeprefix("mealign.")]
        sys.modules[module.__name__] = import_module(f"mealign.{new}")


def keep_old_names() -> None:
    sys.meta_path.append(_OldNames())
