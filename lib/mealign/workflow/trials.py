"""A trial: the recipe of some sets, and the methods that are run on them."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

Methods = dict[str, dict[str, Any]]  # the fields of `runner.Method`, by the method's name in paths
CLEAN = {"trim": True, "drop_unrelated": True}


class Trial(NamedTuple):
    recipe: dict[str, Any]  # see `benchmark.families.trials`
    methods: Methods  # the first is the one that the others are compared with


def ours(
    label: str,
    model: str,
    source: str,
    decoder: str = "mea",
    options: Mapping[str, Any] | None = None,
) -> Methods:
    fields = {"label": label, "model": model, "decoder": decoder, "source": source}
    name = re.sub(r"[^\w-]+", "_", label)
    return {f"ours.{name}": fields | {"options": dict(options or {})}}


def program(name: str, command: str) -> Methods:
    fields = {"label": name, "model": name, "decoder": "external", "command": command}
    return {f"program.{name}": fields}
