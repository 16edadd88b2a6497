"""YAML documents: model files and configs."""

import re
from typing import Any

import yaml

from mealign.errors import MealignError
from mealign.io.output import write_text
from mealign.io.text import PathLike, label, read_lines


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key {key.value!r} is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


# YAML 1.1 takes 1e-2 for a string.
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), "-+.0123456789"
)


def read_yaml(path: PathLike) -> Any:
    text = "\n".join(read_lines(path)).replace("\u00a0", " ")
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        tabbed = "\t" in "".join(text.split("\n")[line : line + 1])
        hint = " (indent with spaces, not tabs)" if tabbed else ""
        raise MealignError(
            f"{label(path)}, line {line + 1}: not valid YAML: {error.problem}{hint}"
        ) from None
    except (yaml.YAMLError, ValueError) as error:
        raise MealignError(f"{label(path)}: not valid YAML: {error}".splitlines()[0]) from None


def yaml_text(document: Any, flow: bool | None = None) -> str:
    return yaml.safe_dump(
        document, sort_keys=False, default_flow_style=flow, allow_unicode=True, width=96
    )


def write_yaml(path: PathLike, document: Any) -> None:
    write_text(path, yaml_text(document))
