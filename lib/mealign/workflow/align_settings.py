"""The config's `align` section, as the settings of a family."""

from collections.abc import Mapping
from typing import Any

from mealign.loading import AUTO
from mealign.msa.method import Method, method_for
from mealign.msa.step2_screen.corrections import Corrections


def settings_for(options: Mapping[str, Any], threads: int = 1) -> tuple[Method, Corrections]:
    method = method_for(
        options["model"] or AUTO,
        gamma=options["gamma"],
        threads=threads,
        max_memory=options["max_memory"],
        backbone=options["backbone"],
        strand=options["strand"],
    )
    return method, Corrections.of(method, options["trim"], options["drop_unrelated"])
