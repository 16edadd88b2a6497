"""YAML documents: model files and configs."""

import os
import re
from collections.abc import Sequence
from typing import Any

import yaml

from mealign.errors import MealignError, TooLargeError
from mealign.io.output import write_text
from mealign.io.text import PathLike, label, read_lines

LARGEST = 16 * 2**20  # characters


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


class _Dumper(yaml.SafeDumper):
    """It quotes any text that `_Loader` would take for something else."""


# YAML 1.1 takes 1e-2 for a string.
_EXPONENT = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$")
for _side in (_Loader, _Dumper):
    _side.add_implicit_resolver("tag:yaml.org,2002:float", _EXPONENT, "-+.0123456789")


def read_yaml(path: PathLike) -> Any:
    return parse_yaml(read_document(path), path)


def read_document(path: PathLike) -> str:
    lines = []
    size = 0
    for line in read_lines(path):
        lines.append(line)
        size += len(line)
        if size > LARGEST:
            raise TooLargeError(f"{label(path)}: a YAML file may have at most {LARGEST >> 20} MB")
    return "\n".join(lines).replace("\u00a0", " ")


def parse_yaml(text: str, path: PathLike) -> Any:
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        has_tab = "\t" in "".join(text.split("\n")[line : line + 1])
        hint = " (indent with spaces, not tabs)" if has_tab else ""
        raise MealignError(
            f"{label(path)}, line {line + 1}: not valid YAML: {error.problem}{hint}"
        ) from None
    except (yaml.YAMLError, ValueError) as error:
        message = f"{label(path)}: not valid YAML: {error}"
        raise MealignError(message.splitlines()[0]) from None


def at_line(path: PathLike, keys: Sequence[str]) -> str:
    """For the end of a message: where these keys lead in a file. A list's items count from 1."""
    if not os.path.isfile(path):
        return ""
    node = yaml.compose(read_document(path), _Loader)
    line = None
    for key in keys:
        children = {}
        if isinstance(node, yaml.MappingNode):
            children = {str(name.value): (name, value) for name, value in node.value}
        elif isinstance(node, yaml.SequenceNode):
            children = {str(k): (item, item) for k, item in enumerate(node.value, 1)}
        if key not in children:
            break
        name, node = children[key]
        line = name.start_mark.line + 1
    return f" (line {line})" if line else ""


def comments_in(text: str) -> list[str]:
    """Whatever follows a '#' that is within no value."""
    outside = list(text)
    for token in yaml.scan(text, _Loader):
        if isinstance(token, yaml.ScalarToken) and token.start_mark and token.end_mark:
            start = token.start_mark.index
            end = token.end_mark.index
            outside[start:end] = "\n" * (end - start)
    return re.findall(r"#.*", "".join(outside))


def yaml_text(document: Any, flow: bool | None = None) -> str:
    return yaml.dump(
        document,
        Dumper=_Dumper,
        sort_keys=False,
        default_flow_style=flow,
        allow_unicode=True,
        width=96,
    )


def write_yaml(path: PathLike, document: Any) -> None:
    write_text(path, yaml_text(document))
