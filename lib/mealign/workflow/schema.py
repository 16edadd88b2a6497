"""Check a config against a JSON schema, forgiving of form and strict about meaning."""

import difflib
import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from jsonschema import Draft202012Validator
from jsonschema.exceptions import ValidationError

Schema = Mapping[str, Any]

_TYPES = {
    "array": "a list",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "null",
    "number": "a number",
    "object": "keys with values",
    "string": "text",
}
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_BOOLEANS = {"true": True, "yes": True, "false": False, "no": False}


def merged(base: Any, changes: Any) -> Any:
    """As Snakemake merges configs: mappings key by key, anything else whole."""
    if not (isinstance(base, Mapping) and isinstance(changes, Mapping)):
        return changes
    return {**base, **{key: merged(base.get(key), value) for key, value in changes.items()}}


def completed(value: Any, schema: Schema) -> Any:
    """Fill in defaults, and undo what YAML and `--config` do to types."""
    types = _types(schema)
    if isinstance(value, str) and value.strip().lower() in ("", "null", "none", "~"):
        value = None
    if value is None and "null" not in types:
        if "object" in types:
            value = {}
        elif "array" in types:
            value = []

    if "object" in types and isinstance(value, Mapping):
        return _completed_mapping(value, schema)
    if "array" in types and not isinstance(value, Mapping):
        return [completed(item, schema["items"]) for item in _as_list(value, schema)]
    if isinstance(value, str) and "boolean" in types:
        return _BOOLEANS.get(value.lower(), value)
    if types & {"number", "integer"} and type(value) in (str, int, float):
        return _as_number(value, may_be_integer="integer" in types)
    return value


def _completed_mapping(mapping: Mapping[Any, Any], schema: Schema) -> dict[str, Any]:
    properties = schema.get("properties", {})
    other_schema = schema.get("additionalProperties") or {}
    items = {key: part["default"] for key, part in properties.items() if "default" in part}
    items |= {str(key): item for key, item in mapping.items()}
    return {key: completed(item, properties.get(key, other_schema)) for key, item in items.items()}


def _as_list(value: Any, schema: Schema) -> list[Any]:
    """A lone value stands for a list of one, and words with commas between for a list of words."""
    if isinstance(value, list):
        return value
    if isinstance(value, str) and schema["items"]["type"] == "string":
        return [word.strip() for word in value.split(",")]
    return [value]


def _as_number(value: str | float, may_be_integer: bool) -> str | float:
    """Infinity and NaN become text, so that the validator refuses them."""
    with suppress(ValueError, OverflowError):
        number = float(value)
        if not math.isfinite(number):
            return str(value)
        if may_be_integer and number.is_integer():
            return value if isinstance(value, int) else int(number)
        return number
    return value


def first_fault(config: Any, schema: Schema) -> tuple[list[str], str] | None:
    """The keys that lead to a fault, and what is wrong there."""
    for error in Draft202012Validator(schema).iter_errors(config):
        keys = [part for part in error.absolute_path if isinstance(part, str)]
        return _explain(keys, error)
    return None


def _explain(keys: list[str], error: ValidationError) -> tuple[list[str], str]:
    schema: Any = error.schema
    instance: Any = error.instance
    if error.validator == "additionalProperties":
        known = list(schema["properties"])
        key = next(key for key in instance if key not in known)
        closest = difflib.get_close_matches(key, known, n=1)
        guess = f" Did you mean {closest[0]!r}?" if closest else ""
        cause = f"unknown key (value {instance[key]!r}).{guess} Allowed: {', '.join(known)}"
        return [*keys, key], cause
    if error.validator == "required":
        return keys, error.message.replace("is a required property", "is missing")
    if error.validator == "uniqueItems":
        twice = next(item for item in instance if instance.count(item) > 1)
        return keys, f"{twice!r} is listed twice; each value is allowed once"
    if error.validator == "minItems":
        return keys, "[] is not allowed; give at least one value"
    expected = schema.get("title", _allowed_values(schema))
    return keys, f"{instance!r} is not allowed; expected {expected}"


def _allowed_values(schema: Schema) -> str:
    if "enum" in schema:
        return f"one of {', '.join(schema['enum'])}"
    with_null_last = sorted(_types(schema), key=lambda name: name == "null")
    types = " or ".join(_TYPES[name] for name in with_null_last)
    bounds = " and ".join(f"{sign} {schema[key]}" for key, sign in _BOUNDS.items() if key in schema)
    return f"{types} ({bounds})" if bounds else types


def _types(schema: Schema) -> set[str]:
    types = schema.get("type", ())
    return {types} if isinstance(types, str) else set(types)
