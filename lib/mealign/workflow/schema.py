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
        value = {} if "object" in types else [] if "array" in types else None
    if "object" in types and isinstance(value, Mapping):
        known = schema.get("properties", {})
        others = schema.get("additionalProperties") or {}
        defaults = {key: own["default"] for key, own in known.items() if "default" in own}
        given = {**defaults, **{str(key): item for key, item in value.items()}}
        return {key: completed(item, known.get(key, others)) for key, item in given.items()}
    if "array" in types and not isinstance(value, Mapping):
        if not isinstance(value, list):
            is_words = isinstance(value, str) and schema["items"]["type"] == "string"
            value = [word.strip() for word in value.split(",")] if is_words else [value]
        return [completed(item, schema["items"]) for item in value]
    if isinstance(value, str) and "boolean" in types:
        return {"true": True, "yes": True, "false": False, "no": False}.get(value.lower(), value)
    if types & {"number", "integer"} and type(value) in (str, int, float):
        with suppress(ValueError, OverflowError):
            number = float(value)
            if not math.isfinite(number):
                return str(value)
            if "integer" in types and number.is_integer():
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
        guess = "".join(f" Did you mean {g!r}?" for g in difflib.get_close_matches(key, known, 1))
        return [
            *keys,
            key,
        ], f"unknown key (value {instance[key]!r}).{guess} Allowed: {', '.join(known)}"
    if error.validator == "required":
        return keys, error.message.replace("is a required property", "is missing")
    if error.validator == "uniqueItems":
        twice = next(item for item in instance if instance.count(item) > 1)
        return keys, f"{twice!r} is listed twice; each value is allowed once"
    if error.validator == "minItems":
        return keys, "[] is not allowed; give at least one value"
    allowed = " or ".join(
        _TYPES[name] for name in sorted(_types(schema), key=lambda t: t == "null")
    )
    bounds = " and ".join(f"{sign} {schema[key]}" for key, sign in _BOUNDS.items() if key in schema)
    allowed = f"{allowed} ({bounds})" if bounds else allowed
    if "enum" in schema:
        allowed = f"one of {', '.join(schema['enum'])}"
    return keys, f"{instance!r} is not allowed; expected {schema.get('title', allowed)}"


def _types(schema: Schema) -> set[str]:
    types = schema.get("type", ())
    return {types} if isinstance(types, str) else set(types)
